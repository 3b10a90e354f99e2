//! Random types, sizes and constants.

use super::Generator;
use crate::tree::{Expr, Form, Type};

/// Longer than this, even an array of the narrowest integers is too large for the stack frame.
pub const LARGEST_ON_STACK: i64 = 2048;

impl Generator {
    pub(super) fn integer_type(&self) -> Type {
        self.dice.pick(self.dialect.integers)
    }

    pub(super) fn scalar_type(&self) -> Type {
        if self.dice.percent(15) { Type::Bool } else { self.integer_type() }
    }

    /// A type that variables, parameters and results can have.
    pub(super) fn value_type(&self) -> Type {
        let reference = self.dice.any(&self.reference_types).filter(|_| self.dice.percent(35));
        reference.cloned().unwrap_or_else(|| self.scalar_type())
    }

    pub(super) fn size(&self) -> i64 {
        self.dice.pick(&self.sizes)
    }

    pub(super) fn array_length(&self) -> i64 {
        match self.dice.among(1..=10) {
            1 => self.dice.among(1..=9),
            2 => self.sizes[0] * self.sizes[1],
            3 => self.size() + 1,
            _ => self.size(),
        }
    }

    pub(super) fn constant(&self, ty: &Type) -> Expr {
        Expr::constant(ty, if *ty == Type::Bool { self.dice.among(0..=1) } else { self.number(ty) })
    }

    /// Favours the values at which an encoding, an identity or a strength reduction changes.
    pub(super) fn number(&self, ty: &Type) -> i64 {
        let dice = &self.dice;
        let near = |value: i64| value.wrapping_add(dice.among(-1..=1));
        let kinds = if self.style.is_portable && dice.percent(85) { 6 } else { 12 };
        let magnitude = match dice.among(1..=kinds) {
            1..=2 => dice.among(0..=2),
            3..=5 => dice.among(2..=16),
            6 => dice.among(17..=1000),
            7 => 1 << dice.among(1..=i64::from(ty.bits()) - 1),
            8 => near(1 << dice.among(2..=i64::from(ty.bits()) - 1)),
            9 => near(1 << dice.pick(&[7, 8, 15, 16, 31, 32])),
            10 => near(ty.smallest()),
            11 => dice.bits() as i64 >> dice.among(0..=48),
            _ => dice.pick(&[24, 25, 45, 81, 100, 641, 10_007, 1_000_000_007]),
        };
        ty.wrap(if dice.percent(25) { magnitude.wrapping_neg() } else { magnitude })
    }

    pub(super) fn default_array(&self, ty: &Type) -> Expr {
        Expr::new(ty.clone(), Form::DefaultArray, [Expr::constant(&self.dialect.int(), ty.length())])
    }

    /// A first value for a global.
    pub(super) fn initialiser(&mut self, ty: &Type, depth: u32) -> Expr {
        match ty {
            Type::Bool | Type::I32 | Type::I64 if !self.dialect.has_global_initialisers => Expr::constant(ty, 0),
            Type::Bool => self.constant(ty),
            // No language lets an initialiser have a minus sign.
            Type::I32 | Type::I64 => Expr::constant(ty, self.number(ty) & ty.largest()),
            _ if !self.dialect.has_references => self.default_array(ty),
            _ => {
                let alias = self.variable(&|other| other.fits(ty)).filter(|_| self.dice.percent(30));
                alias.unwrap_or_else(|| self.literal(ty, depth, Self::initialiser))
            }
        }
    }
}
