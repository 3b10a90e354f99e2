//! The numbers that a kernel is given: one value for each call.

use std::ops::RangeInclusive;

use super::{Argument, Kernel, Port};
use crate::tree::{Expr, Form, Type};

/// More than are passed in registers.
const MOST_PARAMETERS: usize = 9;

/// A size or a trip count.
#[derive(Clone)]
pub struct Extent {
    pub expr: Expr,
    /// By call.
    pub values: Vec<i64>,
}

impl Extent {
    pub fn most(&self) -> i64 {
        self.values.iter().copied().fold(1, i64::max)
    }
}

impl Kernel<'_> {
    /// A value for each call, which may be the same in all.
    pub(super) fn per_call(&self, choose: impl Fn(&Self) -> i64) -> Vec<i64> {
        match self.dice.percent(self.constancy) {
            true => vec![choose(self); self.calls],
            false => (0..self.calls).map(|_| choose(self)).collect(),
        }
    }

    /// An expression that has each of `values` in its call.
    pub(super) fn input(&mut self, ty: &Type, values: &[i64]) -> Expr {
        if values.iter().all(|value| *value == values[0]) && self.dice.percent(self.constancy + 30) {
            return Expr::constant(ty, values[0]);
        }
        self.port(ty, Argument::Numbers(values.to_vec()))
    }

    /// A parameter, or a global that is set before each call.
    pub(super) fn port(&mut self, ty: &Type, argument: Argument) -> Expr {
        let is_parameter = self.ports.len() < MOST_PARAMETERS && self.dice.percent(85);
        let variable = match is_parameter {
            true => Expr::variable(self.fresh_name('p'), ty),
            false => self.global(placeholder(ty)),
        };
        self.ports.push(Port { variable: variable.clone(), is_parameter, argument });
        variable
    }

    pub(super) fn input_from(&mut self, ty: &Type, choose: impl Fn(&Self) -> i64) -> Expr {
        self.input(ty, &self.per_call(choose))
    }

    pub(super) fn any_input(&mut self, ty: &Type) -> Expr {
        self.input_from(ty, |kernel| kernel.number(ty))
    }

    pub(super) fn input_among(&mut self, ty: &Type, range: RangeInclusive<i64>) -> Expr {
        self.input_from(ty, |kernel| kernel.dice.favouring_ends(range.clone()))
    }

    /// A number like those in the kernel's arrays, so that a comparison with them goes both ways.
    pub(super) fn typical_input(&mut self, ty: &Type) -> Expr {
        self.input_from(ty, |kernel| kernel.contents.sample(kernel, ty))
    }

    /// Favours the counts at which a vector loop or an unrolled one starts to run, or leaves nothing over.
    pub(super) fn trips(&self, most: i64) -> i64 {
        match self.dice.among(1..=10) {
            1 => self.dice.among(0..=3),
            2..=4 => self.dice.pick(&[4, 8, 16, 24, 32, 40, 64, 96]) + self.dice.among(-1..=2),
            _ => self.dice.among(most / 3..=most),
        }
        .min(most)
    }

    /// A count from `least` to `least + most`.
    pub(super) fn extent(&mut self, least: i64, most: i64) -> Extent {
        let values = self.per_call(|kernel| least + kernel.trips(most));
        Extent { expr: self.input(&self.int(), &values), values }
    }

    /// A condition that no loop changes.
    pub(super) fn invariant_condition(&mut self) -> Expr {
        let values: Vec<_> = (0..self.calls).map(|_| self.dice.among(0..=1)).collect();
        match self.dice.percent(40) {
            true => self.port(&Type::Bool, Argument::Numbers(values)),
            false => self.port(&self.integer_type(), Argument::Numbers(values)).above(0),
        }
    }
}

/// A first value for a global that is assigned before it is read.
fn placeholder(ty: &Type) -> Expr {
    match ty {
        Type::Array(element, _) => Expr::new(ty.clone(), Form::ListedArray, [placeholder(element)]),
        _ => Expr::constant(ty, 0),
    }
}
