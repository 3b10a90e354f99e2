//! The signed bounds of a value, and what each operation makes of them.

use crate::ir::{Cond, Op, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub fn all(ty: Type) -> Self {
        Self::new(ty.min(), ty.max())
    }

    /// The bounds of these exact results, unless one of them wraps.
    fn spanning(ty: Type, results: &[i128]) -> Option<Self> {
        let narrow = |result: &i128| i64::try_from(*result).ok().filter(|&result| ty.wrap(result) == result);
        Some(Self::new(narrow(results.iter().min()?)?, narrow(results.iter().max()?)?))
    }

    pub fn is_natural(self) -> bool {
        self.low >= 0
    }

    pub fn fits(self, ty: Type) -> bool {
        self.hull(Self::all(ty)) == Self::all(ty)
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The bounds of `self op other`, if no result wraps and anything is known.
    pub fn apply(self, op: Op, ty: Type, other: Self) -> Option<Self> {
        let [low, high, other_low, other_high] = [self.low, self.high, other.low, other.high].map(i128::from);
        let count = Some(other.low).filter(|&count| count == other.high && (0..ty.bits().into()).contains(&count));
        let are_natural = self.is_natural() && other.is_natural();
        match (op, count) {
            (Op::Add, _) => Self::spanning(ty, &[low + other_low, high + other_high]),
            (Op::Sub, _) => Self::spanning(ty, &[low - other_high, high - other_low]),
            (Op::Mul, _) => {
                Self::spanning(ty, &[low * other_low, low * other_high, high * other_low, high * other_high])
            }
            (Op::Shl, Some(count)) => Self::spanning(ty, &[low << count, high << count]),
            (Op::Shr, Some(count @ 1..)) if !self.is_natural() => Some(Self::new(0, (ty.unsigned(-1) >> count) as i64)),
            (Op::Shr | Op::Sar, Some(count)) => Some(Self::new(self.low >> count, self.high >> count)),
            (Op::Shr | Op::Sar, _) if self.is_natural() => Some(Self::new(0, self.high)),
            (Op::And, _) => [self, other]
                .into_iter()
                .filter(|operand| operand.is_natural())
                .map(|operand| operand.high)
                .min()
                .map(|high| Self::new(0, high)),
            (Op::Or | Op::Xor, _) if are_natural => {
                Some(Self::new(0, ((self.high.max(other.high) as u64 + 1).next_power_of_two() - 1) as i64))
            }
            (Op::Div, _) if other.low > 0 => {
                Self::spanning(ty, &[low / other_low, low / other_high, high / other_low, high / other_high])
            }
            (Op::Rem, _) => {
                let largest = (other_low.abs().max(other_high.abs()) - 1).max(0);
                Self::spanning(ty, &[low.clamp(-largest, 0), high.clamp(0, largest)])
            }
            _ => None,
        }
    }

    /// What is left of these bounds given `self cond other`, or `None` if that cannot be.
    pub fn given(self, cond: Cond, other: Self) -> Option<Self> {
        let Self { low, high } = self;
        let is_single = other.low == other.high;
        let (low, high) = match cond {
            Cond::Eq => (low.max(other.low), high.min(other.high)),
            Cond::Ne if is_single && low == other.low => (low.checked_add(1)?, high),
            Cond::Ne if is_single && high == other.low => (low, high.checked_sub(1)?),
            Cond::Lt => (low, high.min(other.high.checked_sub(1)?)),
            Cond::Le => (low, high.min(other.high)),
            Cond::Gt => (low.max(other.low.checked_add(1)?), high),
            Cond::Ge => (low.max(other.low), high),
            Cond::Below if other.is_natural() => (low.max(0), high.min(other.high - 1)),
            Cond::BelowEq if other.is_natural() => (low.max(0), high.min(other.high)),
            Cond::Above if self.is_natural() && other.is_natural() => return self.given(Cond::Gt, other),
            Cond::AboveEq if self.is_natural() && other.is_natural() => return self.given(Cond::Ge, other),
            _ => (low, high),
        };
        (low <= high).then_some(Self::new(low, high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::evaluate;

    /// Intervals between values at the edges of `ty`, each with the values of those that lie in it.
    fn samples(ty: Type) -> Vec<(Interval, Vec<i64>)> {
        let edges = [ty.min(), ty.min() + 1, -7, -1, 0, 1, 2, 31, 100, ty.max() - 1, ty.max()];
        let ranges = (0..edges.len()).flat_map(|low| (low..edges.len()).map(move |high| (low, high)));
        ranges.map(|(low, high)| (Interval::new(edges[low], edges[high]), edges[low..=high].to_vec())).collect()
    }

    #[test]
    fn bounds_hold_every_result() {
        use {Cond::*, Op::*};
        for ty in [Type::I32, Type::I64] {
            let samples = samples(ty);
            for ((a, xs), (b, ys)) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
                for (x, y) in xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y))) {
                    let holds = |bounds: Interval, value| (bounds.low..=bounds.high).contains(&value);
                    for op in [Add, Sub, Mul, And, Or, Xor, Shl, Shr, Sar, Div, Rem] {
                        let both = a.apply(op, ty, *b).zip(evaluate(op, ty, x, y));
                        assert!(
                            both.is_none_or(|(bounds, result)| holds(bounds, result)),
                            "{x} {op:?} {y} in {a:?}, {b:?}"
                        );
                    }
                    for cond in [Eq, Ne, Lt, Ge, Le, Gt, Below, AboveEq, BelowEq, Above]
                        .into_iter()
                        .filter(|cond| cond.holds(x, y))
                    {
                        assert!(
                            a.given(cond, *b).is_some_and(|bounds| holds(bounds, x)),
                            "{x} {cond:?} {y} in {a:?}, {b:?}"
                        );
                    }
                }
            }
        }
    }
}
