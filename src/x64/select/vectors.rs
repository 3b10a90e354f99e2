//! Selection for the instructions that involve vectors. Each class of register is allocated by itself, so this also
//! divides what an instruction asks for between the two.

use super::fuse::Fuse;
use super::with_memory;
use crate::ir::{Function, Inst, Op};
use crate::regalloc::{Demand, RegSet, Sweep};

/// Has the instruction take in a load of the operand that its machine instruction can read from memory.
#[cold]
pub fn select(sweep: &mut Sweep) -> Demand {
    let (op, [left, right]) = (sweep.inst().op, sweep.inst().pair());
    let has_memory = match op {
        Op::Load | Op::Store | Op::MaskedLoad | Op::MaskedStore => true,
        op if op.is_symmetric() => sweep.load_either(),
        Op::Sub | Op::AndNot | Op::Greater | Op::Div | Op::Narrow => sweep.load_right(),
        Op::Permute => sweep.take_load(left, right),
        Op::Splat | Op::Abs | Op::Bitcast => sweep.load_only(),
        _ => false,
    };
    let last = sweep.read(3);
    let rest = match has_memory {
        true => with_memory(sweep),
        false => Demand { operands: sweep.read(2) | sweep.read(1) | sweep.read(0), ..Demand::default() },
    };
    Demand { operands: rest.operands | last, ..rest }
}

/// Takes the vectors out of `general`, and gives what they ask for.
pub fn split_demands(function: &Function, general: &mut [Demand]) -> Vec<Demand> {
    let of_vectors = |(inst, general): (&Inst, &mut Demand)| match inst.op {
        Op::Call | Op::Allocate => Demand { clobbers: RegSet::ALL, ..Demand::default() },
        _ if inst.involves_vectors() => split(function, inst, general),
        _ => Demand::default(),
    };
    function.insts.iter().zip(general).map(of_vectors).collect()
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
    vector
}
