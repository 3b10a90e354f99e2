//! Finds reductions: phis that a loop only ever combines with other values, by one associative operation.
//!
//! The iterations of such a loop may make their contributions in any order, and to any number of partial results.

use rustc_hash::FxHashSet;

use crate::ir::{Cond, Function, Inst, LoopId, Op, Value};

pub struct Reduction {
    pub phi: Value,
    /// `Add`, `Mul`, `And`, `Or`, `Xor`, `Min` or `Max`.
    pub op: Op,
    /// The phi and its partial results.
    pub members: FxHashSet<Value>,
}

/// `Min` or `Max`, if that is what a select takes of the two values that it compares.
pub fn extremum(select: &Inst) -> Option<Op> {
    let test = [select.test(), select.test().swapped()].into_iter().find(|test| [test.a, test.b] == select.arms())?;
    match test.cond {
        _ if test.ty != select.ty => None,
        Cond::Lt | Cond::Le => Some(Op::Min),
        Cond::Gt | Cond::Ge => Some(Op::Max),
        _ => None,
    }
}

impl Reduction {
    /// `phi` leads the loop `id`, which may have others inside it.
    pub fn of(function: &Function, id: LoopId, phi: Value) -> Option<Self> {
        let (mut members, mut only_op) = (FxHashSet::from_iter([phi]), None);
        let mut phis = Vec::new();
        for value in function[id].insts().map(Value::of).filter(|&value| value != phi) {
            let inst = &function[value];
            let is_member = |operand: Value| members.contains(&operand);
            if inst.op == Op::Phi {
                phis.push(value);
                members.extend(is_member(function.list(inst)[0]).then_some(value));
                continue;
            }
            let mut uses_member = false;
            function.for_each_operand(inst, |operand| uses_member |= is_member(operand));
            if uses_member {
                let op = match (inst.op, inst.operands().map(is_member)) {
                    (Op::Select, [false, false, true, true]) => None,
                    (Op::Select, [left, right, ..]) if left != right => Some(extremum(inst)?),
                    (Op::Sub, [true, false, ..]) => Some(Op::Add),
                    (op, [left, right, ..]) if op.is_commutative() && left != right => Some(op),
                    _ => return None,
                };
                if op.is_some_and(|op| *only_op.get_or_insert(op) != op) {
                    return None;
                }
                members.insert(value);
            }
        }
        let is_consistent = |phi: &Value| {
            function.list(&function[*phi]).iter().all(|input| members.contains(input) == members.contains(phi))
        };
        let op = only_op.filter(|_| phis.iter().all(is_consistent) && members.contains(&function.phi_input(phi, 1)))?;
        Some(Self { phi, op, members })
    }

    /// What a partial result starts from, if that is not just any value that is a part of the whole.
    pub fn identity(&self) -> Option<Value> {
        match self.op {
            Op::Add | Op::Xor => Some(Value::ZERO),
            Op::Mul => Some(Value::ONE),
            _ => None,
        }
    }
}
