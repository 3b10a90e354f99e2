//! The instruction forms that have a VEX prefix: those of AVX2, and BMI2's shifts.
//!
//! A [`Reg`] that stands for a vector is the `ymm` register of that number, or its lower half.

use dynasmrt::{DynasmApi, dynasm};

use super::splice::VexOpcode;
use super::{Buffer, Encoding, Place, Shift, encode};
use crate::ir::Type;
use crate::regalloc::Reg;

/// Operations on a register and a place. Those that end in 32 or 64 work on lanes of that many bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add32,
    Add64,
    Sub32,
    Sub64,
    Mul32,
    MulEven,
    MulEvenUnsigned,
    And,
    AndNot,
    Or,
    Xor,
    Shl32,
    Shl64,
    Shr32,
    Shr64,
    Sar32,
    Min32,
    Max32,
    Equal32,
    Equal64,
    Greater32,
    Greater64,
    /// The register has the lane numbers.
    Permute32,
    /// The register has the mask.
    MaskedLoad32,
    MaskedLoad64,
    DivideDoubles,
}

/// Operations on a place alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Move,
    Abs32,
    /// These four read only the start of the place.
    Broadcast32,
    Broadcast64,
    SignExtend,
    ToDoubles,
    /// Gives half a vector.
    FromDoubles,
}

/// The operation of a sample whose registers are all the first.
macro_rules! vex {
    ($($sample:tt)*) => { VexOpcode::of(encode!($($sample)*)) };
}

/// Stands in a field that an instruction does not use.
const UNUSED: Reg = Reg::R0;

impl Buffer {
    /// `reg` goes in the ModRM byte, and `extra` in the prefix.
    fn put_vex(&mut self, opcode: VexOpcode, reg: Reg, extra: Reg, place: Place, immediate: Option<u8>) {
        let mut encoding = self.pairs.operands(reg, place).splice_vex(opcode, extra);
        encoding.extend(immediate);
        self.put(encoding);
        if let Place::Static { target, offset } = place {
            self.refer(target, offset, immediate.is_some().into());
        }
    }

    pub fn vector_binary(&mut self, op: Binary, to: Reg, a: Reg, b: Place) {
        macro_rules! form {
            ($op:ident) => { vex!($op ymm0, ymm0, [rax]) };
        }
        let opcode = match op {
            Binary::Add32 => form!(vpaddd),
            Binary::Add64 => form!(vpaddq),
            Binary::Sub32 => form!(vpsubd),
            Binary::Sub64 => form!(vpsubq),
            Binary::Mul32 => form!(vpmulld),
            Binary::MulEven => form!(vpmuldq),
            Binary::MulEvenUnsigned => form!(vpmuludq),
            Binary::And => form!(vpand),
            Binary::AndNot => form!(vpandn),
            Binary::Or => form!(vpor),
            Binary::Xor => form!(vpxor),
            Binary::Shl32 => form!(vpsllvd),
            Binary::Shl64 => form!(vpsllvq),
            Binary::Shr32 => form!(vpsrlvd),
            Binary::Shr64 => form!(vpsrlvq),
            Binary::Sar32 => form!(vpsravd),
            Binary::Min32 => form!(vpminsd),
            Binary::Max32 => form!(vpmaxsd),
            Binary::Equal32 => form!(vpcmpeqd),
            Binary::Equal64 => form!(vpcmpeqq),
            Binary::Greater32 => form!(vpcmpgtd),
            Binary::Greater64 => form!(vpcmpgtq),
            Binary::Permute32 => form!(vpermd),
            Binary::MaskedLoad32 => form!(vpmaskmovd),
            Binary::MaskedLoad64 => form!(vpmaskmovd).for_wide_lanes(),
            Binary::DivideDoubles => form!(vdivpd),
        };
        self.put_vex(opcode, to, a, b, None);
    }

    pub fn vector_unary(&mut self, op: Unary, to: Reg, from: Place) {
        let opcode = match op {
            Unary::Move => vex!(vmovdqu ymm0, [rax]),
            Unary::Abs32 => vex!(vpabsd ymm0, ymm0),
            Unary::Broadcast32 => vex!(vpbroadcastd ymm0, xmm0),
            Unary::Broadcast64 => vex!(vpbroadcastq ymm0, xmm0),
            Unary::SignExtend => vex!(vpmovsxdq ymm0, xmm0),
            Unary::ToDoubles => vex!(vcvtdq2pd ymm0, xmm0),
            Unary::FromDoubles => vex!(vcvttpd2dq xmm0, ymm0),
        };
        self.put_vex(opcode, to, UNUSED, from, None);
    }

    pub fn vector_store(&mut self, to: Place, from: Reg) {
        self.put_vex(vex!(vmovdqu[rax], ymm0), from, UNUSED, to, None);
    }

    pub fn masked_store(&mut self, lane: Type, to: Place, mask: Reg, from: Reg) {
        let opcode = if lane == Type::I32 {
            vex!(vpmaskmovd[rax], ymm0, ymm0)
        } else {
            vex!(vpmaskmovd[rax], ymm0, ymm0).for_wide_lanes()
        };
        self.put_vex(opcode, from, mask, to, None);
    }

    /// Only lanes of 32 bits have an arithmetic shift.
    pub fn vector_shift(&mut self, op: Shift, lane: Type, to: Reg, from: Reg, count: u8) {
        let opcode = match (op, lane) {
            (Shift::Shl, Type::I32) => vex!(vpslld ymm0, ymm0, 1),
            (Shift::Shl, _) => vex!(vpsllq ymm0, ymm0, 1),
            (Shift::Shr, Type::I32) => vex!(vpsrld ymm0, ymm0, 1),
            (Shift::Shr, _) => vex!(vpsrlq ymm0, ymm0, 1),
            (Shift::Sar, _) => vex!(vpsrad ymm0, ymm0, 1),
        };
        self.put_vex(opcode.for_whole_vectors(), UNUSED, to, Place::Reg(from), Some(count));
    }

    pub fn blend(&mut self, to: Reg, if_clear: Reg, if_set: Place, mask: Reg) {
        self.put_vex(vex!(vpblendvb ymm0, ymm0, ymm0, ymm0), to, if_clear, if_set, Some(u8::from(mask) << 4));
    }

    /// `mask` has a bit for each lane of 32 bits.
    pub fn blend_fixed(&mut self, to: Reg, if_clear: Reg, if_set: Place, mask: u8) {
        self.put_vex(vex!(vpblendd ymm0, ymm0, ymm0, 0), to, if_clear, if_set, Some(mask));
    }

    /// In each half, picks two lanes of 32 bits from `a` and then two from `b`. `order` has two bits for each.
    pub fn shuffle_within_halves(&mut self, to: Reg, a: Reg, b: Place, order: u8) {
        self.put_vex(vex!(vshufps ymm0, ymm0, ymm0, 0), to, a, b, Some(order));
    }

    /// `order` has two bits for the source of each lane of 64 bits.
    pub fn shuffle_quarters(&mut self, to: Reg, from: Place, order: u8) {
        self.put_vex(vex!(vpermq ymm0, ymm0, 0), to, UNUSED, from, Some(order));
    }

    pub fn swap_halves(&mut self, to: Reg, from: Reg) {
        self.put_vex(vex!(vperm2i128 ymm0, ymm0, ymm0, 1), to, from, Place::Reg(from), Some(1));
    }

    pub fn extract_upper_half(&mut self, to: Reg, from: Reg) {
        self.put_vex(vex!(vextracti128 xmm0, ymm0, 1), from, UNUSED, Place::Reg(to), Some(1));
    }

    pub fn join_halves(&mut self, to: Reg, lower: Reg, upper: Reg) {
        self.put_vex(vex!(vinserti128 ymm0, ymm0, xmm0, 1), to, lower, Place::Reg(upper), Some(1));
    }

    /// Puts a general register in the first lane.
    pub fn insert_scalar(&mut self, lane: Type, to: Reg, from: Reg) {
        let opcode = if lane == Type::I32 { vex!(vmovd xmm0, eax) } else { vex!(vmovq xmm0, rax) };
        self.put_vex(opcode, to, UNUSED, Place::Reg(from), None);
    }

    /// Puts a lane of the lower half in a general register.
    pub fn extract_scalar(&mut self, lane: Type, to: Reg, from: Reg, number: u8) {
        let opcode = match (lane, number) {
            (Type::I32, 0) => vex!(vmovd eax, xmm0),
            (_, 0) => vex!(vmovq rax, xmm0),
            (Type::I32, _) => vex!(vpextrd eax, xmm0, 1),
            _ => vex!(vpextrq rax, xmm0, 1),
        };
        self.put_vex(opcode, from, UNUSED, Place::Reg(to), (number != 0).then_some(number));
    }

    /// Puts a bit for the sign of each lane in a general register.
    pub fn extract_signs(&mut self, lane: Type, to: Reg, from: Reg) {
        // dynasm takes no `ymm` here, so the prefix comes from a neighbour and the rest from the SSE form.
        let prefix = if lane == Type::I32 { vex!(vandps ymm0, ymm0, ymm0) } else { vex!(vandpd ymm0, ymm0, ymm0) };
        self.put_vex(prefix.with_operation_of(encode!(movmskps eax, xmm0)), to, UNUSED, Place::Reg(from), None);
    }

    /// Clears the upper half of every vector register. Until then, SSE code is slow on many processors.
    pub fn zero_upper_halves(&mut self) {
        self.put(encode!(vzeroupper));
    }

    /// Shifts a scalar by a count in any register, and leaves the flags as they are.
    pub fn shift_by_register(&mut self, op: Shift, ty: Type, to: Reg, from: Place, count: Reg) {
        macro_rules! form {
            ($op:ident) => { if ty == Type::I32 { vex!($op eax, eax, eax) } else { vex!($op rax, rax, rax) } };
        }
        let opcode = match op {
            Shift::Shl => form!(shlx),
            Shift::Shr => form!(shrx),
            Shift::Sar => form!(sarx),
        };
        self.put_vex(opcode, to, count, from, None);
    }
}
