//! Which accesses to memory can overlap.

use std::ops::{BitAnd, BitOr, BitOrAssign};

use crate::ir::{Function, Memory, Op, Region, Value};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Regions([u64; 4]);

impl Regions {
    pub const NONE: Self = Self([0; 4]);
    pub const ALL: Self = Self([u64::MAX; 4]);
    pub const LOCAL: Self = Self([0, 0, 0, u64::MAX]);
    pub const SHARED: Self = Self([u64::MAX, u64::MAX, u64::MAX, 0]);

    pub fn of(region: Region) -> Self {
        let mut words = [0; 4];
        words[usize::from(region.0 / 64)] = 1 << (region.0 % 64);
        Self(words)
    }

    pub fn contains(self, region: Region) -> bool {
        self.0[usize::from(region.0 / 64)] >> (region.0 % 64) & 1 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Region> {
        self.0.into_iter().zip([0, 64, 128, 192]).flat_map(|(word, first)| {
            let remaining = std::iter::successors(Some(word), |&word| Some(word & word.wrapping_sub(1)));
            remaining.take_while(|&word| word != 0).map(move |word| Region(first + word.trailing_zeros() as u8))
        })
    }
}

impl BitOr for Regions {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for Regions {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for Regions {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

/// The start of the object that an access is in, and the constant part of its distance from there, in bytes. A constant
/// that is too large for the offset has been added to the base.
pub fn object_and_offset(function: &Function, memory: Memory) -> (Value, i64) {
    let (object, distance) = function.with_constant(memory.base, Op::Add).unwrap_or((memory.base, 0));
    (object, distance.wrapping_add(memory.offset.into()))
}

/// Whether two accesses cannot overlap, whatever their indices.
pub fn are_in_different_objects(function: &Function, a: Memory, b: Memory) -> bool {
    let is_own_object =
        |base: Value| base.is_inst() && matches!(function[base].op, Op::Address | Op::Slot | Op::Allocate);
    a.region != b.region || (a.base != b.base && is_own_object(a.base) && is_own_object(b.base))
}

/// Whether two accesses, with their operands as they are at one moment, cannot overlap. All accesses to one object
/// have one width.
pub fn are_apart(function: &Function, a: Memory, b: Memory) -> bool {
    let differ_by_offset = (a.base, a.index, a.scale) == (b.base, b.index, b.scale) && a.offset != b.offset;
    differ_by_offset || are_in_different_objects(function, a, b)
}
