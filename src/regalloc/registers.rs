//! Registers and sets of them.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A register, by its number in the machine's encoding. It is an enum so that `Option<Reg>` takes one byte, and so
/// that an array with an entry for each needs no bounds check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Reg { #[default] R0, R1, R2, R3, R4, R5, R6, R7, R8, R9, R10, R11, R12, R13, R14, R15 }

impl Reg {
    pub const COUNT: usize = 16;

    /// A `match` compiles to nothing, where an array would be built on the stack.
    #[rustfmt::skip]
    pub const fn numbered(number: u32) -> Self {
        use Reg::*;
        match number as usize % Self::COUNT {
            0 => R0, 1 => R1, 2 => R2, 3 => R3, 4 => R4, 5 => R5, 6 => R6, 7 => R7,
            8 => R8, 9 => R9, 10 => R10, 11 => R11, 12 => R12, 13 => R13, 14 => R14, _ => R15,
        }
    }

    pub fn index(self) -> usize {
        self as usize
    }
}

impl From<Reg> for u8 {
    fn from(reg: Reg) -> u8 {
        reg as u8
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegSet(pub u16);

impl RegSet {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(u16::MAX);

    #[inline(always)]
    pub const fn of(regs: &[Reg]) -> Self {
        let (mut set, mut index) = (0, 0);
        while index < regs.len() {
            set |= 1 << regs[index] as u8;
            index += 1;
        }
        Self(set)
    }

    /// A table is quicker than a shift by a variable.
    #[inline(always)]
    pub fn only(reg: Reg) -> Self {
        const SETS: [u16; Reg::COUNT] = {
            let (mut sets, mut index) = ([0; Reg::COUNT], 0);
            while index < Reg::COUNT {
                sets[index] = 1 << index;
                index += 1;
            }
            sets
        };
        Self(SETS[reg.index()])
    }

    /// The registers that pass a test, which is made of four at a time and takes no branch.
    #[inline(always)]
    pub fn by_fours(test: impl Fn([usize; 4]) -> wide::i32x4) -> Self {
        let part = |first: usize| (test([first, first + 1, first + 2, first + 3]).move_mask() as u16) << first;
        Self(part(0) | part(4) | part(8) | part(12))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub fn contains(self, reg: Reg) -> bool {
        self.0 >> reg as u8 & 1 != 0
    }

    pub fn insert(&mut self, reg: Reg) {
        self.0 |= 1 << reg as u8;
    }

    pub fn remove(&mut self, reg: Reg) {
        self.0 &= !(1 << reg as u8);
    }

    pub fn first(self) -> Option<Reg> {
        std::num::NonZeroU32::new(self.0.into()).map(|bits| Reg::numbered(bits.trailing_zeros()))
    }

    /// The first member of the earliest of `wishes` that has any. One search covers all four.
    #[inline(always)]
    pub fn first_among(self, wishes: [Self; 4]) -> Option<Reg> {
        let wishes = wishes.into_iter().rev().fold(0, |all, wish| all << Reg::COUNT | u64::from(wish.0));
        let granted = wishes & (u64::from(self.0) * 0x0001_0001_0001_0001);
        (granted != 0).then(|| Reg::numbered(granted.trailing_zeros()))
    }

    pub fn last(self) -> Option<Reg> {
        self.0.checked_ilog2().map(Reg::numbered)
    }

    /// This set, or `fallback` if it is empty. Like the next two, it takes no branch.
    pub fn or(self, fallback: Self) -> Self {
        std::hint::select_unpredictable(self.is_empty(), fallback, self)
    }

    pub fn only_if(self, condition: bool) -> Self {
        Self(self.0 & u16::from(condition).wrapping_neg())
    }

    pub fn of_any(reg: Option<Reg>) -> Self {
        Self((1u32 << reg.map_or(Reg::COUNT, Reg::index)) as u16)
    }

    pub fn iter(mut self) -> impl Iterator<Item = Reg> {
        std::iter::from_fn(move || {
            let first = self.first()?;
            self.0 &= self.0 - 1;
            Some(first)
        })
    }
}

impl BitAnd for RegSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for RegSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for RegSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl Sub for RegSet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
