//! Simplifies each instruction as it is written: constants, identities and canonical forms.
//!
//! After folding, a constant operand of a commutative operation or a test is on the right.

use crate::ir::{Cond, Flags, Inst, Memory, Op, Safety, Test, Trap, Type, Value, Writer};

const RECENT_INSTS: usize = 6;

/// The result of a binary operation on constants, or `None` for a division by zero.
pub fn evaluate(op: Op, ty: Type, a: i64, b: i64) -> Option<i64> {
    let count = b as u32 & (ty.bits() - 1);
    let result = match op {
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Shl => a << count,
        Op::Shr => (ty.unsigned(a) >> count) as i64,
        Op::Sar => a >> count,
        Op::Div if b != 0 => a.wrapping_div(b),
        Op::Rem if b != 0 => a.wrapping_rem(b),
        Op::MulHigh => ((u128::from(a as u64) * u128::from(b as u64)) >> 64) as i64,
        Op::DivUnsigned if b != 0 => (a as u64 / b as u64) as i64,
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::AndNot => !a & b,
        Op::MulEven => i64::from(a as i32) * i64::from(b as i32),
        Op::MulEvenUnsigned => (u64::from(a as u32) * u64::from(b as u32)) as i64,
        Op::Equal => -i64::from(a == b),
        Op::Greater => -i64::from(a > b),
        _ => return None,
    };
    Some(ty.wrap(result))
}

/// The exponent of a positive power of two.
pub fn log2(constant: i64) -> Option<i64> {
    (constant > 0 && constant.count_ones() == 1).then_some(constant.trailing_zeros().into())
}

impl Writer {
    /// Folds and appends any instruction but a phi, a call or a terminator.
    #[inline(always)]
    pub fn add(&mut self, inst: Inst) -> Value {
        // The optimiser copies most instructions many times, and they were folded the first time.
        let is_folded = match inst.op {
            Op::Load | Op::Store => (inst.memory().index == Value::ZERO) & (inst.scale == 0),
            op => op.is_binary() && self.is_plain(op, inst.left(), inst.right()) && inst.flags == Flags::NONE,
        };
        if is_folded { self.emit(inst) } else { self.fold(inst) }
    }

    #[inline(never)]
    fn fold(&mut self, inst: Inst) -> Value {
        let [a, b, c, d] = inst.args;
        match inst.op {
            Op::Constant => self.constant(inst.constant_value()),
            Op::Address => self.address(crate::ir::SymbolId(inst.number())),
            Op::Div | Op::Rem if inst.flags.has(Flags::NON_NEGATIVE) => self.divide_non_negative(inst),
            op if (Op::Add..=Op::Greater).contains(&op) => self.binary(op, inst.ty, a, b),
            op if (Op::Splat..=Op::LaneMask).contains(&op) => self.add_vector(inst),
            Op::Pattern | Op::MaskedLoad | Op::MaskedStore => self.add_vector(inst),
            Op::SignExtend | Op::ZeroExtend | Op::Truncate => self.convert(inst.op, a),
            Op::Compare => self.compare(inst.ty, inst.test()),
            Op::Select => self.select(inst.ty, inst.test(), c, d),
            _ if inst.has_memory() => self.access(inst, inst.memory()),
            Op::Check => self.check(inst.test(), inst.trap),
            _ => self.emit(inst),
        }
    }

    #[inline(always)]
    pub fn binary(&mut self, op: Op, ty: Type, a: Value, b: Value) -> Value {
        if self.is_plain(op, a, b) { self.emit(Inst::new(op, ty, a, b)) } else { self.fold_binary(op, ty, a, b) }
    }

    /// Whether it is plain to see that `a op b` has nothing to fold, as is usual.
    #[inline(always)]
    fn is_plain(&self, op: Op, a: Value, b: Value) -> bool {
        match (self.function.definition(a), self.function.definition(b)) {
            (Some(left), Some(right)) => (a != b) & (left.op != Op::Constant) & (right.op != Op::Constant),
            (Some(left), None) => {
                let c = b.immediate();
                let is_canonical = match op {
                    Op::Add => c != 0,
                    Op::Mul => (c != -1) & (c & c.wrapping_sub(1) != 0),
                    Op::Shl => (1..32).contains(&c),
                    op => op.is_division() & (c.unsigned_abs() > 1),
                };
                is_canonical & (left.op != op) & (left.op != Op::Constant)
            }
            _ => false,
        }
    }

    #[inline(never)]
    fn fold_binary(&mut self, op: Op, ty: Type, a: Value, b: Value) -> Value {
        match (self.function.constant(a), self.function.constant(b)) {
            (Some(x), Some(y)) => match evaluate(op, ty, x, y) {
                Some(result) => self.constant(result),
                None => Value::ZERO,
            },
            (_, Some(y)) => self.binary_constant(op, ty, a, y),
            (Some(x), _) if op.is_commutative() => self.binary_constant(op, ty, b, x),
            _ if a == b && matches!(op, Op::Sub | Op::Xor | Op::AndNot | Op::Greater) => Value::ZERO,
            _ if a == b && matches!(op, Op::And | Op::Or | Op::Min | Op::Max) => a,
            _ => self.emit(Inst::new(op, ty, a, b)),
        }
    }

    /// `a op c`, where `a` is not a constant.
    #[inline]
    fn binary_constant(&mut self, op: Op, ty: Type, a: Value, c: i64) -> Value {
        let c = c & if matches!(op, Op::Shl | Op::Shr | Op::Sar) { i64::from(ty.bits() - 1) } else { -1 };
        let (op, c) = if op == Op::Sub { (Op::Add, ty.wrap(c.wrapping_neg())) } else { (op, c) };
        match (op, c) {
            _ if c.unsigned_abs() > 1 => {}
            (Op::Add | Op::Or | Op::Xor | Op::Shl | Op::Shr | Op::Sar, 0) => return a,
            (Op::Mul | Op::Div, 1) | (Op::And, -1) => return a,
            // The check before a division by zero has already ended the program.
            (Op::Mul | Op::And | Op::Div | Op::Rem | Op::DivUnsigned, 0) | (Op::Rem, 1 | -1) => return Value::ZERO,
            (Op::Mul | Op::Div, -1) => return self.binary(Op::Sub, ty, Value::ZERO, a),
            _ => {}
        }
        if op.is_commutative() & (self.function[a].op == op)
            && let Some((inner, first)) = self.function.with_constant(a, op)
            && let Some(both) = evaluate(op, ty, first, c)
        {
            return self.binary_constant(op, ty, inner, both);
        }
        if (op == Op::Xor) & (c == 1)
            && let Some(compare) = self.function.defined_by(a, Op::Compare)
        {
            return self.compare(ty, compare.test().negated());
        }
        let is_shift = (op == Op::Mul) & (c > 0) & (c & c.wrapping_sub(1) == 0);
        let (op, c) = if is_shift { (Op::Shl, c.trailing_zeros().into()) } else { (op, c) };
        let c = self.constant(c);
        self.emit(Inst::new(op, ty, a, c))
    }

    fn divide_non_negative(&mut self, inst: Inst) -> Value {
        let [a, b, ..] = inst.args;
        let Some(divisor) = self.function.constant(b) else { return self.emit(inst) };
        let (op, operand) = match (inst.op, log2(divisor)) {
            (Op::Div, Some(exponent)) => (Op::Shr, exponent),
            (_, Some(_)) => (Op::And, divisor - 1),
            _ if divisor > 0 && self.function.constant(a).is_none() => return self.emit(inst),
            _ => (inst.op, divisor),
        };
        let operand = self.constant(operand);
        self.binary(op, inst.ty, a, operand)
    }

    pub fn convert(&mut self, op: Op, a: Value) -> Value {
        let ty = if op == Op::Truncate { Type::I32 } else { Type::I64 };
        if let Some(constant) = self.function.constant(a) {
            let widened = if op == Op::ZeroExtend { Type::I32.unsigned(constant) as i64 } else { constant };
            return self.constant(ty.wrap(widened));
        }
        match (op, self.function[a]) {
            (Op::Truncate, Inst { op: Op::SignExtend | Op::ZeroExtend, args, .. }) => args[0],
            _ => self.recent(op, a).unwrap_or_else(|| self.emit(Inst::unary(op, ty, a))),
        }
    }

    /// The same conversion among the last few instructions of the block. One index often serves several arrays.
    fn recent(&self, op: Op, a: Value) -> Option<Value> {
        let insts = &self.function.insts;
        let start = insts.len().saturating_sub(RECENT_INSTS).max(self.function.blocks.last()?.start as usize);
        (start..insts.len())
            .find(|&at| (insts[at].op == op) & (insts[at].args[0] == a))
            .map(Value::of)
            .filter(|_| self.is_reachable())
    }

    /// A simpler form of `test`, or its outcome as the error.
    #[inline]
    pub fn fold_test(&mut self, test: Test) -> Result<Test, bool> {
        match (self.function.constant(test.a), self.function.constant(test.b)) {
            (Some(a), Some(b)) => Err(test.cond.holds(a, b)),
            (Some(a), None) => self.fold_test_with_constant(test.swapped(), a),
            (None, Some(b)) => self.fold_test_with_constant(test, b),
            _ if test.a == test.b => Err(test.cond.holds(0, 0)),
            _ => Ok(test),
        }
    }

    fn fold_test_with_constant(&mut self, test: Test, constant: i64) -> Result<Test, bool> {
        if !matches!(test.cond, Cond::Eq | Cond::Ne) {
            return Ok(test);
        }
        let tested = self.function[test.a];
        match (tested.op, constant) {
            (Op::Compare, 0 | 1) if test.cond.holds(1, constant) => Ok(tested.test()),
            (Op::Compare, 0 | 1) => Ok(tested.test().negated()),
            (Op::Sub | Op::Xor, 0) => self.fold_test(Test { a: tested.args[0], b: tested.args[1], ..test }),
            // Whether a remainder is zero does not depend on the sign.
            (Op::Rem, 0) => match self.function.constant(tested.args[1]).filter(|&divisor| log2(divisor).is_some()) {
                Some(divisor) => {
                    let mask = self.constant(divisor - 1);
                    let low_bits = self.binary(Op::And, test.ty, tested.args[0], mask);
                    self.fold_test(Test { a: low_bits, ..test })
                }
                None => Ok(test),
            },
            _ => Ok(test),
        }
    }

    pub fn compare(&mut self, ty: Type, test: Test) -> Value {
        match self.fold_test(test) {
            Ok(test) => self.emit(Inst::testing(Op::Compare, ty, test)),
            Err(holds) => Value::small(holds.into()),
        }
    }

    pub fn select(&mut self, ty: Type, test: Test, if_true: Value, if_false: Value) -> Value {
        match (self.fold_test(test), if_true, if_false) {
            (Err(false), ..) => if_false,
            (Err(true), ..) => if_true,
            _ if if_true == if_false => if_true,
            (Ok(test), Value::ONE, Value::ZERO) => self.compare(ty, test),
            (Ok(test), Value::ZERO, Value::ONE) => self.compare(ty, test.negated()),
            (Ok(test), ..) => {
                self.emit(Inst { args: [test.a, test.b, if_true, if_false], ..Inst::testing(Op::Select, ty, test) })
            }
        }
    }

    /// The operands stay as they are, since the error prints them. Gives the check, or zero if none is needed.
    pub fn check(&mut self, test: Test, trap: Trap) -> Value {
        let inst = |op| Inst { trap, ..Inst::testing(op, test.ty, test) };
        match (self.function.constant(test.a), self.function.constant(test.b)) {
            (Some(a), Some(b)) if test.cond.holds(a, b) => {}
            (Some(_), Some(_)) => self.leave(inst(Op::Fail)),
            _ => return self.emit(inst(Op::Check)),
        }
        Value::ZERO
    }

    #[inline(always)]
    pub fn load(&mut self, ty: Type, memory: Memory, safety: Safety) -> Value {
        if let Some(store) = self.function.insts.last().filter(|last| last.op == Op::Store && last.memory() == memory)
            && store.ty == ty
            && !self.keeps_jumps
        {
            return store.args[0];
        }
        self.access(Inst::unary(Op::Load, ty, Value::ZERO).with_safety(safety), memory)
    }

    #[inline(always)]
    pub fn store(&mut self, ty: Type, memory: Memory, value: Value, safety: Safety) {
        self.access(Inst::unary(Op::Store, ty, value).with_safety(safety), memory);
    }

    #[inline(always)]
    pub(in crate::ir) fn access(&mut self, inst: Inst, memory: Memory) -> Value {
        let memory = self.fold_memory(memory);
        self.emit(inst.with_memory(memory))
    }

    #[inline(always)]
    pub fn fold_memory(&mut self, memory: Memory) -> Memory {
        match memory.index.as_inline().and_then(|index| memory.advanced(index.into())) {
            Some(unindexed) => Memory { index: Value::ZERO, scale: 0, ..unindexed },
            None => self.fold_index(memory),
        }
    }

    fn fold_index(&mut self, memory: Memory) -> Memory {
        let Some(index) = self.function.constant(memory.index) else {
            let narrow = self.function.defined_by(memory.index, Op::ZeroExtend);
            return Memory { index: narrow.map_or(memory.index, |extension| extension.args[0]), ..memory };
        };
        let unindexed = memory.advanced(index).unwrap_or_else(|| {
            let distance = self.constant(index << memory.scale);
            Memory { base: self.binary(Op::Add, Type::I64, memory.base, distance), ..memory }
        });
        Memory { index: Value::ZERO, scale: 0, ..unindexed }
    }
}
