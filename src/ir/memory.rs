//! Places in memory, and the classes that tell them apart.

use super::{Type, Value};

/// A class of memory. Accesses to different regions never overlap; many objects may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region(pub u8);

impl Region {
    /// Written once, straight after it is allocated.
    pub const IMMUTABLE: Self = Self(0);
    /// What the runtime reads to place the errors of its own functions, and the optimiser's tables.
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

/// Where an access could run without a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Safety {
    /// Wherever its operands are defined.
    Anywhere,
    /// Once this check has passed. A load has the check as an operand, so nothing can move it ahead.
    AfterCheck(Value),
    /// Only where it stands.
    InPlace,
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
        Self { index, scale: element.lane().bytes().trailing_zeros() as u8, ..self }
    }

    /// The place `elements` further on, if the offset can hold the distance.
    pub fn advanced(self, elements: i64) -> Option<Self> {
        let offset = elements.checked_mul(1 << self.scale)?.checked_add(self.offset.into())?;
        (-Self::MAX_OFFSET..Self::MAX_OFFSET).contains(&offset).then_some(Self { offset: offset as i32, ..self })
    }
}
