//! Instructions and their operands.

/// An operand: the result of an instruction, or a constant small enough to be held in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);

impl Value {
    const INLINE: u32 = 1 << 31;
    /// Also fills the operands that an instruction does not use.
    pub const ZERO: Self = Self::small(0);
    pub const ONE: Self = Self::small(1);

    pub const fn of(index: usize) -> Self {
        Self(index as u32)
    }

    /// A constant that is known to fit in 31 bits.
    pub const fn small(constant: i32) -> Self {
        Self(constant as u32 | Self::INLINE)
    }

    pub fn inline(constant: i64) -> Option<Self> {
        (-(1 << 30)..1 << 30).contains(&constant).then_some(Self::small(constant as i32))
    }

    pub fn is_inst(self) -> bool {
        self.0 & Self::INLINE == 0
    }

    pub fn index(self) -> usize {
        debug_assert!(self.is_inst());
        self.0 as usize
    }

    /// The index of the instruction, or for a constant `spare`, which must be no less than any index.
    pub fn index_or(self, spare: usize) -> usize {
        spare.min(self.0 as usize)
    }

    pub fn as_inline(self) -> Option<i32> {
        (!self.is_inst()).then_some(self.immediate())
    }

    /// The constant of an operand that is always inline.
    pub fn immediate(self) -> i32 {
        (self.0 << 1) as i32 >> 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    I32,
    I64,
}

impl Type {
    pub fn bytes(self) -> u32 {
        self.bits() / 8
    }

    pub fn bits(self) -> u32 {
        32 << self as u32
    }

    /// Constants of both types are held sign-extended.
    pub fn wrap(self, constant: i64) -> i64 {
        if self == Self::I32 { i64::from(constant as i32) } else { constant }
    }

    pub fn unsigned(self, constant: i64) -> u64 {
        if self == Self::I32 { u64::from(constant as u32) } else { constant as u64 }
    }

    pub fn min(self) -> i64 {
        -1 << (self.bits() - 1)
    }

    pub fn max(self) -> i64 {
        !self.min()
    }
}

/// An operation. `a`, `b`, `c` and `d` below are [`Inst::args`] in order; a memory operand takes the last three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Nop,
    /// A constant too wide to be inline, in three pieces.
    Constant,
    /// The address of symbol `a`.
    Address,
    /// The address of the string literal at source offset `a`.
    Text,
    /// The address of frame slot `a`.
    Slot,
    /// The line and column of source offset `a`, in the form that the runtime prints.
    Site,
    /// Parameter number `a`.
    Param,
    /// One listed value for each predecessor.
    Phi,
    /// `a`, but only from here on: what depends on it may not move above the test that guards it.
    Pin,
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    Shl,
    /// Shifts zeros in.
    Shr,
    Sar,
    /// Truncates, and wraps for a divisor of -1. The divisor is not zero.
    Div,
    Rem,
    SignExtend,
    ZeroExtend,
    Truncate,
    /// 1 if the test of `a` and `b` holds, else 0.
    Compare,
    /// `c` if the test of `a` and `b` holds, else `d`.
    Select,
    /// The address of the memory operand. From a front end, it tells that C code gets to see that region.
    Lea,
    Load,
    /// `a` bytes of zeroed heap, a multiple of 8.
    Allocate,
    /// Lane `b` of vector register `a`.
    Lane,
    /// Calls `a` with the listed values.
    Call,
    /// Writes `a` to the memory operand.
    Store,
    /// The [`super::VectorStep`] that `a` encodes.
    Vector,
    /// Stops the program with a run-time error unless the test of `a` and `b` holds.
    Check,
    Jump,
    /// Takes the block's first edge if the test of `a` and `b` holds, else the second.
    Branch,
    /// Returns `a` if `b` is 1, else nothing.
    Return,
    /// Stops the program with a run-time error about `a` and `b`.
    Fail,
}

impl Op {
    pub fn is_floating(self) -> bool {
        (Self::Constant..=Self::Site).contains(&self)
    }

    pub fn is_binary(self) -> bool {
        (Self::Add..=Self::Rem).contains(&self)
    }

    /// Whether the result depends on the operands alone.
    pub fn is_arithmetic(self) -> bool {
        (Self::Add..=Self::Lea).contains(&self)
    }

    pub fn is_commutative(self) -> bool {
        matches!(self, Self::Add | Self::Mul | Self::And | Self::Or | Self::Xor)
    }

    pub fn has_test(self) -> bool {
        matches!(self, Self::Compare | Self::Select | Self::Check | Self::Branch)
    }

    pub fn has_list(self) -> bool {
        matches!(self, Self::Phi | Self::Call)
    }

    pub fn has_result(self) -> bool {
        (Self::Constant..=Self::Call).contains(&self)
    }

    /// Whether it must run even if its result is unused.
    pub fn has_effect(self) -> bool {
        self >= Self::Allocate
    }

    pub fn is_terminator(self) -> bool {
        self >= Self::Jump
    }
}

/// A comparison. The last four are unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Eq,
    Ne,
    Lt,
    Ge,
    Le,
    Gt,
    Below,
    AboveEq,
    BelowEq,
    Above,
}

impl Cond {
    pub fn negated(self) -> Self {
        use Cond::*;
        [Ne, Eq, Ge, Lt, Gt, Le, AboveEq, Below, Above, BelowEq][self as usize]
    }

    /// The same test with its operands exchanged.
    pub fn swapped(self) -> Self {
        use Cond::*;
        [Eq, Ne, Gt, Le, Ge, Lt, Above, BelowEq, AboveEq, Below][self as usize]
    }

    pub fn holds(self, a: i64, b: i64) -> bool {
        // Sign extension keeps the unsigned order too, so the width does not matter.
        let (unsigned_a, unsigned_b) = (a as u64, b as u64);
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::Lt => a < b,
            Self::Ge => a >= b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Below => unsigned_a < unsigned_b,
            Self::AboveEq => unsigned_a >= unsigned_b,
            Self::BelowEq => unsigned_a <= unsigned_b,
            Self::Above => unsigned_a > unsigned_b,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub cond: Cond,
    pub ty: Type,
    pub a: Value,
    pub b: Value,
}

impl Test {
    pub fn new(cond: Cond, ty: Type, a: Value, b: Value) -> Self {
        Self { cond, ty, a, b }
    }

    pub fn nonzero(ty: Type, value: Value) -> Self {
        Self::new(Cond::Ne, ty, value, Value::ZERO)
    }

    pub fn negated(self) -> Self {
        Self { cond: self.cond.negated(), ..self }
    }

    pub fn swapped(self) -> Self {
        Self::new(self.cond.swapped(), self.ty, self.b, self.a)
    }
}

/// A run-time error. `runtime-c/runtime.h` numbers them in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trap {
    /// Index `a` is outside an array of length `b`.
    Index,
    DivisionByZero,
    /// No array can have length `a`.
    Length,
    MissingResult,
}

/// A class of memory. Accesses to different regions never overlap; many objects may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region(pub u8);

impl Region {
    /// Written once, straight after it is allocated.
    pub const IMMUTABLE: Self = Self(0);
    /// What the runtime reads to place the errors of its own functions.
    pub const RUNTIME: Self = Self(1);
    const FIRST_SHARED: u32 = 2;
    const FIRST_LOCAL: u32 = 192;

    /// Memory that other functions can reach.
    pub fn shared(key: u32) -> Self {
        Self((Self::FIRST_SHARED + key % (Self::FIRST_LOCAL - Self::FIRST_SHARED)) as u8)
    }

    /// Memory of one activation, which only a foreign function that is handed its address can reach.
    pub fn local(key: u32) -> Self {
        Self((Self::FIRST_LOCAL + key % (256 - Self::FIRST_LOCAL)) as u8)
    }
}

/// The place `base + (index << scale) + offset`. An `I32` index is zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Memory {
    pub base: Value,
    pub index: Value,
    pub scale: u8,
    pub offset: i32,
    pub region: Region,
}

impl Memory {
    /// Offsets stay this small so that one can be added to any frame or RIP-relative displacement.
    pub const MAX_OFFSET: i64 = 1 << 24;

    pub fn at(base: Value, offset: i32, region: Region) -> Self {
        Self { base, index: Value::ZERO, scale: 0, offset, region }
    }

    pub fn indexed(self, index: Value, element: Type) -> Self {
        Self { index, scale: element.bytes().trailing_zeros() as u8, ..self }
    }

    /// The place `elements` further on, if the offset can hold the distance.
    pub fn advanced(self, elements: i64) -> Option<Self> {
        let offset = elements.checked_mul(1 << self.scale)?.checked_add(self.offset.into())?;
        (-Self::MAX_OFFSET..Self::MAX_OFFSET).contains(&offset).then_some(Self { offset: offset as i32, ..self })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(u8);

impl Flags {
    pub const NONE: Self = Self(0);
    /// An access that cannot fault wherever its operands are defined.
    pub const SAFE: Self = Self(1);
    /// An access that cannot fault once the check of its index has passed.
    pub const CHECKED: Self = Self(16);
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
    /// The memory operand stands in for `b`, for `a` of a conversion, or for the place of a vector.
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
    /// The type of a test's operands.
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
        matches!(self.op, Op::Load | Op::Store | Op::Lea) | matches!(self.fused, Fused::Load)
    }

    pub fn memory(&self) -> Memory {
        let [_, base, index, offset] = self.args;
        Memory { base, index, scale: self.scale, offset: offset.immediate(), region: self.region }
    }

    pub fn with_memory(self, memory: Memory) -> Self {
        let args = [self.args[0], memory.base, memory.index, Value::small(memory.offset)];
        Self { args, scale: memory.scale, region: memory.region, ..self }
    }

    pub fn with_flags(self, flags: Flags) -> Self {
        Self { flags, ..self }
    }

    /// Where the operands of a phi or a call are in `Function::lists`.
    pub fn list(&self) -> std::ops::Range<usize> {
        let start = self.args[2].immediate() as usize;
        start..start + self.args[3].immediate() as usize
    }

    pub fn with_list(self, list: std::ops::Range<usize>) -> Self {
        let args = [self.args[0], self.args[1], Value::small(list.start as i32), Value::small(list.len() as i32)];
        Self { args, ..self }
    }

    /// The number that a floating value or a parameter is made from.
    pub fn number(&self) -> u32 {
        self.args[0].immediate() as u32
    }
}
