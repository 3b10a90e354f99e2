//! Instructions on 16-byte vectors.
//!
//! They appear only in loops that make no calls, late in the optimiser. So they name their registers themselves, stay
//! in their order like stores, and the allocator never hears of them.

use super::{Inst, Op, Type, Value};

pub const VECTOR_BYTES: u32 = 16;
/// The back end keeps the others for itself.
pub const VECTOR_REGISTERS: std::ops::Range<u8> = 2..16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VectorOp {
    /// These two have a memory operand.
    Load,
    Store,
    /// Fills every lane with the instruction's second operand.
    Splat,
    /// Adds to each lane its number.
    Count,
    Add,
    Sub,
    And,
    /// `!a & b`
    AndNot,
    Or,
    Xor,
    /// In these three `b` is the count.
    Shl,
    Shr,
    /// From here on, for 32-bit lanes only.
    Sar,
    Mul,
    /// The upper half of the unsigned product.
    MulHigh,
    /// Two 64-bit lanes that add up to the four signed lanes of `a`.
    Widen,
    /// These two set a lane to all ones or all zeros.
    Equal,
    Greater,
}

/// `to = a op b`, where `to` is not `b` unless it is `a` too. A store writes `a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VectorStep {
    pub op: VectorOp,
    pub to: u8,
    pub a: u8,
    pub b: u8,
}

impl VectorStep {
    pub fn inst(self, lane: Type) -> Inst {
        Inst::unary(Op::Vector, lane, Value::small(i32::from_le_bytes([self.to, self.a, self.b, self.op as u8])))
    }

    pub fn of(inst: &Inst) -> Self {
        use VectorOp::*;
        let [to, a, b, op] = inst.number().to_le_bytes();
        Self {
            op: [
                Load, Store, Splat, Count, Add, Sub, And, AndNot, Or, Xor, Shl, Shr, Sar, Mul, MulHigh, Widen, Equal,
                Greater,
            ][usize::from(op)],
            to,
            a,
            b,
        }
    }
}
