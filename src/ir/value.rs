//! Operands and their types.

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

    /// A bit for each of `values` that is this one.
    #[inline(always)]
    pub fn places_among(self, values: [Self; 4]) -> u8 {
        wide::CmpEq::cmp_eq(Self::lanes(values), Self::lanes([self; 4])).move_mask() as u8
    }

    #[inline(always)]
    pub fn lanes(values: [Self; 4]) -> wide::i32x4 {
        wide::i32x4::new(values.map(|value| value.0 as i32))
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

    /// The constant of an operand that is always inline, and never negative.
    pub(super) fn count(self) -> usize {
        (self.0 & !Self::INLINE) as usize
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
    I32x8,
    I64x4,
}

/// From [`Self::bits`] on, these speak of one lane of a vector.
impl Type {
    pub fn is_vector(self) -> bool {
        matches!(self, Self::I32x8 | Self::I64x4)
    }

    /// A scalar is its own one lane.
    pub fn lane(self) -> Self {
        // A `match` compiles to a jump through a table.
        if self as u8 & 1 == 0 { Self::I32 } else { Self::I64 }
    }

    pub fn lanes(self) -> u32 {
        self.bytes() / self.lane().bytes()
    }

    /// The vector with the same type of lane.
    pub fn vector(self) -> Self {
        if self.lane() == Self::I32 { Self::I32x8 } else { Self::I64x4 }
    }

    /// How many vectors hold this many `lanes`.
    pub fn vectors_for(self, lanes: u32) -> u32 {
        lanes.div_ceil(self.vector().lanes())
    }

    /// The size of the whole value.
    pub fn bytes(self) -> u32 {
        if self.is_vector() { 32 } else { self.bits() / 8 }
    }

    pub fn bits(self) -> u32 {
        32 << self.lane() as u32
    }

    /// Constants of every type are held sign-extended.
    pub fn wrap(self, constant: i64) -> i64 {
        if self.lane() == Self::I32 { i64::from(constant as i32) } else { constant }
    }

    pub fn unsigned(self, constant: i64) -> u64 {
        if self.lane() == Self::I32 { u64::from(constant as u32) } else { constant as u64 }
    }

    pub fn min(self) -> i64 {
        -1 << (self.bits() - 1)
    }

    pub fn max(self) -> i64 {
        !self.min()
    }
}
