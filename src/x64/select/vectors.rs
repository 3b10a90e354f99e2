//! Selection for the instructions that involve vectors. Each class of register is allocated by itself, so this also
//! divides what an instruction asks for between the two.

use super::fuse::{Fuser, with_load};
use crate::ir::{Function, Inst, Op, Value};
use crate::regalloc::{Demand, RegSet};

impl Fuser<'_> {
    /// Has `inst` take in a load of the operand that its machine instruction can read from memory.
    pub(super) fn fuse_vector(&mut self, inst: &Inst) -> Option<Inst> {
        let [left, right] = inst.pair();
        let mut take = |loaded, other| self.take_load(loaded).map(|memory| with_load(inst, other, memory));
        match inst.op {
            op if op.is_symmetric() => take(right, left).or_else(|| take(left, right)),
            Op::Sub | Op::AndNot | Op::Greater | Op::Div | Op::Narrow => take(right, left),
            Op::Permute => take(left, right),
            Op::Splat | Op::Abs | Op::Bitcast => take(inst.operand(), Value::ZERO),
            _ => None,
        }
    }
}

/// Takes the vectors out of `general`, and puts them in `vector`.
pub fn split_demands(function: &Function, general: &mut [Demand], vector: &mut Vec<Demand>) {
    vector.clear();
    vector.extend(function.insts.iter().zip(general).map(|(inst, general)| match inst.op {
        Op::Call | Op::Allocate => Demand { clobbers: RegSet::ALL, ..Demand::default() },
        _ if inst.involves_vectors() => split(function, inst, general),
        _ => Demand::default(),
    }));
}

fn split(function: &Function, inst: &Inst, general: &mut Demand) -> Demand {
    let mut vector = Demand::default();
    // Only the parts of an address need a register.
    let in_address = general.in_register;
    for operand in general.operands().filter(|operand| in_address >> operand & 1 == 0) {
        let definition = &function[inst.operands()[operand]];
        // Constants are read from memory.
        let is_constant = matches!(definition.op, Op::Constant | Op::Pattern);
        general.operands &= !(u8::from(is_constant || definition.ty.is_vector()) << operand);
        vector.operands |= u8::from(!is_constant && definition.ty.is_vector()) << operand;
    }
    general.clobbers = RegSet::EMPTY;
    vector
}
