//! Hands loops that fill or copy an array to the runtime, which has the widest stores that the machine does.

use super::{Prefix, Walk};
use crate::ir::{Cond, Helper, Op, Test, Type, Value};
use crate::opt::rewrite::Copier;

/// The fewest iterations that repay the call.
const FEWEST_ITERATIONS: i64 = 24;

#[derive(Clone, Copy)]
pub struct Idiom {
    store: Value,
    /// `None` for a fill.
    load: Option<Value>,
}

pub fn recognize(walk: Walk) -> Option<Idiom> {
    let function = walk.function;
    let mut effects = walk.values().filter(|&value| function[value].op.has_effect());
    let (store, end) = (effects.next()?, effects.next()?);
    if function[store].op != Op::Store
        || function[end].op != Op::Branch
        || function.phis(function[walk.id].header).count() != 1
    {
        return None;
    }
    let load = Some(function[store].args[0]).filter(|&stored| !walk.is_invariant(stored));
    let is_copyable = |load: Value| function[load].op == Op::Load && walk.is_sequential(load);
    (walk.is_sequential(store) && load.is_none_or(is_copyable)).then_some(Idiom { store, load })
}

/// Writes a call that does all iterations but the last.
pub fn write(copier: &mut Copier, prefix: &Prefix, Idiom { store, load }: Idiom) {
    let (walk, inst) = (prefix.walk, copier.translate(store));
    prefix.require_iterations(copier, FEWEST_ITERATIONS);
    let (to, from) = (walk.first_address(copier, store), load.map(|load| walk.first_address(copier, load)));
    let writer = copier.writer();
    let iterations =
        if walk.counter.ty == Type::I32 { writer.convert(Op::ZeroExtend, prefix.distance) } else { prefix.distance };
    let bytes = writer.binary(Op::Mul, Type::I64, iterations, Value::small(inst.ty.bytes() as i32));
    let (helper, arguments) = match from {
        Some(from) => {
            // A loop that reads what it has just written repeats a pattern, which is no copy.
            let lead = writer.binary(Op::Sub, Type::I64, to, from);
            prefix.require(copier, Test::new(Cond::AboveEq, Type::I64, lead, bytes));
            (Helper::Copy, [to, from, bytes])
        }
        None if inst.ty == Type::I64 => (Helper::Fill, [to, bytes, inst.args[0]]),
        None => {
            let (half, doubling) = (writer.convert(Op::ZeroExtend, inst.args[0]), writer.constant(1 << 32 | 1));
            (Helper::Fill, [to, bytes, writer.binary(Op::Mul, Type::I64, half, doubling)])
        }
    };
    copier.writer().fill_with_helper(helper, inst.region, &arguments);
    copier.set(walk.counter.phi, prefix.last);
}
