//! Checks and lowers Decaf's arithmetic and comparisons.

use super::checker::{Checker, Typed};
use crate::front::decaf::ast::{Expr, Type};
use crate::front::lex::token::Kind;
use crate::front::lower::control_flow::comparison;
use crate::front::lower::sanitizer;
use crate::front::parse::parser::Link;
use crate::ir::{self, Cond, Op, Test, Trap, Value};
use crate::source::{Problem, Span};

impl Checker<'_, '_> {
    #[inline(always)]
    pub fn binary(&mut self, left: Typed, left_span: Span, link: &Link<Expr>) -> Typed {
        if link.operator >= Kind::Less {
            return self.comparison_value(left, left_span, link);
        }
        let right = self.operand(link.operand);
        if left.ty != right.ty || !left.ty.is_number() {
            return self.wrong_operands(left, left_span, right, link);
        }
        Typed { ty: left.ty, value: self.arithmetic(link.operator, link.position, left.ty, left.value, right.value) }
    }

    #[cold]
    fn wrong_operands(&mut self, left: Typed, left_span: Span, right: Typed, link: &Link<Expr>) -> Typed {
        if self.require_numbers(left, left_span, right, link) {
            self.mixed_operands(left, left_span, right, link);
        }
        Typed::UNKNOWN
    }

    #[inline(never)]
    fn comparison_value(&mut self, left: Typed, left_span: Span, link: &Link<Expr>) -> Typed {
        let test = self.comparison(left, left_span, link);
        Typed { ty: Type::Bool, value: self.builder.compare(self.rules.word, test) }
    }

    pub fn comparison(&mut self, mut left: Typed, left_span: Span, link: &Link<Expr>) -> Test {
        let mut right = self.expression(link.operand);
        let cond = comparison(link.operator).unwrap_or(Cond::Eq);
        if matches!(cond, Cond::Eq | Cond::Ne) {
            if Self::is_mismatch(left.ty, right.ty) {
                self.mixed_operands(left, left_span, right, link);
            }
        } else if (left.ty != right.ty || !left.ty.is_number()) && self.require_numbers(left, left_span, right, link) {
            [left, right] =
                [left, right].map(|number| Typed { ty: Type::Long, value: self.converted(number, Type::Long) });
        }
        Test::new(cond, self.rules.machine_type(left.ty), left.value, right.value)
    }

    /// One error serves for both operands.
    fn require_numbers(&mut self, left: Typed, left_span: Span, right: Typed, link: &Link<Expr>) -> bool {
        let operator = link.operator.spelling();
        (left.ty == Type::Unknown || self.require_number(left.ty, left_span, operator))
            && self.require_number(right.ty, link.operand.span, operator)
            && left.ty != Type::Unknown
    }

    #[cold]
    fn mixed_operands(&mut self, left: Typed, left_span: Span, right: Typed, link: &Link<Expr>) {
        let message = format!("`{}` cannot mix {} and {}", link.operator.spelling(), left.ty, right.ty);
        let are_numbers = left.ty.is_number() && right.ty.is_number();
        let problem = Problem::new(link.span(), message)
            .related(left_span, left.ty.to_string())
            .related(link.operand.span, right.ty.to_string())
            .maybe_help(are_numbers.then_some("widen the `int` with `long(...)`, or end a literal with `L`"));
        self.context.report(problem);
    }

    /// `a operator b`, for an operator at `position`.
    #[inline(always)]
    pub fn arithmetic(&mut self, operator: Kind, position: u32, ty: Type, a: Value, b: Value) -> Value {
        let ty = self.rules.machine_type(ty);
        // In the order of the tokens. A table takes no branch.
        static OPS: [Op; 7] = [Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Rem, Op::Shl, Op::Shr];
        let op = OPS[operator as usize - Kind::Plus as usize];
        if self.globals.checked_operations >> op as u32 & 1 != 0 {
            self.builder.position = position;
            self.checked(op, ty, a, b)
        } else {
            self.builder.binary(op, ty, a, b)
        }
    }

    /// An operation that can end in a run-time error.
    #[inline(never)]
    fn checked(&mut self, op: Op, ty: ir::Type, a: Value, b: Value) -> Value {
        match op {
            Op::Div | Op::Rem => {
                if b.is_inst() || b == Value::ZERO {
                    self.builder.check(Test::nonzero(ty, b), Trap::DivisionByZero);
                }
                if self.globals.checks.division_overflow {
                    sanitizer::check_division(self.builder, op, ty, a, b);
                }
            }
            Op::Shl | Op::Shr => sanitizer::check_shift(self.builder, ty, b),
            _ => return sanitizer::exact(self.builder, op, ty, a, b),
        }
        match op {
            Op::Rem if self.rules.floors_remainders => self.floor_remainder(ty, a, b),
            _ => self.builder.binary(op, ty, a, b),
        }
    }

    /// The remainder with the sign of the divisor.
    fn floor_remainder(&mut self, ty: ir::Type, a: Value, b: Value) -> Value {
        let builder = &mut *self.builder;
        let positive = builder.function.constant(b).filter(|&divisor| divisor > 0);
        if let Some(power) = positive.filter(|divisor| divisor.count_ones() == 1) {
            let mask = builder.constant(power - 1);
            return builder.binary(Op::And, ty, a, mask);
        }
        let remainder = builder.binary(Op::Rem, ty, a, b);
        let corrected = builder.binary(Op::Add, ty, remainder, b);
        let against_zero = |cond, value| Test::new(cond, ty, value, Value::ZERO);
        let for_positive = builder.select(ty, against_zero(Cond::Lt, remainder), corrected, remainder);
        if positive.is_some() {
            return for_positive;
        }
        let for_negative = builder.select(ty, against_zero(Cond::Gt, remainder), corrected, remainder);
        builder.select(ty, against_zero(Cond::Lt, b), for_negative, for_positive)
    }
}
