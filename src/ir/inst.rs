//! Instructions.

use super::{Cond, Memory, Op, Region, Safety, Test, Type, Value};

/// A run-time error. `runtime-c/runtime.h` numbers them in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trap {
    /// Index `a` is outside an array of length `b`.
    Index,
    DivisionByZero,
    /// No array can have length `a`.
    Length,
    MissingResult,
    Null,
    /// The variable whose name is the string `a` has no value. For an array `b` is the index, and else negative.
    Unset,
    /// The result of this operation on `a` and `b`, or on `a` alone, does not fit.
    Sum,
    Difference,
    Product,
    Quotient,
    Remainder,
    Negation,
    Narrowing,
    /// Shift count `a` is not below width `b`.
    Shift,
    /// The string `a` says what is wrong.
    Described,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(u8);

impl Flags {
    pub const NONE: Self = Self(0);
    /// An access that cannot fault wherever its operands are defined.
    pub const SAFE: Self = Self(1);
    /// A division of a number that is not negative by a positive one.
    pub const NON_NEGATIVE: Self = Self(2);
    /// A call of C code, which may be variadic.
    pub const FOREIGN: Self = Self(4);
    /// An `I32` parameter whose register must have a clear upper half.
    pub const WIDENED: Self = Self(8);

    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }
}

/// Work that instruction selection has folded into an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fused {
    No,
    /// The memory operand stands in for `b`, or for `a` of a conversion.
    Load,
    /// The test is of `a & b` against zero.
    Mask,
    /// The store combines what is in memory with `a`.
    Update(Op),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inst {
    pub op: Op,
    /// The type of the result, or of what is stored or returned.
    pub ty: Type,
    pub cond: Cond,
    /// The type of a test's operands, or of a `LaneMask`'s.
    pub compared: Type,
    pub region: Region,
    pub scale: u8,
    pub trap: Trap,
    pub flags: Flags,
    pub fused: Fused,
    /// Which inlined call this came from: 0 for none, else one more than an index into `Function::inlined`.
    pub origin: u16,
    /// The source offset.
    pub position: u32,
    pub args: [Value; 4],
}

impl Inst {
    pub const NOP: Self = Self::new(Op::Nop, Type::I64, Value::ZERO, Value::ZERO);

    pub const fn new(op: Op, ty: Type, a: Value, b: Value) -> Self {
        Self {
            op,
            ty,
            cond: Cond::Eq,
            compared: ty,
            region: Region::IMMUTABLE,
            scale: 0,
            trap: Trap::Index,
            flags: Flags::NONE,
            fused: Fused::No,
            origin: 0,
            position: 0,
            args: [a, b, Value::ZERO, Value::ZERO],
        }
    }

    pub fn unary(op: Op, ty: Type, a: Value) -> Self {
        Self::new(op, ty, a, Value::ZERO)
    }

    pub fn constant(constant: i64) -> Self {
        let piece = |shift: u32| Value::small((constant >> shift) as i32 & 0xff_ffff);
        Self { args: [piece(0), piece(24), piece(48), Value::ZERO], ..Self::unary(Op::Constant, Type::I64, piece(0)) }
    }

    pub fn constant_value(&self) -> i64 {
        let piece = |index: usize| i64::from(self.args[index].immediate()) << (24 * index);
        piece(0) | piece(1) | piece(2)
    }

    pub fn testing(op: Op, ty: Type, test: Test) -> Self {
        Self::unary(op, ty, Value::ZERO).with_test(test)
    }

    pub fn test(&self) -> Test {
        Test::new(self.cond, self.compared, self.args[0], self.args[1])
    }

    pub fn with_test(self, test: Test) -> Self {
        Self { cond: test.cond, compared: test.ty, args: [test.a, test.b, self.args[2], self.args[3]], ..self }
    }

    pub fn has_memory(&self) -> bool {
        self.op.is_among([Op::Load, Op::Store, Op::Lea, Op::MaskedLoad]) | matches!(self.fused, Fused::Load)
    }

    pub fn memory(&self) -> Memory {
        let [_, base, index, offset] = self.args;
        Memory { base, index, scale: self.scale, offset: offset.immediate(), region: self.region }
    }

    pub fn with_memory(self, memory: Memory) -> Self {
        let args = [self.args[0], memory.base, memory.index, Value::small(memory.offset)];
        Self { args, scale: memory.scale, region: memory.region, ..self }
    }

    /// Replaces all operands.
    #[inline(always)]
    pub fn set_memory(&mut self, first: Value, memory: Memory) {
        self.args = [first, memory.base, memory.index, Value::small(memory.offset)];
        (self.scale, self.region) = (memory.scale, memory.region);
    }

    pub fn safety(&self) -> Safety {
        match self.args[0] {
            _ if self.flags.has(Flags::SAFE) => Safety::Anywhere,
            check if self.op == Op::Load && check.is_inst() => Safety::AfterCheck(check),
            _ => Safety::InPlace,
        }
    }

    /// A store has no room for a check, and is then safe only in place.
    #[inline(always)]
    pub fn with_safety(mut self, safety: Safety) -> Self {
        self.flags = if safety == Safety::Anywhere { Flags::SAFE } else { Flags::NONE };
        if self.op == Op::Load {
            self.args[0] = if let Safety::AfterCheck(check) = safety { check } else { Value::ZERO };
        }
        self
    }

    pub fn with_flags(self, flags: Flags) -> Self {
        Self { flags, ..self }
    }

    /// Where the operands of a phi or a call are in `Function::lists`.
    pub fn list(&self) -> std::ops::Range<usize> {
        self.list_start()..self.list_start() + self.args[3].count()
    }

    #[inline(always)]
    pub fn list_start(&self) -> usize {
        self.args[2].count()
    }

    pub fn with_list(self, list: std::ops::Range<usize>) -> Self {
        let args = [self.args[0], self.args[1], Value::small(list.start as i32), Value::small(list.len() as i32)];
        Self { args, ..self }
    }

    /// The type that each operand must have, or `None` if it is no value or can have several.
    pub fn operand_types(&self) -> [Option<Type>; 4] {
        let (own, compared, address) = (Some(self.ty), Some(self.compared), Some(Type::I64));
        let only = |ty| [Some(ty), None, None, None];
        match self.op {
            Op::SignExtend | Op::ZeroExtend => only(Type::I32),
            Op::Truncate | Op::Call | Op::Allocate => only(Type::I64),
            Op::Load | Op::Lea => [None, address, None, None],
            Op::Store | Op::MaskedLoad => [own, address, None, None],
            Op::MaskedStore => [own, address, None, own],
            Op::Splat => only(self.ty.lane()),
            Op::Extract => only(self.ty.vector()),
            Op::LaneMask => only(self.compared),
            Op::Bitcast if self.ty == Type::I32x8 => only(Type::I64x4),
            Op::Bitcast | Op::ExtendLow | Op::ExtendHigh => only(Type::I32x8),
            Op::Narrow => [Some(Type::I64x4); 4],
            op if op.has_test() => [compared, compared, own, own],
            _ => [own; 4],
        }
    }

    /// The number that a floating value or a parameter is made from.
    pub fn number(&self) -> u32 {
        self.args[0].count() as u32
    }
}
