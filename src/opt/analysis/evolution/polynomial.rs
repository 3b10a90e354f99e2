//! Polynomials over values and over the counters of loops, with wrapping coefficients.
//!
//! A counter appears only as a binomial coefficient `C(k, d)`. In that basis the chain of recurrences `{a, +, b, +, c}`
//! is `a + b C(k, 1) + c C(k, 2)`, and a sum over iterations needs no division, so all of it is exact when it wraps.

use crate::ir::{LoopId, Op, Type, Value};

/// Anything larger is given up.
const MOST_TERMS: usize = 16;
const MOST_FACTORS: usize = 4;
pub const HIGHEST_DEGREE: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Factor {
    Value(Value),
    /// The sign extension of an `I32`.
    Extension(Value),
    /// `C(k, degree)`, where `k` is the number of iterations that the loop has completed.
    Counter {
        loop_number: u32,
        degree: u8,
    },
    /// Fills the unused places of a monomial.
    One,
}

impl Factor {
    fn degree_in(self, id: LoopId) -> Option<u8> {
        match self {
            Self::Counter { loop_number, degree } if loop_number == id.0 => Some(degree),
            _ => None,
        }
    }
}

/// A sorted product, with at most one factor for the counter of each loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial([Factor; MOST_FACTORS]);

impl Monomial {
    const ONE: Self = Self([Factor::One; MOST_FACTORS]);

    pub fn factors(self) -> impl Iterator<Item = Factor> {
        self.0.into_iter().take_while(|&factor| factor != Factor::One)
    }

    fn with(mut self, factor: Factor) -> Option<Self> {
        (std::mem::replace(&mut self.0[MOST_FACTORS - 1], factor) == Factor::One).then(|| {
            self.0.sort_unstable();
            self
        })
    }

    /// The degree in a loop's counter, and the other factors.
    fn split(mut self, id: LoopId) -> (u8, Self) {
        let found = self.0.iter_mut().find_map(|factor| factor.degree_in(id).inspect(|_| *factor = Factor::One));
        self.0.sort_unstable();
        (found.unwrap_or(0), self)
    }

    fn with_counter(self, id: LoopId, degree: u8) -> Option<Self> {
        self.with(Factor::Counter { loop_number: id.0, degree }).filter(|_| degree <= HIGHEST_DEGREE)
    }
}

/// A sum of terms, sorted by their monomials, none of whose coefficients is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(Vec<(Monomial, i64)>);

impl Polynomial {
    pub fn constant(constant: i64) -> Self {
        Self(Vec::from_iter((constant != 0).then_some((Monomial::ONE, constant))))
    }

    pub fn of(factor: Factor) -> Self {
        Self(vec![(Monomial([factor, Factor::One, Factor::One, Factor::One]), 1)])
    }

    fn collect(mut terms: Vec<(Monomial, i64)>) -> Option<Self> {
        terms.sort_unstable_by_key(|&(monomial, _)| monomial);
        terms.dedup_by(|later, first| (later.0 == first.0).then(|| first.1 = first.1.wrapping_add(later.1)).is_some());
        terms.retain(|&(_, coefficient)| coefficient != 0);
        (terms.len() <= MOST_TERMS).then_some(Self(terms))
    }

    /// The constant term, if there is one, comes last.
    pub fn terms(&self) -> &[(Monomial, i64)] {
        &self.0
    }

    pub fn factors(&self) -> impl Iterator<Item = Factor> {
        self.0.iter().flat_map(|(monomial, _)| monomial.factors())
    }

    pub fn as_constant(&self) -> Option<i64> {
        match self.0[..] {
            [] => Some(0),
            [(Monomial::ONE, constant)] => Some(constant),
            _ => None,
        }
    }

    pub fn constant_term(&self) -> i64 {
        self.0.last().filter(|(monomial, _)| *monomial == Monomial::ONE).map_or(0, |&(_, constant)| constant)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The one form that all polynomials have which are equal in `ty`.
    pub fn wrapped(mut self, ty: Type) -> Self {
        self.0.retain_mut(|(_, coefficient)| {
            *coefficient = ty.wrap(*coefficient);
            *coefficient != 0
        });
        self
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: i64, other: &Self) -> Option<Self> {
        let scaled = other.0.iter().map(|&(monomial, coefficient)| (monomial, coefficient.wrapping_mul(factor)));
        Self::collect(self.0.iter().copied().chain(scaled).collect())
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(-1, other)
    }

    /// `self op other`, if that is a polynomial.
    pub fn apply(&self, op: Op, other: &Self) -> Option<Self> {
        match op {
            Op::Add => self.plus(1, other),
            Op::Sub => self.minus(other),
            Op::Mul => self.times(other),
            Op::Shl => Self::default().plus(1 << other.as_constant().filter(|count| (0..32).contains(count))?, self),
            _ => None,
        }
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut terms = Vec::new();
        for &(monomial, coefficient) in &other.0 {
            let scaled = Self::default().plus(coefficient, self)?;
            terms.extend(monomial.factors().try_fold(scaled, |product, factor| product.times_factor(factor))?.0);
        }
        Self::collect(terms)
    }

    fn times_factor(&self, factor: Factor) -> Option<Self> {
        let mut terms = Vec::with_capacity(self.0.len());
        for &(monomial, coefficient) in &self.0 {
            let Factor::Counter { loop_number, degree: b } = factor else {
                terms.push((monomial.with(factor)?, coefficient));
                continue;
            };
            // Two subsets, of `a` and `b` elements, have a union of some size, and fit in it in so many ways.
            let (a, rest) = monomial.split(LoopId(loop_number));
            for union in a.max(b)..=a + b {
                let ways = binomial(union, a) * binomial(a, a + b - union);
                terms.push((rest.with_counter(LoopId(loop_number), union)?, coefficient.wrapping_mul(ways)));
            }
        }
        Self::collect(terms)
    }

    /// Puts a polynomial in place of each value for which `replacement` has one.
    pub fn substitute(&self, mut replacement: impl FnMut(Value) -> Option<Self>) -> Option<Self> {
        let mut terms = Vec::with_capacity(self.0.len());
        for &(monomial, coefficient) in &self.0 {
            let (mut kept, mut product) = (Monomial::ONE, None::<Self>);
            for factor in monomial.factors() {
                match if let Factor::Value(value) = factor { replacement(value) } else { None } {
                    Some(other) => product = Some(product.map_or(Some(other.clone()), |so_far| so_far.times(&other))?),
                    None => kept = kept.with(factor)?,
                }
            }
            match product {
                Some(product) => terms.extend(product.times(&Self(vec![(kept, coefficient)]))?.0),
                None => terms.push((kept, coefficient)),
            }
        }
        Self::collect(terms)
    }

    /// The greatest common divisor of the coefficients, and what is left without it.
    pub fn factored(&self) -> (i64, Self) {
        let divisor = self.0.iter().fold(0, |divisor, &(_, coefficient)| gcd(divisor, coefficient.unsigned_abs()));
        let divisor = Some(divisor as i64).filter(|&divisor| divisor > 0 && self.0.len() > 1).unwrap_or(1);
        (divisor, Self(self.0.iter().map(|&(monomial, coefficient)| (monomial, coefficient / divisor)).collect()))
    }

    pub fn degree(&self, id: LoopId) -> u8 {
        self.factors().filter_map(|factor| factor.degree_in(id)).max().unwrap_or(0)
    }

    /// What multiplies `C(k, degree)`. For 0 that is the value in a loop's first iteration, and for 1 its first step.
    pub fn coefficient(&self, id: LoopId, degree: u8) -> Self {
        let terms = self.0.iter().map(|&(monomial, coefficient)| (monomial.split(id), coefficient));
        let mut terms: Vec<_> = terms.filter(|((own, _), _)| *own == degree).map(|((_, rest), c)| (rest, c)).collect();
        terms.sort_unstable();
        Self(terms)
    }

    /// The sum of this over the iterations that a loop has completed.
    pub fn summed(&self, id: LoopId) -> Option<Self> {
        let raise = |&(monomial, coefficient): &(Monomial, i64)| {
            let (degree, rest) = monomial.split(id);
            Some((rest.with_counter(id, degree + 1)?, coefficient))
        };
        Self::collect(self.0.iter().map(raise).collect::<Option<_>>()?)
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn binomial(n: u8, k: u8) -> i64 {
    (0..i64::from(k)).fold(1, |product, step| product * (i64::from(n) - step) / (step + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOOP: LoopId = LoopId(0);

    fn at(polynomial: &Polynomial, count: u8) -> i64 {
        let value = |factor: Factor| binomial(count, factor.degree_in(LOOP).expect("there are only counters"));
        polynomial.terms().iter().map(|(monomial, c)| c * monomial.factors().map(value).product::<i64>()).sum()
    }

    #[test]
    fn products_and_sums_agree_with_counting() {
        let counter = Polynomial::constant(1).summed(LOOP).unwrap();
        let odd = Polynomial::constant(-7).plus(2, &counter).unwrap();
        let cubic = odd.times(&odd).and_then(|square| square.times(&counter)).unwrap();
        let total = cubic.summed(LOOP).unwrap();
        for count in 0..30 {
            let expected: i64 = (0..i64::from(count)).map(|k| (2 * k - 7) * (2 * k - 7) * k).sum();
            assert_eq!(at(&total, count), expected);
        }
        assert_eq!(total.degree(LOOP), HIGHEST_DEGREE);
        assert_eq!(total.summed(LOOP), None);
    }
}
