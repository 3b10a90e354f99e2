//! Instruction selection: drops what is unused, folds loads, masks and address arithmetic into the instructions that use them, in place,
//! and says what each instruction then asks of the allocator.

use std::hint::select_unpredictable;

use super::abi::{CALLER_SAVED, RCX, RDX};
use super::divide::is_small_power_of_two;
use crate::ir::{Cond, Flags, Function, Fused, Inst, Memory, Op, Region, Type, UseCounts, Value};
use crate::regalloc::{Demand, RegSet};

#[inline(never)]
pub fn select(function: &mut Function, uses: &UseCounts, demands: &mut Vec<Demand>) {
    demands.clear();
    demands.resize(function.insts.len(), Demand::default());
    let mut selector = Selector { function, uses, demands, block_start: 0, last_write: 0 };
    let mut widened = 0;
    for at in 0..selector.demands.len() {
        let inst = &mut selector.function.insts[at];
        let op = select_unpredictable((uses.of(Value::of(at)) == 0) & !inst.op.has_effect(), Op::Nop, inst.op);
        inst.op = op;
        let inst = &selector.function.insts[at];
        if op <= Op::Phi {
            if op == Op::Phi {
                widened = selector.function.list(inst).iter().fold(widened, |widened, &input| widened | bit(input));
            }
            continue;
        }
        widened |= bit(inst.args[2]) | select_unpredictable(op == Op::ZeroExtend, bit(inst.args[0]), 0);
        if selector.may_absorb(at, inst) {
            let original = *inst;
            selector.rewrite(at, &original);
        }
        selector.demands[at] = demand(selector.function, &selector.function.insts[at]);
        selector.last_write =
            select_unpredictable(matches!(op, Op::Call | Op::Store | Op::Vector), at, selector.last_write);
        selector.block_start = select_unpredictable(op.is_terminator(), at + 1, selector.block_start);
    }
    // Every `I32` in a register has a clear upper half, except a parameter that nothing needs it of.
    let leading = function.insts.iter_mut().enumerate().take_while(|(_, inst)| matches!(inst.op, Op::Param | Op::Nop));
    for (_, parameter) in leading.filter(|(at, inst)| inst.ty == Type::I32 && widened & bit(Value::of(*at)) != 0) {
        parameter.flags = Flags::WIDENED;
    }
}

/// A bit for each of the first instructions, which include all parameters that come in registers.
fn bit(value: Value) -> u32 {
    1 << value.index_or(31)
}

struct Selector<'a> {
    function: &'a mut Function,
    uses: &'a UseCounts,
    demands: &'a mut [Demand],
    block_start: usize,
    /// A load from before here may not be moved to the current instruction.
    last_write: usize,
}

impl Selector<'_> {
    /// A quick test with no branches that most instructions fail.
    #[inline(always)]
    fn may_absorb(&self, at: usize, inst: &Inst) -> bool {
        let [a, b, ..] = inst.args;
        let source = |operand: Value| {
            let index = operand.index_or(at);
            u64::from(operand.is_inst() & (self.uses.of(Value::of(index)) == 1)) << self.function.insts[index].op as u32
        };
        let of = |op: Op| 1u64 << op as u32;
        let sums = select_unpredictable(b.is_inst(), of(Op::Shl), of(Op::Add) | of(Op::Lea));
        let wanted = of(Op::Load) | of(Op::And) | select_unpredictable(inst.op == Op::Add, sums, 0);
        ((source(a) | source(b)) & wanted != 0) | (inst.op == Op::Store)
    }

    fn rewrite(&mut self, at: usize, inst: &Inst) {
        let rewritten = match inst.op {
            Op::Add => self.fuse_load(inst).or_else(|| self.lea(inst)),
            Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor | Op::Check => self.fuse_load(inst),
            Op::Compare | Op::Branch => self.mask(inst).or_else(|| self.fuse_load(inst)),
            Op::Select => self.mask(inst),
            Op::SignExtend => self.take_load(inst.args[0]).map(|memory| fused(inst, Value::ZERO, memory)),
            Op::Store => self.update(inst),
            _ => None,
        };
        if let Some(rewritten) = rewritten {
            self.function.insts[at] = rewritten;
        }
    }

    /// The definition of `value`, if it is in this block and nothing else uses it.
    #[inline]
    fn private(&self, value: Value) -> Option<&Inst> {
        (value.is_inst() && value.index() >= self.block_start && self.uses.of(value) == 1)
            .then(|| &self.function[value])
    }

    #[inline]
    fn movable_load(&self, value: Value) -> Option<Memory> {
        let load = self.private(value).filter(|inst| inst.op == Op::Load)?;
        (value.index() > self.last_write).then(|| load.memory())
    }

    fn delete(&mut self, value: Value) {
        self.function[value] = Inst::NOP;
        self.demands[value.index()] = Demand::default();
    }

    #[inline]
    fn take_load(&mut self, value: Value) -> Option<Memory> {
        self.movable_load(value).inspect(|_| self.delete(value))
    }

    #[inline]
    fn fuse_load(&mut self, inst: &Inst) -> Option<Inst> {
        let [a, b, ..] = inst.args;
        if let Some(memory) = self.take_load(b) {
            return Some(fused(inst, a, memory));
        }
        // A check prints its operands in their order.
        let can_swap = matches!(inst.op, Op::Compare | Op::Branch) || inst.op.is_commutative();
        let memory = if can_swap { self.take_load(a)? } else { return None };
        Some(fused(&Inst { cond: inst.cond.swapped(), ..*inst }, b, memory))
    }

    /// `test a, b` in place of `and` and `cmp`.
    fn mask(&mut self, inst: &Inst) -> Option<Inst> {
        let test = inst.test();
        let is_mask = |and: &&Inst| and.op == Op::And && and.fused == Fused::No;
        let and = *self.private(test.a).filter(is_mask).filter(|_| test.b == Value::ZERO)?;
        matches!(test.cond, Cond::Eq | Cond::Ne).then(|| {
            self.delete(test.a);
            Inst { fused: Fused::Mask, args: [and.args[0], and.args[1], inst.args[2], inst.args[3]], ..*inst }
        })
    }

    /// `x + (y << 1..3)` and `x + y + c` as one `lea`.
    fn lea(&mut self, inst: &Inst) -> Option<Inst> {
        let [a, b, ..] = inst.args;
        let plain = |base, index, scale| Memory { index, scale, ..Memory::at(base, 0, Region::IMMUTABLE) };
        let (absorbed, memory) = if let Some(offset) = b.as_inline() {
            let sum = self.private(a).filter(|sum| sum.fused == Fused::No && sum.args[1].is_inst())?;
            let memory = match sum.op {
                Op::Add => plain(sum.args[0], sum.args[1], 0),
                Op::Lea if sum.args[3] == Value::ZERO => sum.memory(),
                _ => return None,
            };
            (a, Memory { offset, ..memory })
        } else {
            let scaled = |base: Value, shifted: Value| {
                let shift = self.private(shifted).filter(|shift| shift.op == Op::Shl && shift.args[0].is_inst())?;
                let scale = shift.args[1].as_inline().filter(|scale| (1..=3).contains(scale))?;
                Some((shifted, plain(base, shift.args[0], scale as u8)))
            };
            scaled(a, b).or_else(|| scaled(b, a))?
        };
        if self.function.defined_by(memory.base, Op::Slot).is_some()
            && i64::from(memory.offset).abs() > Memory::MAX_OFFSET
        {
            return None;
        }
        self.delete(absorbed);
        Some(Inst { op: Op::Lea, args: [Value::ZERO; 4], ..*inst }.with_memory(memory))
    }

    /// `op [place], x` in place of a load, the operation and a store.
    fn update(&mut self, store: &Inst) -> Option<Inst> {
        let stored = store.args[0];
        let operation = *self.private(stored).filter(|_| stored.index() > self.last_write)?;
        let operand = match (operation.op, operation.fused) {
            (Op::Add | Op::And | Op::Or | Op::Xor, Fused::Load) if operation.memory() == store.memory() => {
                operation.args[0]
            }
            (Op::Sub, Fused::No) if self.movable_load(operation.args[0]) == Some(store.memory()) => {
                self.delete(operation.args[0]);
                operation.args[1]
            }
            _ => return None,
        };
        self.delete(stored);
        let [_, base, index, offset] = store.args;
        Some(Inst { fused: Fused::Update(operation.op), args: [operand, base, index, offset], ..*store })
    }
}

fn fused(inst: &Inst, other: Value, memory: Memory) -> Inst {
    Inst { fused: Fused::Load, args: [other; 4], ..*inst }.with_memory(memory)
}

#[inline]
fn demand(function: &Function, inst: &Inst) -> Demand {
    let [a, b, index, _] = inst.args;
    let mut operands = inst.args.iter().rev().fold(0, |mask, arg| mask << 1 | u8::from(arg.is_inst()));
    let is_special = matches!(inst.op, Op::Call | Op::Div | Op::Rem)
        | (matches!(inst.op, Op::Shl | Op::Shr | Op::Sar) & b.is_inst());
    if !(is_special | inst.has_memory()) {
        return Demand { operands, ..Demand::default() };
    }
    if inst.has_memory() {
        // The frame is reached through `rsp`, and a symbol through `rip` unless there is an index.
        let base = if b.is_inst() { function[b].op } else { Op::Constant };
        if base == Op::Slot || (base == Op::Address && !index.is_inst()) {
            operands &= !0b0010;
        }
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
        _ => RegSet::of(&[RCX]),
    };
    Demand { operands, in_register: 0, clobbers }
}
