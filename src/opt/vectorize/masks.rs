//! Masks, which say in which lanes something holds. A negation is put off, since most users can do without it.

use crate::ir::{Cond, Op, Test, Type, Value, Writer};

/// The vectors that hold one value of all lanes, in order.
pub type Parts = Vec<Value>;

#[derive(Clone)]
pub enum Mask {
    All,
    Lanes { ty: Type, parts: Parts, is_negated: bool },
}

/// Applies `combine` to the vectors that hold the same lanes.
pub fn zip_with(a: &[Value], b: &[Value], mut combine: impl FnMut(Value, Value) -> Value) -> Parts {
    a.iter().zip(b).map(|(&a, &b)| combine(a, b)).collect()
}

/// Sign-extends or truncates the lanes of `parts` to make vectors of type `ty` from those of the other type.
pub fn resize(writer: &mut Writer, ty: Type, parts: &[Value]) -> Parts {
    match ty {
        Type::I64x4 => parts
            .iter()
            .flat_map(|&part| [Op::ExtendLow, Op::ExtendHigh].map(|half| writer.extend_half(half, part)))
            .collect(),
        _ => parts.chunks(2).map(|pair| writer.narrow(pair[0], pair[pair.len() - 1])).collect(),
    }
}

impl Mask {
    /// The mask as `count` vectors of type `wanted`, and whether they are those of its negation.
    pub fn as_parts(&self, writer: &mut Writer, wanted: Type, count: usize) -> (Parts, bool) {
        match self {
            Self::All => (vec![Value::ZERO; count], true),
            Self::Lanes { ty, parts, is_negated } if *ty == wanted => (parts.clone(), *is_negated),
            Self::Lanes { parts, is_negated, .. } => (resize(writer, wanted, parts)[..count].to_vec(), *is_negated),
        }
    }

    /// The same with the negation done.
    pub fn as_plain_parts(&self, writer: &mut Writer, ty: Type, count: usize) -> Parts {
        let (parts, is_negated) = self.as_parts(writer, ty, count);
        parts.into_iter().map(|part| writer.binary(Op::Xor, ty, part, Value::small(-i32::from(is_negated)))).collect()
    }

    /// This must not be [`Self::All`].
    pub fn negated(self) -> Self {
        match self {
            Self::Lanes { ty, parts, is_negated } => Self::Lanes { ty, parts, is_negated: !is_negated },
            Self::All => unreachable!("only the masks of tests are negated"),
        }
    }

    pub fn and(self, writer: &mut Writer, other: Self) -> Self {
        let (Self::Lanes { ty, parts, is_negated }, Self::Lanes { .. }) = (&self, &other) else {
            return if matches!(self, Self::All) { other } else { self };
        };
        let (others, is_other_negated) = other.as_parts(writer, *ty, parts.len());
        let parts = zip_with(parts, &others, |a, b| match (is_negated, is_other_negated) {
            (false, false) => writer.binary(Op::And, *ty, a, b),
            (true, false) => writer.binary(Op::AndNot, *ty, a, b),
            (false, true) => writer.binary(Op::AndNot, *ty, b, a),
            (true, true) => writer.binary(Op::Or, *ty, a, b),
        });
        Self::Lanes { ty: *ty, parts, is_negated: *is_negated && is_other_negated }
    }

    pub fn or(self, writer: &mut Writer, other: Self) -> Self {
        match (&self, &other) {
            (Self::All, _) | (_, Self::All) => Self::All,
            _ => self.negated().and(writer, other.negated()).negated(),
        }
    }

    pub fn blend(&self, writer: &mut Writer, ty: Type, if_set: &[Value], if_clear: &[Value]) -> Parts {
        let (masks, is_negated) = self.as_parts(writer, ty, if_set.len());
        let (if_set, if_clear) = if is_negated { (if_clear, if_set) } else { (if_set, if_clear) };
        (0..masks.len())
            .map(|part| super::arithmetic::blend(writer, ty, masks[part], if_set[part], if_clear[part]))
            .collect()
    }

    /// The test that some lane is set.
    pub fn any(&self, writer: &mut Writer) -> Test {
        let Self::Lanes { ty, parts, is_negated } = self else { return Test::nonzero(Type::I32, Value::ONE) };
        let op = if *is_negated { Op::And } else { Op::Or };
        let merged = parts[1..].iter().fold(parts[0], |merged, &part| writer.binary(op, *ty, merged, part));
        let all = Value::small(if *is_negated { (1 << ty.lanes()) - 1 } else { 0 });
        Test::new(Cond::Ne, Type::I32, writer.lane_mask(*ty, merged), all)
    }
}
