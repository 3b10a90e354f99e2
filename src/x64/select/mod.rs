//! Instruction selection, in place and from the last instruction to the first: drops what is unused, has instructions
//! take in their operands, and says what each then asks of the allocator.
//!
//! An instruction that has been taken in is simply not read, and so is dropped when its turn comes.

mod fuse;
mod vectors;

use self::fuse::Fuse;
pub use self::vectors::split_demands;
use super::abi::{CALLER_SAVED, RCX, RDX};
use crate::ir::{Definitions, Flags, Op, Type};
use crate::regalloc::{Demand, RegSet, Select, Sweep};

pub struct Selector {
    pub has_v3: bool,
}

impl Select for Selector {
    const DROPS_UNUSED: bool = true;

    #[inline(always)]
    fn select(&mut self, sweep: &mut Sweep) -> Demand {
        let inst = sweep.inst();
        if inst.ty.is_vector() {
            return sweep.aside(vectors::select);
        }
        // The instructions that get past this have a memory operand.
        let op = inst.op;
        match op {
            Op::Add if sweep.load_either() || sweep.lea() => {}
            Op::Mul | Op::And | Op::Or | Op::Xor if sweep.load_either() => {}
            // A check prints its operands in their order.
            Op::Sub | Op::Check if sweep.load_right() => {}
            Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor => return two_address(sweep, RegSet::EMPTY),
            Op::Shl | Op::Shr | Op::Sar => {
                return two_address(sweep, RegSet::of(&[RCX]).only_if(sweep.inst().right().is_inst() & !self.has_v3));
            }
            Op::Compare | Op::Branch if !sweep.mask() && sweep.load_either() => {}
            Op::SignExtend if sweep.load_only() => {}
            Op::Compare | Op::Branch | Op::Check | Op::SignExtend | Op::Return => return pair(sweep, RegSet::EMPTY),
            Op::Load | Op::Lea => {}
            Op::Store => sweep.update(),
            Op::Div | Op::Rem => return division(sweep),
            Op::Call => {
                let is_direct = sweep.insts.symbol_at(sweep.inst().callee()).is_some();
                return Demand {
                    operands: if is_direct { 0 } else { sweep.read(0) },
                    in_register: 0,
                    clobbers: CALLER_SAVED,
                };
            }
            // Every `I32` in a register has a clear upper half, except a parameter that nothing needs it of.
            Op::Param if sweep.inst().ty == Type::I32 && sweep.is_read_whole() => {
                sweep.insts[sweep.at].flags = Flags::WIDENED;
                return Demand::default();
            }
            Op::Param | Op::Phi | Op::Jump | Op::Address | Op::Text => return Demand::default(),
            _ => return sweep.aside(unusual),
        }
        with_memory(sweep)
    }
}

#[inline(always)]
fn pair(sweep: &mut Sweep, clobbers: RegSet) -> Demand {
    Demand { operands: sweep.read(1) | sweep.read(0), in_register: 0, clobbers }
}

#[inline(always)]
fn two_address(sweep: &mut Sweep, clobbers: RegSet) -> Demand {
    sweep.overwrite(sweep.inst().left());
    pair(sweep, clobbers)
}

#[inline(always)]
fn with_memory(sweep: &mut Sweep) -> Demand {
    let (inst, memory) = (sweep.inst(), sweep.inst().memory());
    let (is_binary, mut in_register) = (inst.op.is_binary(), 0);
    if memory.index.is_inst() {
        if (inst.op, inst.ty) != (Op::Lea, Type::I32) {
            sweep.read_whole(memory.index);
        }
        in_register = sweep.read(2);
    }
    // The frame is reached through `rsp`, and a symbol through `rip` unless there is an index.
    match sweep.insts.definition(memory.base).map(|base| base.op) {
        Some(Op::Slot) => {}
        Some(Op::Address) if in_register == 0 => {}
        _ => in_register |= sweep.read(1),
    }
    if is_binary {
        sweep.overwrite(sweep.inst().left());
    }
    Demand { operands: in_register | sweep.read(0), in_register, clobbers: RegSet::EMPTY }
}

#[inline(always)]
fn division(sweep: &mut Sweep) -> Demand {
    let divisor = sweep.insts.constant(sweep.inst().right());
    let clobbers = RegSet::of(&[RDX]).only_if(!divisor.is_some_and(is_small_power_of_two));
    sweep.overwrite(sweep.inst().left());
    Demand { operands: if divisor.is_some() { 0 } else { sweep.read(1) } | sweep.read(0), in_register: 0, clobbers }
}

#[inline(never)]
fn unusual(sweep: &mut Sweep) -> Demand {
    let mut clobbers = RegSet::EMPTY;
    match sweep.inst().op {
        Op::Select => _ = sweep.mask(),
        Op::ZeroExtend => sweep.read_whole(sweep.inst().operand()),
        Op::MulHigh => clobbers = RegSet::of(&[RDX]),
        Op::DivUnsigned => clobbers = RegSet::of(&[RDX]) | RegSet::of(&[RCX]).only_if(!sweep.inst().right().is_inst()),
        _ => {}
    }
    Demand { operands: sweep.read(3) | sweep.read(2) | sweep.read(1) | sweep.read(0), in_register: 0, clobbers }
}

/// Whether dividing by this needs no register but `rax`.
pub fn is_small_power_of_two(divisor: i64) -> bool {
    (2..=1 << 30).contains(&divisor) && divisor & (divisor - 1) == 0
}
