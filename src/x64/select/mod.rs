//! Instruction selection, in place: drops what is unused, has instructions take in their operands, and says what each
//! then asks of the allocator.
//!
//! Most instructions need none of that. Each value has a set of traits and each operation a set that it cares about, so
//! that one test with no other branch tells them from the rest.

mod fuse;
mod vectors;

use std::hint::select_unpredictable;

use self::fuse::Fuser;
pub use self::vectors::split_demands;
use super::abi::{CALLER_SAVED, RCX, RDX};
use crate::ir::{Flags, Function, Inst, Op, Type, UseCounts, Value};
use crate::regalloc::{Demand, RegSet};

/// What an instruction may care to know of an operand.
type Traits = u8;

/// These four are for the only use of a value.
const LOAD: Traits = 1;
const MASK: Traits = 2;
const SHIFT: Traits = 4;
const SUM: Traits = 8;
const ONE_USE: Traits = LOAD | MASK | SHIFT | SUM;
/// Unlike the frame and a symbol, this takes a register when it is the base of an address.
const POINTER: Traits = 16;
const ANY: Traits = 32;

#[derive(Clone, Copy)]
#[repr(align(4))]
struct Profile {
    result: Traits,
    /// What calls for a closer look, if the second operand is inline and if it is not.
    interests: [Traits; 2],
    /// Without one, the operands that need a place.
    operands: u8,
}

const PROFILES: [Profile; Op::ALL.len()] = {
    let (mut profiles, mut index) = ([profile(Op::Nop); Op::ALL.len()], 0);
    while index < profiles.len() {
        profiles[Op::ALL[index] as usize] = profile(Op::ALL[index]);
        index += 1;
    }
    profiles
};

const fn profile(op: Op) -> Profile {
    let result = match op {
        Op::Address | Op::Slot => 0,
        Op::Load => POINTER | LOAD,
        Op::And => POINTER | MASK,
        Op::Shl => POINTER | SHIFT,
        Op::Add | Op::Lea => POINTER | SUM,
        _ => POINTER,
    };
    let interests = match op {
        Op::Add => [LOAD | SUM, LOAD | SHIFT],
        Op::Sub => [0, LOAD],
        Op::Mul | Op::And | Op::Or | Op::Xor | Op::Check | Op::SignExtend => [LOAD; 2],
        Op::Compare | Op::Branch => [LOAD | MASK; 2],
        Op::Select => [MASK; 2],
        Op::Shl | Op::Shr | Op::Sar => [0, ANY],
        Op::Load => [POINTER; 2],
        Op::Phi | Op::Div | Op::Rem | Op::ZeroExtend | Op::Lea | Op::Call | Op::Store => [ANY; 2],
        _ if op as u8 >= Op::MulHigh as u8 && op as u8 <= Op::LaneMask as u8 => [ANY; 2],
        Op::MaskedLoad | Op::MaskedStore => [ANY; 2],
        _ => [0; 2],
    };
    Profile { result: result | ANY, interests, operands: if matches!(op, Op::Load) { 0 } else { 0b1111 } }
}

/// Buffers that are reused from one function to the next.
#[derive(Default)]
pub struct Selector {
    uses: UseCounts,
    /// By instruction, and then one entry for all constants.
    traits: Vec<Traits>,
}

impl Selector {
    #[inline(never)]
    pub fn select(&mut self, function: &mut Function, demands: &mut Vec<Demand>, has_v3: bool) {
        self.uses.count(function);
        self.traits.resize(function.insts.len() + 1, ANY);
        self.traits[function.insts.len()] = ANY;
        demands.resize(function.insts.len(), Demand::default());

        let mut fuser = Fuser { function, uses: self.uses.all(), demands, block_start: 0, last_write: 0 };
        let (mut next, mut widened) = (0, 0);
        while let Some(at) = pass_over_plain(&mut fuser, &mut self.traits, next) {
            widened |= look_closer(&mut fuser, at, has_v3);
            next = at + 1;
        }
        // Every `I32` in a register has a clear upper half, except a parameter that nothing needs it of.
        let insts = function.insts.iter_mut().enumerate();
        for (at, parameter) in insts.take_while(|(_, inst)| matches!(inst.op, Op::Param | Op::Nop)) {
            if (parameter.ty == Type::I32) & (widened & bit(Value::of(at)) != 0) {
                parameter.flags = Flags::WIDENED;
            }
        }
    }
}

/// Deals with instructions from `start` on, and gives the first that needs a closer look.
#[inline(always)]
fn pass_over_plain(fuser: &mut Fuser, traits: &mut [Traits], start: usize) -> Option<usize> {
    let insts = &mut fuser.function.insts[..];
    let count = insts.len();
    let (uses, demands, traits) = (&fuser.uses[..count], &mut fuser.demands[..count], &mut traits[..count + 1]);
    for at in start..count {
        let inst = &mut insts[at];
        if (uses[at] == 0) & !inst.op.has_effect() {
            (*inst, demands[at]) = (Inst::NOP, Demand::default());
            continue;
        }
        let (profile, operands) = (&PROFILES[inst.op as usize], Value::insts_among(inst.args));
        traits[at] = profile.result & select_unpredictable(uses[at] == 1, !0, !ONE_USE);
        let found = traits[inst.args[0].index_or(count)] | traits[inst.args[1].index_or(count)];
        if found & profile.interests[usize::from(operands >> 1 & 1)] | operands >> 2 != 0 {
            return Some(at);
        }
        demands[at] = Demand { operands: operands & profile.operands, ..Demand::default() };
        fuser.block_start = select_unpredictable(inst.op.is_terminator(), at + 1, fuser.block_start);
    }
    None
}

/// Deals with any instruction, and gives a [`bit`] for each value of which it reads all 64 bits.
#[inline(always)]
fn look_closer(fuser: &mut Fuser, at: usize, has_v3: bool) -> u32 {
    let inst = &fuser.function.insts[at];
    let op = inst.op;
    if op == Op::Phi {
        fuser.demands[at] = Demand::default();
        return fuser.function.list(inst).iter().fold(0, |widened, &input| widened | bit(input));
    }
    let widened = bit(inst.args[2]) | select_unpredictable(op == Op::ZeroExtend, bit(inst.args[0]), 0);
    fuser.fuse(at);
    fuser.demands[at] = demand(fuser.function, &fuser.function.insts[at], has_v3);
    fuser.last_write = select_unpredictable(op.is_among([Op::Call, Op::Store, Op::MaskedStore]), at, fuser.last_write);
    fuser.block_start = select_unpredictable(op.is_terminator(), at + 1, fuser.block_start);
    widened
}

/// Whether dividing by this needs no register but `rax`.
pub fn is_small_power_of_two(divisor: i64) -> bool {
    (2..=1 << 30).contains(&divisor) && divisor.count_ones() == 1
}

/// A bit for each of the first instructions, which include all parameters that come in registers.
fn bit(value: Value) -> u32 {
    1 << value.index_or(31)
}

#[inline(always)]
fn demand(function: &Function, inst: &Inst, has_v3: bool) -> Demand {
    let ([a, b, index, _], mut operands) = (inst.args, Value::insts_among(inst.args));
    if inst.has_memory() | (inst.op == Op::MaskedStore) {
        // The frame is reached through `rsp`, and a symbol through `rip` unless there is an index.
        let base = if b.is_inst() { function[b].op } else { Op::Constant };
        operands &= !(u8::from((base == Op::Slot) | (base == Op::Address) & !index.is_inst()) << 1);
        return Demand { operands, in_register: operands & 0b0110, clobbers: RegSet::EMPTY };
    }
    let clobbers = match inst.op {
        Op::Call => {
            operands &= u8::from(function.symbol_at(a).is_none());
            CALLER_SAVED
        }
        Op::Div | Op::Rem => {
            let divisor = function.constant(b);
            operands &= if divisor.is_some() { 0b01 } else { 0b11 };
            RegSet::of(&[RDX]).only_if(!divisor.is_some_and(is_small_power_of_two))
        }
        Op::Shl | Op::Shr | Op::Sar => RegSet::of(&[RCX]).only_if(b.is_inst() & !has_v3),
        Op::MulHigh => RegSet::of(&[RDX]),
        Op::DivUnsigned => RegSet::of(&[RDX]) | RegSet::of(&[RCX]).only_if(!b.is_inst()),
        _ => RegSet::EMPTY,
    };
    Demand { operands, in_register: 0, clobbers }
}
