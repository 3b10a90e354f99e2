//! Integers that are known to lie in an interval: indices, loop bounds, divisors.

use super::Generator;
use crate::tree::Operator::*;
use crate::tree::{Expr, Type};

/// `count` integers in a row. They wrap around, as the arithmetic does, if they pass the largest.
#[derive(Clone, Copy)]
pub struct Interval {
    pub low: i64,
    pub count: i64,
}

impl Interval {
    pub fn below(count: i64) -> Self {
        Self { low: 0, count }
    }

    pub fn high(self) -> i64 {
        self.low.wrapping_add(self.count - 1)
    }
}

impl Generator {
    /// An index into an array of this length. Now and then it can be one too far.
    pub(super) fn index(&mut self, length: i64, depth: u32) -> Expr {
        let interval = self.indices(length);
        self.within(&self.dialect.int(), interval, depth)
    }

    pub(super) fn indices(&self, length: i64) -> Interval {
        match self.takes_chance_with_index() {
            true => Interval { low: self.dice.pick(&[0, 0, -1]), count: length + 1 },
            false => Interval::below(length),
        }
    }

    pub(super) fn within(&mut self, ty: &Type, interval: Interval, depth: u32) -> Expr {
        if self.dice.percent(65)
            && let Some((variable, values)) = self.bounded_variable(interval.count)
        {
            return self.mapped(variable, values, ty, interval);
        }
        if interval.count < 3 || self.dice.percent(if depth == 0 { 60 } else { 25 }) {
            return Expr::constant(ty, interval.low).plus(self.dice.favouring_ends(0..=interval.count - 1));
        }
        let value = match depth {
            0 => self.variable(&|other| other == ty).unwrap_or_else(|| self.constant(ty)),
            _ => self.expression(ty, depth - 1),
        };
        self.reduced(value, interval)
    }

    /// A variable that keeps to an interval of at most `most` values.
    pub(super) fn bounded_variable(&self, most: i64) -> Option<(Expr, Interval)> {
        let binding =
            self.binding(|binding| binding.interval.is_some_and(|values| (2..=most).contains(&values.count)))?;
        Some((binding.variable, binding.interval?))
    }

    /// Takes a variable's `values` into `target`, as `i + c`, `c - i`, `i * c` or `i * n + j`.
    pub(super) fn mapped(&self, variable: Expr, values: Interval, ty: &Type, target: Interval) -> Expr {
        let from_zero = |variable: Expr, values: Interval| variable.plus(values.low.wrapping_neg()).cast(ty);
        let start = |count: i64| target.low.wrapping_add(self.dice.favouring_ends(0..=(target.count - count).max(0)));
        let times_over = target.count / values.count;
        if let Some((row, rows)) = self.bounded_variable(times_over).filter(|_| self.dice.percent(30)) {
            let row_start = from_zero(row, rows).binary(Multiply, self.exactly(ty, values.count));
            return row_start.binary(Add, from_zero(variable, values)).plus(start(rows.count * values.count));
        }
        match self.dice.among(1..=10) {
            1 if times_over >= 2 => {
                let scale = self.dice.among(2..=times_over.min(4));
                from_zero(variable, values).with(Multiply, scale).plus(start((values.count - 1) * scale + 1))
            }
            2 => self.exactly(ty, start(values.count).wrapping_add(values.high())).binary(Subtract, variable.cast(ty)),
            _ => variable.cast(ty).plus(ty.wrap(start(values.count).wrapping_sub(values.low))),
        }
    }

    /// Takes a number that is not negative to one below `count`, with whatever the language has.
    pub(super) fn modulo(&self, value: &Expr, count: i64) -> Expr {
        if self.dialect.has(Remainder) { value % count } else { value.apply(BitAnd, (1 << count.ilog2()) - 1) }
    }

    /// Forces any value into an interval of at least three.
    fn reduced(&self, value: Expr, Interval { low, count }: Interval) -> Expr {
        let (ty, bits) = (value.ty.clone(), i64::from(count.ilog2()));
        if self.dialect.has(ShiftRight) && self.dice.percent(15) {
            return value.with(ShiftRight, i64::from(ty.bits()) - bits).plus(low);
        }
        if self.dialect.has(BitAnd) {
            return value.with(BitAnd, self.dice.pick(&[(1 << bits) - 1, count - 1])).plus(low);
        }
        let modulus = self.exactly(&ty, count);
        let remainder = |value: Expr| value.binary(Remainder, modulus.clone());
        if self.dialect.remainder_follows_divisor || self.takes_chance_with_index() {
            remainder(value).plus(low)
        } else if self.dice.percent(50) {
            remainder(remainder(value).binary(Add, modulus.clone())).plus(low)
        } else {
            let half = (count + 1) / 2;
            value.with(Remainder, half).plus(low.wrapping_add(half - 1))
        }
    }

    /// A known value, often spelled so that the compiler has to work to know it too.
    pub(super) fn exactly(&self, ty: &Type, value: i64) -> Expr {
        let tolerance = self.dice.pick(&[0, 0, 1, 1, 2, u64::MAX]);
        let spellings = self.scope.iter().filter_map(|binding| match (binding.interval, &binding.variable.ty) {
            (Some(Interval { low, count: 1 }), _) => Some((binding.variable.clone(), low)),
            (_, Type::Array(_, length)) if !self.dialect.has_references => {
                Some((self.length_of(binding.variable.clone())?, *length))
            }
            _ => None,
        });
        match self.dice.any(spellings.filter(|(_, known)| known.abs_diff(value) <= tolerance)) {
            Some((expr, known)) if self.dice.percent(60) => expr.cast(ty).plus(ty.wrap(value.wrapping_sub(known))),
            _ => Expr::constant(ty, value),
        }
    }
}
