//! Splices an instruction together from two that dynasm has encoded: one for the operation, one for the operands.
//!
//! Asking dynasm for each pairing instead takes hundreds of expansions, and a mispredicted branch to choose among them.
//! The splice is also where the short forms are chosen, since dynasm always writes a REX prefix, a SIB byte and a
//! displacement for registers that are picked at run time.

use dynasmrt::{AssemblyOffset, DynasmApi, dynasm};

use crate::ir::Type;
use crate::regalloc::Reg;
use crate::x64::Target;

/// A register or a place in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Reg(Reg),
    Based { base: Reg, offset: i32 },
    Indexed { base: Reg, index: Reg, scale: u8, offset: i32 },
    Static { target: Target, offset: i32 },
}

impl Place {
    pub fn uses(self, reg: Reg) -> bool {
        match self {
            Self::Reg(base) | Self::Based { base, .. } => base == reg,
            Self::Indexed { base, index, .. } => base == reg || index == reg,
            Self::Static { .. } => false,
        }
    }

    /// The place in memory that is `bytes` further on.
    pub fn plus(mut self, bytes: i32) -> Self {
        match &mut self {
            Self::Based { offset, .. } | Self::Indexed { offset, .. } | Self::Static { offset, .. } => *offset += bytes,
            Self::Reg(_) => unreachable!("a register has no address"),
        }
        self
    }
}

/// Up to 16 bytes of code. It lives in registers, and all but its operands fold to constants.
#[derive(Clone, Copy, Default)]
pub struct Encoding {
    pub bits: u128,
    pub length: u32,
}

impl Extend<u8> for Encoding {
    #[inline(always)]
    fn extend<T: IntoIterator<Item = u8>>(&mut self, bytes: T) {
        bytes.into_iter().for_each(|byte| self.push(byte));
    }
}

impl<'a> Extend<&'a u8> for Encoding {
    #[inline(always)]
    fn extend<T: IntoIterator<Item = &'a u8>>(&mut self, bytes: T) {
        bytes.into_iter().for_each(|&byte| self.push(byte));
    }
}

impl DynasmApi for Encoding {
    fn offset(&self) -> AssemblyOffset {
        AssemblyOffset(self.length as usize)
    }

    #[inline(always)]
    fn push(&mut self, byte: u8) {
        self.bits |= u128::from(byte) << (8 * self.length);
        self.length += 1;
    }

    #[inline(always)]
    fn push_i32(&mut self, value: i32) {
        self.bits |= u128::from(value as u32) << (8 * self.length);
        self.length += 4;
    }

    fn align(&mut self, _: usize, _: u8) {
        unreachable!("an instruction has no padding");
    }
}

macro_rules! encode {
    ($($instruction:tt)*) => {{
        let mut encoding = Encoding::default();
        dynasm!(encoding; .arch x64; $($instruction)*);
        encoding
    }};
}
pub(in crate::x64) use encode;

pub const REX: u8 = 0x40;
const REX_W: u8 = 0x08;
const REX_X_AND_B: u8 = 0x03;
const ESCAPE: u8 = 0x0f;
/// The fields of a ModRM byte.
const MODE: u64 = 0xc0;
const REG_FIELD: u8 = 0x38;
const BASE_FIELD: u64 = 0x07;
/// In the base field, these do not mean `rsp` and `rbp` as they seem to.
const MEANS_SIB: u64 = 4;
const MEANS_NO_BASE: u64 = 5;

/// An operation that has a ModRM byte.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub struct Opcode {
    bytes: u16,
    length: u8,
    /// The part of the operation that takes the place of a register operand.
    extension: u8,
}

impl Opcode {
    /// The operation of `sample`, an instruction with no prefix whose operands are the first registers.
    #[inline(always)]
    pub fn of(sample: Encoding) -> Self {
        match sample.bits.to_le_bytes() {
            [ESCAPE, second, modrm, ..] => {
                Self { bytes: u16::from_le_bytes([ESCAPE, second]), length: 2, extension: modrm & REG_FIELD }
            }
            [first, modrm, ..] => Self { bytes: first.into(), length: 1, extension: modrm & REG_FIELD },
        }
    }

    /// The operation for an 8-bit immediate if `is_short`, from that for a 32-bit one. They differ in one bit.
    #[inline(always)]
    pub fn with_short_immediate(self, is_short: bool) -> Self {
        Self { bytes: self.bytes | u16::from(is_short) << 1, ..self }
    }
}

/// An operation that has a VEX prefix.
#[derive(Clone, Copy)]
pub struct VexOpcode {
    map: u8,
    /// The last byte of the long prefix, with the first register in it.
    modifiers: u8,
    byte: u8,
    extension: u8,
}

impl VexOpcode {
    const SHORT_PREFIX: u8 = 0xc5;
    const LONG_PREFIX: u8 = 0xc4;
    const MAP_FIELD: u8 = 0x1f;
    /// What the short prefix has no room for: it implies the first map, and has R in the place of W.
    const FIRST_MAP: u8 = 1;
    const W: u8 = 0x80;
    const L: u8 = 0x04;

    /// The operation of `sample`, an instruction whose operands are the first registers.
    pub fn of(sample: Encoding) -> Self {
        let (map, modifiers, byte, modrm) = match sample.bits.to_le_bytes() {
            [Self::SHORT_PREFIX, modifiers, byte, modrm, ..] => (Self::FIRST_MAP, modifiers & !Self::W, byte, modrm),
            [_, map, modifiers, byte, modrm, ..] => (map & Self::MAP_FIELD, modifiers, byte, modrm),
        };
        Self { map, modifiers, byte, extension: modrm & REG_FIELD }
    }

    /// Sets W, which dynasm leaves out of `vpmaskmovq`.
    pub fn for_wide_lanes(self) -> Self {
        Self { modifiers: self.modifiers | Self::W, ..self }
    }

    /// Sets L, which dynasm leaves out of `vpsrlq`.
    pub fn for_whole_vectors(self) -> Self {
        Self { modifiers: self.modifiers | Self::L, ..self }
    }

    /// This prefix before the operation of `sample`, an SSE instruction that has none.
    pub fn with_operation_of(self, sample: Encoding) -> Self {
        Self { byte: sample.bits.to_le_bytes()[1], ..self }
    }
}

/// A register and a place, as the bits of a REX prefix and the bytes from ModRM on.
#[derive(Clone, Copy)]
pub struct Operands {
    rex: u8,
    bytes: u64,
    length: u32,
}

impl Operands {
    /// The operands of `sample`, a `mov` with a REX prefix.
    #[inline(always)]
    fn of(sample: Encoding) -> Self {
        Self { rex: sample.bits as u8, bytes: (sample.bits >> 16) as u64, length: sample.length - 2 }
    }

    /// Only ModRM and SIB, with no displacement.
    #[inline(always)]
    fn bare(self) -> Self {
        Self { bytes: self.bytes & 0xffff & !MODE, length: 2, ..self }
    }

    /// Adds the shortest displacement that will do. Bytes past the length mean nothing.
    #[inline(always)]
    fn displaced(self, base: Reg, offset: i32) -> Self {
        let is_absent = (offset == 0) & (base as u64 & BASE_FIELD != MEANS_NO_BASE);
        let mode = 2 - u32::from(i8::try_from(offset).is_ok()) - u32::from(is_absent);
        let bytes = self.bytes | u64::from(mode) << 6 | u64::from(offset as u32) << (8 * self.length);
        Self { bytes, length: self.length + mode * mode, ..self }
    }

    /// Moves a lone base from the SIB byte into ModRM, if it can stand there.
    #[inline(always)]
    fn without_sib(self) -> Self {
        let base = self.bytes >> 8 & BASE_FIELD;
        let bytes = self.bytes >> 16 << 8 | self.bytes & 0xff & !BASE_FIELD | base;
        if base == MEANS_SIB { self } else { Self { bytes, length: self.length - 1, ..self } }
    }

    /// The whole instruction but for its immediate: a REX prefix that may be empty, and the at most eight bytes after
    /// it.
    #[inline(always)]
    pub fn splice(self, opcode: Opcode, ty: Type) -> (u8, u64, u32) {
        let rex = self.rex | (ty as u8 * REX_W);
        let bytes = (self.bytes | u64::from(opcode.extension)) << (8 * opcode.length) | u64::from(opcode.bytes);
        (rex, bytes, self.length + u32::from(opcode.length))
    }

    /// The whole instruction but for its immediate, with `extra` as the register in its prefix.
    pub fn splice_vex(self, opcode: VexOpcode, extra: Reg) -> Encoding {
        // The prefix holds the bits of registers inverted.
        let (rxb, modifiers) = (!self.rex << 5, opcode.modifiers ^ u8::from(extra) << 3);
        let mut encoding = Encoding::default();
        if self.rex & REX_X_AND_B == 0 && opcode.map == VexOpcode::FIRST_MAP && modifiers & VexOpcode::W == 0 {
            encoding.extend([VexOpcode::SHORT_PREFIX, rxb & VexOpcode::W | modifiers, opcode.byte]);
        } else {
            encoding.extend([VexOpcode::LONG_PREFIX, rxb | opcode.map, modifiers, opcode.byte]);
        }
        encoding.extend(&(self.bytes | u64::from(opcode.extension)).to_le_bytes()[..self.length as usize]);
        encoding
    }
}

/// What dynasm makes of every pair of registers. Most instructions have no other operands.
pub struct Pairs {
    /// The REX prefix and the ModRM byte.
    direct: [[[u8; 2]; Reg::COUNT]; Reg::COUNT],
    /// With the second as the base of an address: the REX prefix, ModRM, perhaps SIB, and how many of those two.
    based: [[[u8; 4]; Reg::COUNT]; Reg::COUNT],
}

impl Default for Pairs {
    fn default() -> Self {
        fn table<T>(entry: impl Fn(Reg, Reg) -> T) -> [[T; Reg::COUNT]; Reg::COUNT] {
            let reg = |number: usize| Reg::numbered(number as u32);
            std::array::from_fn(|first| std::array::from_fn(|second| entry(reg(first), reg(second))))
        }
        // dynasm's `mov` between registers has its destination in the base field.
        let direct = table(|reg, other| {
            let Operands { rex, bytes, .. } = Operands::of(encode!(mov Rd(other), Rd(reg)));
            [rex, bytes as u8]
        });
        let based = table(|reg, base| {
            let Operands { rex, bytes, length } =
                Operands::of(encode!(mov Rd(reg), [Rq(base) + 0])).bare().without_sib();
            [rex, bytes as u8, (bytes >> 8) as u8, length as u8]
        });
        Self { direct, based }
    }
}

impl Pairs {
    #[inline(always)]
    pub fn operands(&self, reg: Reg, place: Place) -> Operands {
        match place {
            Place::Reg(other) => {
                let [rex, modrm] = self.direct[reg.index()][other.index()];
                Operands { rex, bytes: modrm.into(), length: 1 }
            }
            Place::Based { base, offset } => {
                let [rex, modrm, sib, length] = self.based[reg.index()][base.index()];
                let bytes = u16::from_le_bytes([modrm, sib]).into();
                Operands { rex, bytes, length: length.into() }.displaced(base, offset)
            }
            Place::Indexed { base, index, scale, offset } => {
                let unscaled = Operands::of(encode!(mov Rd(reg), [Rq(base) + Rq(index) * 1 + 0])).bare();
                Operands { bytes: unscaled.bytes | u64::from(scale) << 14, ..unscaled }.displaced(base, offset)
            }
            Place::Static { .. } => Operands::of(encode!(mov Rd(reg), [rip + 0])),
        }
    }
}
