//! Folds loads, masks and address arithmetic into the instructions that use them.

use crate::ir::{Cond, Function, Fused, Inst, Memory, Op, Region, Value};
use crate::regalloc::Demand;

pub struct Fuser<'a> {
    pub function: &'a mut Function,
    pub uses: &'a [u32],
    pub demands: &'a mut [Demand],
    pub block_start: usize,
    /// A load from before here may not be moved to the current instruction.
    pub last_write: usize,
}

impl Fuser<'_> {
    /// Folds what it can into instruction `at`.
    #[inline(always)]
    pub fn fuse(&mut self, at: usize) {
        let inst = &self.function.insts[at].clone();
        let rewritten = match inst.op {
            _ if inst.ty.is_vector() => self.fuse_vector(inst),
            Op::Add => self.fuse_load(inst).or_else(|| self.lea(inst)),
            Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor | Op::Check => self.fuse_load(inst),
            Op::Compare | Op::Branch => self.mask(inst).or_else(|| self.fuse_load(inst)),
            Op::Select => self.mask(inst),
            Op::SignExtend => self.take_load(inst.args[0]).map(|memory| with_load(inst, Value::ZERO, memory)),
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
        (value.is_inst() && value.index() >= self.block_start && self.uses[value.index()] == 1)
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
    pub(super) fn take_load(&mut self, value: Value) -> Option<Memory> {
        self.movable_load(value).inspect(|_| self.delete(value))
    }

    #[inline]
    fn fuse_load(&mut self, inst: &Inst) -> Option<Inst> {
        let [a, b, ..] = inst.args;
        if let Some(memory) = self.take_load(b) {
            return Some(with_load(inst, a, memory));
        }
        // A check prints its operands in their order.
        let can_swap = matches!(inst.op, Op::Compare | Op::Branch) || inst.op.is_commutative();
        let memory = if can_swap { self.take_load(a)? } else { return None };
        Some(with_load(&Inst { cond: inst.cond.swapped(), ..*inst }, b, memory))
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

pub(super) fn with_load(inst: &Inst, other: Value, memory: Memory) -> Inst {
    Inst { fused: Fused::Load, args: [other; 4], ..*inst }.with_memory(memory)
}
