//! Replaces calls with the bodies of their callees, bottom-up.

use super::call_graph::CallGraph;
use super::recursion::{self, self_calls};
use super::rewrite::{Changes, Copier};
use super::workshop::Workshop;
use super::{Facts, tidy};
use crate::ir::{BlockId, Function, Inlined, Label, Op, SymbolId, Type, Value};

/// The largest callee, in instructions, for a call anywhere, for one in a loop, and for the only call there is.
const SMALL: usize = 40;
const IN_LOOP: usize = 160;
const ONLY_CALL: usize = 500;
/// A caller stops growing here.
const LARGEST_CALLER: usize = 4000;
/// In each round the whole program may take in this much, and this many times its own size.
const ALLOWANCE: usize = 20_000;
const GROWTH: usize = 2;
/// An instruction has 16 bits to say which inlined call it comes from.
pub const MOST_ORIGINS: usize = 1 << 15;
/// The arrays of callees may add this much to a frame.
const LARGEST_FRAME: u32 = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Round {
    First,
    Second,
}

pub fn size(function: &Function) -> usize {
    function.insts.iter().filter(|inst| inst.op >= Op::Phi).count()
}

pub fn run(functions: &mut [Function], graph: &CallGraph, facts: &Facts, round: Round, workshop: &mut Workshop) {
    let mut sizes: Vec<_> = functions.iter().map(size).collect();
    let mut budget = ALLOWANCE + GROWTH * sizes.iter().sum::<usize>();
    let mut is_recursive: Vec<_> =
        graph.callees.iter().enumerate().map(|(node, callees)| callees.contains(&node)).collect();
    for component in &graph.components {
        for &caller in component.iter().filter(|&&node| node < graph.indirect()) {
            let is_promising =
                |&callee: &usize| callee == graph.indirect() || sizes.get(callee).is_some_and(|&size| size <= SMALL);
            if round == Round::Second && !graph.callees[caller].iter().any(is_promising) {
                continue;
            }
            if round == Round::Second {
                tidy(&mut functions[caller], facts, workshop);
            }
            let in_cycle = is_recursive[caller] || component.len() > 1;
            let mut policy = Policy {
                functions,
                graph,
                sizes: &sizes,
                is_recursive: &is_recursive,
                caller,
                in_cycle,
                round,
                budget: &mut budget,
            };
            if take_in_callees(&functions[caller], workshop, |symbol, output, in_loop| {
                policy.choose(symbol, output, in_loop)
            }) {
                workshop.deliver(&mut functions[caller], "inline");
            }
            tidy(&mut functions[caller], facts, workshop);
            if round == Round::First && self_calls(&functions[caller]).next().is_some() {
                recursion::shorten(&mut functions[caller], facts, workshop);
            }
            is_recursive[caller] = self_calls(&functions[caller]).next().is_some();
            sizes[caller] = size(&functions[caller]);
        }
    }
}

struct Policy<'a, 'b> {
    functions: &'a [Function],
    graph: &'a CallGraph,
    sizes: &'a [usize],
    is_recursive: &'a [bool],
    caller: usize,
    in_cycle: bool,
    round: Round,
    budget: &'b mut usize,
}

impl<'a> Policy<'a, '_> {
    fn choose(&mut self, symbol: SymbolId, caller: &Function, in_loop: bool) -> Option<&'a Function> {
        let index = self.graph.index(symbol).filter(|&index| index != self.caller && !self.is_recursive[index])?;
        let (callee, size) = (&self.functions[index], self.sizes[index]);
        let limit = match self.graph.call_counts[index] {
            // Each level of a recursion would pay for the callee's registers and frame.
            1 if !self.graph.has_unseen_callers[index] && !self.in_cycle => ONLY_CALL,
            _ if in_loop || (self.in_cycle && self.round == Round::First) => IN_LOOP,
            _ => SMALL,
        };
        let frame = || caller.slots.iter().chain(&callee.slots).sum::<u32>();
        let fits_frame = callee.slots.is_empty() || (!self.in_cycle && frame() <= LARGEST_FRAME);
        let has_origins = caller.inlined.len() + callee.inlined.len() < MOST_ORIGINS;
        let has_room = size <= SMALL / 4 || (caller.insts.len() < LARGEST_CALLER && size <= *self.budget);
        (size <= limit && fits_frame && has_origins && has_room).then(|| {
            *self.budget = self.budget.saturating_sub(size);
            callee
        })
    }
}

/// Inlines each call for which `choose` gives a body, given the callee, the caller so far, and whether it is in a loop.
pub fn take_in_callees<'a>(
    function: &Function,
    workshop: &mut Workshop,
    choose: impl FnMut(SymbolId, &Function, bool) -> Option<&'a Function>,
) -> bool {
    let mut inliner = Inliner { choose, in_loop: false, has_inlined: false };
    function.insts.iter().any(|inst| inst.op == Op::Call)
        && workshop.rewrite(function, &mut inliner)
        && inliner.has_inlined
}

struct Inliner<Choose> {
    choose: Choose,
    in_loop: bool,
    has_inlined: bool,
}

impl<'a, Choose: FnMut(SymbolId, &Function, bool) -> Option<&'a Function>> Changes for Inliner<Choose> {
    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        self.in_loop = copier.source[block].in_loop.is_some();
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let call = copier.translate(value);
        let symbol = copier
            .output()
            .symbol_at(call.args[0])
            .filter(|_| call.op == Op::Call && copier.shop.writer.is_reachable());
        let Some(callee) = symbol.and_then(|symbol| (self.choose)(symbol, copier.output(), self.in_loop)) else {
            return copier.copy(value);
        };
        self.has_inlined = true;
        let after = copier.writer().label();
        body_at(copier, value, callee).all_blocks(&mut Returns { after, ty: call.ty });
        if copier.shop.arrive(after) { copier.shop.arrived[0] } else { Value::ZERO }
    }
}

/// Starts a copy of `callee` in place of `call`, which has just been translated.
pub fn body_at<'a>(copier: &'a mut Copier, call: Value, callee: &'a Function) -> Copier<'a> {
    let (arguments, writer) = (copier.arguments(call), copier.writer());
    writer.function.inlined.push(Inlined { callee: callee.symbol, position: writer.position, origin: writer.origin });
    let origin = writer.function.inlined.len() as u16;
    Copier::new(callee, copier.shop, origin, |_, parameter| arguments[parameter.number() as usize])
}

/// Sends the returns of an inlined body to the code after the call.
pub struct Returns {
    pub after: Label,
    pub ty: Type,
}

impl Changes for Returns {
    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        match copier.translate(Value::of(copier.source[block].last())) {
            inst if inst.op == Op::Return => copier.shop.jump(self.after, [(self.ty, inst.args[0])]),
            _ => copier.terminator(block),
        }
    }
}
