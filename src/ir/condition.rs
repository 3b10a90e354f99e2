//! Comparisons.

use super::{Type, Value};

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
