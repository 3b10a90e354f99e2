//! Copies the body of a callee in place of a call. Which calls is for the passes to say.

use super::budget::{Budget, weight};
use super::{Changes, Copier, Rewriter, Unchanged};
use crate::ir::{BlockId, Function, Inlined, Label, Op, SymbolId, Type, Value};

/// An instruction has 16 bits to say which inlined call it comes from.
pub const MOST_ORIGINS: usize = 1 << 15;
/// In each round the whole program may copy this much weight, and this many times its own.
const PROGRAM_ALLOWANCE: usize = 40_000;
const PROGRAM_GROWTH: usize = 2;

/// The weight that the whole program may still copy.
pub struct Allowance(usize);

impl Allowance {
    pub fn for_program(functions: &[Function]) -> Self {
        Self(PROGRAM_ALLOWANCE + PROGRAM_GROWTH * functions.iter().map(weight).sum::<usize>())
    }

    /// Takes `weight` from what is left, if that is enough.
    pub fn spend(&mut self, weight: usize) -> bool {
        self.0.checked_sub(weight).map(|left| self.0 = left).is_some()
    }
}

/// Whether a caller that has come this far may take in another callee.
pub fn has_room(budget: Budget, caller: &Function) -> bool {
    budget.allows(caller, 0)
}

pub fn has_origins_for(caller: &Function, callee: &Function) -> bool {
    caller.inlined.len() + callee.inlined.len() < MOST_ORIGINS
}

pub fn frame_bytes(function: &Function) -> u64 {
    function.slots.iter().copied().map(u64::from).sum()
}

/// Sheds the weight that every copy of `function` would carry for nothing.
pub fn compact(function: &mut Function, rewriter: &mut Rewriter) {
    let deleted = function.insts.iter().filter(|inst| inst.op == Op::Nop).count();
    if 2 * deleted > function.insts.len() && rewriter.rewrite(function, &mut Unchanged) {
        rewriter.deliver(function, "compaction");
    }
    if !function.inlined.is_empty() {
        forget_vanished_calls(function);
    }
}

/// Drops the record of each inlined call of which no instruction is left.
fn forget_vanished_calls(function: &mut Function) {
    let mut is_used = vec![false; function.inlined.len() + 1];
    function.insts.iter().filter(|inst| inst.op >= Op::Phi).for_each(|inst| is_used[usize::from(inst.origin)] = true);
    // A record comes after that of the call that it is nested in.
    for (index, call) in function.inlined.iter().enumerate().rev() {
        is_used[usize::from(call.origin)] |= is_used[index + 1];
    }
    let (mut renumbered, mut kept) = (vec![0; is_used.len()], Vec::new());
    for (index, &call) in function.inlined.iter().enumerate().filter(|&(index, _)| is_used[index + 1]) {
        kept.push(Inlined { origin: renumbered[usize::from(call.origin)], ..call });
        renumbered[index + 1] = kept.len() as u16;
    }
    function.inlined = kept;
    function.insts.iter_mut().for_each(|inst| inst.origin = renumbered[usize::from(inst.origin)]);
}

/// The instructions that will take time to run.
pub fn size(function: &Function) -> usize {
    function.insts.iter().filter(|inst| inst.op >= Op::Phi).count()
}

/// Inlines each call for which `choose` gives a body, given the callee, the caller so far, and whether it is in a loop.
pub fn inline_calls<'a>(
    function: &Function,
    rewriter: &mut Rewriter,
    choose: impl FnMut(SymbolId, &Function, bool) -> Option<&'a Function>,
) -> bool {
    let mut inliner = Inliner { choose, in_loop: false, has_inlined: false };
    function.insts.iter().any(|inst| inst.op == Op::Call)
        && rewriter.rewrite(function, &mut inliner)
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
            .symbol_at(call.callee())
            .filter(|_| call.op == Op::Call && copier.rewriter.writer.is_reachable());
        let chosen = symbol.and_then(|symbol| (self.choose)(symbol, copier.output(), self.in_loop));
        let Some(callee) = chosen.filter(|callee| has_origins_for(copier.output(), callee)) else {
            return copier.copy(value);
        };
        self.has_inlined = true;
        let after = copier.writer().label();
        body_at(copier, value, callee).all_blocks(&mut Returns { after, ty: call.ty });
        if copier.rewriter.arrive(after) { copier.rewriter.arrived[0] } else { Value::ZERO }
    }
}

/// Starts a copy of `callee` in place of `call`, which has just been translated. See [`has_origins_for`].
pub fn body_at<'a>(copier: &'a mut Copier, call: Value, callee: &'a Function) -> Copier<'a> {
    let (arguments, writer) = (copier.arguments(call), copier.writer());
    writer.function.inlined.push(Inlined { callee: callee.symbol, position: writer.position, origin: writer.origin });
    let origin = writer.function.inlined.len() as u16;
    Copier::new(callee, copier.rewriter, origin, |_, parameter| arguments[parameter.number() as usize])
}

/// Sends the returns of an inlined body to the code after the call.
pub struct Returns {
    pub after: Label,
    pub ty: Type,
}

impl Changes for Returns {
    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        match copier.translate(Value::of(copier.source[block].last())) {
            inst if inst.op == Op::Return => {
                copier.rewriter.jump(self.after, [(self.ty, inst.returned().unwrap_or(Value::ZERO))])
            }
            _ => copier.terminator(block),
        }
    }
}
