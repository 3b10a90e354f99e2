//! Integer and boolean expressions.

use super::intervals::Interval;
use super::{Expressions, Generator, require};
use crate::tree::Operator::{self, *};
use crate::tree::{Builtin, Expr, Form, Type};

const INTEGERS: &Expressions = &[
    (30, Generator::arithmetic),
    (10, Generator::sum),
    (14, Generator::read),
    (9, Generator::call_giving),
    (7, Generator::repetition),
    (5, Generator::unary),
    (8, Generator::conversion),
    (6, Generator::conditional),
    (2, Generator::length),
    (2, Generator::rotation),
    (8, Generator::leaf),
    (12, Generator::probed),
];

const BOOLEANS: &Expressions = &[
    (30, Generator::comparison),
    (14, Generator::connective),
    (7, Generator::divisibility),
    (5, Generator::unary),
    (4, Generator::read),
    (6, Generator::call_giving),
    (4, Generator::repetition),
    (2, Generator::conditional),
    (4, Generator::equality),
    (5, Generator::leaf),
    (20, Generator::probed),
];

const LEAVES: &Expressions = &[(10, Generator::leaf), (1, Generator::read)];

impl Generator {
    /// Its type is `ty`, or a subtype.
    pub(super) fn expression(&mut self, ty: &Type, depth: u32) -> Expr {
        let expr = match ty {
            _ if !ty.is_scalar() => return self.reference(ty, depth),
            _ if depth == 0 => return self.expression_from(LEAVES, ty, 0),
            Type::Bool => self.expression_from(BOOLEANS, ty, depth - 1),
            _ => self.expression_from(INTEGERS, ty, depth - 1),
        };
        if (2..10).contains(&expr.size()) {
            self.repeatable.push(expr.clone());
        }
        expr
    }

    /// An expression of the size that a statement usually has.
    pub(super) fn any_expression(&mut self, ty: &Type) -> Expr {
        let depth = self.dice.pick(&[0, 1, 1, 1, 2, 2, 2, 3, 4]);
        self.expression(ty, depth)
    }

    pub(super) fn condition(&mut self) -> Expr {
        let depth = self.dice.pick(&[1, 1, 2, 2, 3]);
        self.expression(&Type::Bool, depth)
    }

    /// A condition that seldom holds, so that the code after an exit runs too.
    pub(super) fn rare_condition(&mut self) -> Expr {
        let ty = self.integer_type();
        let rare = self.within(&ty, Interval::below(8), 1).with(Equal, self.dice.among(0..=7));
        if self.dice.percent(40) { self.condition().binary(And, rare) } else { rare }
    }

    fn leaf(&mut self, ty: &Type, _: u32) -> Option<Expr> {
        let variable = self.variable(&|other| other == ty).filter(|_| self.dice.percent(85));
        variable.or_else(|| Some(self.constant(ty)))
    }

    pub(super) fn read(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        self.cell(&|other| other.fits(ty), depth)
    }

    fn repetition(&mut self, ty: &Type, _: u32) -> Option<Expr> {
        self.dice.any(self.repeatable.iter().rev().filter(|expr| expr.ty == *ty).take(6)).cloned()
    }

    fn arithmetic(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let operator = self.dice.pick(self.dialect.arithmetic);
        let left = if self.dice.percent(8) { self.constant(ty) } else { self.expression(ty, depth) };
        Some(left.binary(operator, self.right_operand(operator, ty, depth)))
    }

    /// Sums lose no information, so they keep values lively. With a scaled term they are the shape of an address.
    fn sum(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let (left, mut right) = (self.expression(ty, depth), self.expression(ty, depth));
        if self.dice.percent(40) {
            right = right.with(Multiply, self.dice.pick(&[2, 3, 4, 5, 8, 9]));
        }
        let sum = left.binary(self.dice.pick(&[Add, Add, Subtract]), right);
        Some(if self.dice.percent(30) { sum.plus(self.number(ty)) } else { sum })
    }

    pub(super) fn right_operand(&mut self, operator: Operator, ty: &Type, depth: u32) -> Expr {
        match operator {
            Divide | Remainder => self.divisor(ty, depth),
            ShiftLeft | ShiftRight | ShiftRightSigned if self.dice.percent(60) => {
                Expr::constant(ty, self.dice.favouring_ends(1..=i64::from(ty.bits()) - 1))
            }
            ShiftLeft | ShiftRight | ShiftRightSigned if self.style.is_portable => {
                self.within(ty, Interval::below(8), depth)
            }
            _ if self.dice.percent(30) => self.constant(ty),
            _ => self.expression(ty, depth),
        }
    }

    fn divisor(&mut self, ty: &Type, depth: u32) -> Expr {
        if self.takes_chance() && !self.style.is_portable {
            return self.within(ty, Interval::below(4), depth);
        }
        match self.dice.among(1..=10) {
            1 => self.expression(ty, depth).with(Multiply, 2).plus(self.dice.pick(&[-1, 1])),
            2 => self.within(ty, Interval { low: 1, count: self.size() }, depth),
            3 => self.within(ty, Interval { low: -3, count: 3 }, depth),
            4 => self.exactly(ty, self.size()),
            _ => Expr::constant(ty, Some(self.number(ty)).filter(|&number| number != 0).unwrap_or(-1)),
        }
    }

    fn unary(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let form = match ty {
            Type::Bool => Form::Not,
            _ if self.dialect.has(BitAnd) => self.dice.pick(&[Form::Negate, Form::Complement]),
            _ => Form::Negate,
        };
        Some(self.expression(ty, depth).unary(form))
    }

    fn conversion(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let other = self.dialect.integers.iter().find(|other| *other != ty)?;
        Some(self.expression(other, depth).cast(ty))
    }

    fn conditional(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        require(self.dialect.has_conditional)?;
        let operands =
            [self.expression(&Type::Bool, depth + 1), self.expression(ty, depth), self.expression(ty, depth)];
        Some(Expr::new(ty.clone(), Form::Conditional, operands))
    }

    fn length(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        if self.dialect.has_references && self.dice.percent(30) {
            return Some(Expr::builtin(Builtin::LengthOfString).call([self.expression(&Type::Text, depth)]));
        }
        Some(self.length_of(self.variable(&Type::is_array)?)?.cast(ty))
    }

    pub(super) fn length_of(&self, array: Expr) -> Option<Expr> {
        self.dialect.has_length.then(|| Expr::new(self.dialect.int(), Form::Length, [array]))
    }

    /// A rotation, or two shifts that just miss being one.
    fn rotation(&mut self, ty: &Type, _: u32) -> Option<Expr> {
        require(self.dialect.has(ShiftLeft))?;
        let (value, bits) = (self.variable(&|other| other == ty)?, i64::from(ty.bits()));
        let count = self.dice.among(1..=bits - 1);
        let low_part = value.clone().with(ShiftRight, bits - count + self.dice.pick(&[0, 0, 0, 1]));
        Some(value.with(ShiftLeft, count).binary(if self.dialect.has(BitOr) { BitOr } else { Add }, low_part))
    }

    fn comparison(&mut self, _: &Type, depth: u32) -> Option<Expr> {
        let ty = self.integer_type();
        let left = self.expression(&ty, depth);
        let (operator, right_type) = match self.dice.among(1..=10) {
            1..=2 => (self.dice.pick(&Operator::EQUALITIES), ty),
            3 => (self.dice.pick(&Operator::ORDERINGS), self.integer_type()),
            _ => (self.dice.pick(&Operator::ORDERINGS), ty),
        };
        // Comparing with the very ends of a known interval shows whether the compiler's own idea of it is exact.
        if let Some((variable, interval)) = self.bounded_variable(i64::MAX).filter(|_| self.dice.percent(20)) {
            return Some(
                variable.with(operator, interval.low.wrapping_add(self.dice.favouring_ends(0..=interval.count - 1))),
            );
        }
        let right = match self.dice.percent(15) {
            true => Expr::constant(&right_type, 0),
            false => self.right_operand(operator, &right_type, depth),
        };
        Some(left.binary(operator, right))
    }

    fn divisibility(&mut self, _: &Type, depth: u32) -> Option<Expr> {
        let operator = if self.dialect.has(Remainder) { Remainder } else { BitAnd };
        let ty = self.integer_type();
        let residue = self.expression(&ty, depth).with(operator, self.dice.pick(&[1, 2, 2, 3, 4, 6, 7, 8, -2]));
        Some(residue.with(self.dice.pick(&Operator::EQUALITIES), self.dice.pick(&[0, 0, 0, 1, -1])))
    }

    fn connective(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let (left, right) = (self.expression(ty, depth), self.expression(ty, depth));
        Some(left.binary(self.dice.pick(&[And, Or]), right))
    }

    /// Compares truth values, or the addresses of structs or arrays.
    fn equality(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let operator = self.dice.pick(&Operator::EQUALITIES);
        if self.dialect.has_references && self.dice.percent(70) {
            let left = self.place(&|ty| matches!(ty.non_null(), Type::Struct(_) | Type::Array(..)))?;
            let right = match left.ty {
                Type::Nullable(_) if self.dice.percent(50) => Expr::new(left.ty.clone(), Form::Null, []),
                _ => self.place(&|other| *other == left.ty)?,
            };
            return Some(left.binary(operator, right));
        }
        Some(self.expression(ty, depth).binary(operator, self.expression(ty, depth)))
    }
}
