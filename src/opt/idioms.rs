//! Hands loops that fill or copy an array to the runtime, which uses wide stores.
//!
//! The call does all turns but the last. The loop stays, to do that one, and to do short runs alone.

use super::Facts;
use super::counter::{Counter, is_outside};
use super::rewrite::{Changes, Copier, Workshop};
use crate::ir::{Cond, Function, Helper, Inst, LoopId, Op, Test, Type, Value};

/// The fewest turns that repay the call, and a bound that keeps the size in bytes from wrapping.
const FEWEST_TURNS: i32 = 24;
const MOST_TURNS: i32 = 1 << 29;

pub fn run(function: &Function, _: &Facts, workshop: &mut Workshop) -> bool {
    let idioms: Vec<_> = function.loop_ids().map(|id| recognize(function, id)).collect();
    idioms.iter().any(Option::is_some) && workshop.rewrite(function, &mut Replacer { idioms })
}

#[derive(Clone, Copy)]
struct Idiom {
    counter: Counter,
    store: Value,
    /// `None` for a fill.
    load: Option<Value>,
}

fn recognize(function: &Function, id: LoopId) -> Option<Idiom> {
    let around = &function[id];
    let (counter, _) = Counter::of_simple_loop(function, id).filter(|&(_, step)| step == 1)?;
    let mut effects = around.insts().map(Value::of).filter(|&value| function[value].op.has_effect());
    let (store, end) = (effects.next()?, effects.next()?);
    if function[store].op != Op::Store || function[end].op != Op::Branch || function.phis(around.header).count() != 1 {
        return None;
    }
    let is_invariant = |value| is_outside(function, around, value);
    let is_sequential = |access: Value| {
        let memory = function[access].memory();
        // Valid indices are contiguous, so a narrow one cannot wrap on the way.
        let index =
            function.defined_by(memory.index, Op::SignExtend).map_or(memory.index, |extension| extension.args[0]);
        is_invariant(memory.base) && counter.slope(function, index, &is_invariant) == Some(1)
    };
    let stored = function[store].args[0];
    let load = (!is_invariant(stored)).then_some(stored);
    let is_copyable = |load: Value| function[load].op == Op::Load && is_sequential(load);
    (is_sequential(store) && load.is_none_or(is_copyable)).then_some(Idiom { counter, store, load })
}

struct Replacer {
    /// By loop.
    idioms: Vec<Option<Idiom>>,
}

impl Changes for Replacer {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        if let Some(idiom) = self.idioms[id.0 as usize] {
            write_call(copier, id, idiom);
        }
        copier.repeat(self, id);
    }
}

fn write_call(copier: &mut Copier, id: LoopId, Idiom { counter, store, load }: Idiom) {
    let (function, ty) = (copier.source, counter.ty);
    let (rest, first, inst) = (copier.writer().label(), copier.get(counter.phi), copier.translate(store));
    let (last, turns) = counter.extent(copier, first);
    let excess = copier.writer().binary(Op::Sub, ty, turns, Value::small(FEWEST_TURNS));
    copier.shop.require(Test::new(Cond::Below, ty, excess, Value::small(MOST_TURNS)), rest, &[(ty, first)]);
    copier.shop.require(Test::new(Cond::Lt, ty, first, copier.get(counter.bound)), rest, &[(ty, first)]);

    let start = |copier: &mut Copier, access: Value| {
        let mut memory = copier.translate(access).memory();
        memory.index = counter.evaluate(copier, function[access].memory().index, first, &|value| {
            is_outside(function, &function[id], value)
        });
        copier.writer().add(Inst::unary(Op::Lea, Type::I64, Value::ZERO).with_memory(memory))
    };
    let (to, from) = (start(copier, store), load.map(|load| start(copier, load)));
    let writer = copier.writer();
    let turns = if ty == Type::I32 { writer.convert(Op::ZeroExtend, turns) } else { turns };
    let bytes = writer.binary(Op::Mul, Type::I64, turns, Value::small(inst.ty.bytes() as i32));
    let (helper, arguments) = match from {
        Some(from) => {
            // A loop that reads what it has just written repeats a pattern, which is no copy.
            let lead = writer.binary(Op::Sub, Type::I64, to, from);
            copier.shop.require(Test::new(Cond::AboveEq, Type::I64, lead, bytes), rest, &[(ty, first)]);
            (Helper::Copy, [to, from, bytes])
        }
        None if inst.ty == Type::I64 => (Helper::Fill, [to, bytes, inst.args[0]]),
        None => {
            let (half, doubling) = (writer.convert(Op::ZeroExtend, inst.args[0]), writer.constant(1 << 32 | 1));
            (Helper::Fill, [to, bytes, writer.binary(Op::Mul, Type::I64, half, doubling)])
        }
    };
    copier.writer().fill_with_helper(helper, inst.region, &arguments);
    copier.shop.jump(rest, [(ty, last)]);
    if copier.shop.arrive(rest) {
        copier.set(counter.phi, copier.shop.arrived[0]);
    }
}
