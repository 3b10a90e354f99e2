//! The operations that an instruction can have.

/// An operation. `a`, `b`, `c` and `d` below are [`super::Inst::args`] in order; a memory operand takes the last three.
/// Those that only vectors have are described in [`super::vector`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Nop,
    /// A constant too wide to be inline, in three pieces.
    Constant,
    Pattern,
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
    /// The upper half of the unsigned product of two `I64`.
    MulHigh,
    /// Of two `I64`. The divisor is not zero.
    DivUnsigned,
    Min,
    Max,
    AndNot,
    MulEven,
    MulEvenUnsigned,
    Equal,
    Greater,
    Splat,
    Abs,
    Blend,
    Permute,
    Bitcast,
    ExtendLow,
    ExtendHigh,
    Narrow,
    Extract,
    LaneMask,
    /// An `I32` that is 1 if this processor can run vector instructions, else 0.
    HasAvx2,
    SignExtend,
    ZeroExtend,
    Truncate,
    /// 1 if the test of `a` and `b` holds, else 0.
    Compare,
    /// `c` if the test of `a` and `b` holds, else `d`.
    Select,
    /// The address of the memory operand. From a front end, it tells that C code gets to see that region.
    Lea,
    /// Reads the memory operand. Until the optimiser is done, `a` may be the check that makes that safe.
    Load,
    MaskedLoad,
    /// `a` bytes of zeroed heap, a multiple of 8.
    Allocate,
    /// Calls `a` with the listed values.
    Call,
    /// Writes `a` to the memory operand.
    Store,
    MaskedStore,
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

    /// Whether it may fault for a divisor of zero, and so must stay behind the check of that.
    pub fn is_division(self) -> bool {
        self.is_among([Self::Div, Self::Rem, Self::DivUnsigned])
    }

    /// Whether the result depends on the operands alone.
    pub fn is_arithmetic(self) -> bool {
        (Self::Add..=Self::Lea).contains(&self)
    }

    /// Unlike `matches!`, this never takes a branch.
    #[inline(always)]
    pub fn is_among<const N: usize>(self, ops: [Self; N]) -> bool {
        ops.into_iter().fold(0u64, |set, op| set | 1 << op as u32) >> self as u32 & 1 != 0
    }

    #[inline]
    pub fn is_commutative(self) -> bool {
        self.is_among([Self::Add, Self::Mul, Self::And, Self::Or, Self::Xor])
    }

    /// Like [`Self::is_commutative`], and also for those that regrouping would change, or that only vectors have.
    pub fn is_symmetric(self) -> bool {
        use Op::*;
        self.is_commutative() | self.is_among([MulHigh, Min, Max, MulEven, MulEvenUnsigned, Equal])
    }

    pub fn has_test(self) -> bool {
        matches!(self, Self::Compare | Self::Select | Self::Check | Self::Branch)
    }

    #[inline]
    pub fn has_list(self) -> bool {
        self.is_among([Self::Phi, Self::Call])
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
