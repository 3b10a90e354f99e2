//! Looks into Decaf expressions, for the warnings.

use super::walker::{Meaning, Walker};
use crate::front::decaf::ast::{Call, Expr, ExprKind, Type};
use crate::front::decaf::check::{Argument, Misfit, literal, never_returns};
use crate::front::lex::token::{Ident, Kind};
use crate::front::parse::parser::Link;
use crate::front::warn::constants;
use crate::front::warn::reach::Reach;
use crate::source::{Problem, Span};

impl Walker<'_> {
    /// Gives its value, if that is a constant.
    pub fn expression(&mut self, expr: &Expr) -> Option<i64> {
        match expr.kind {
            ExprKind::Number { .. } | ExprKind::Character(_) | ExprKind::Boolean(_) => {
                return Some(literal(expr, self.rules, &mut self.context).1);
            }
            ExprKind::String => {}
            ExprKind::Variable(ident) => self.use_value(ident),
            ExprKind::Element(ident, index) => {
                self.index(ident, index);
                self.use_value(ident);
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Length(ident) => {
                let number = self.variable(ident)?;
                self.variables[number].usage.is_read = true;
                return self.variables[number].length.map(|length| length as i64);
            }
            ExprKind::Cast(Type::Int, operand) => return constants::narrow(self.expression(operand)),
            ExprKind::Cast(_, operand) => return self.expression(operand),
            ExprKind::Negate(operand) => return constants::unary(Kind::Minus, self.expression(operand)),
            ExprKind::Not(operand) => return constants::unary(Kind::Not, self.expression(operand)),
            ExprKind::Chain(first, links) => {
                let first = self.expression(first);
                return links.iter().fold(first, |left, link| self.binary(left, link));
            }
            ExprKind::Conditional([condition, if_true, if_false]) => {
                let truth = self.expression(condition);
                let values = self.choose(truth, |this, holds| this.expression(if holds { if_true } else { if_false }));
                return values[usize::from(truth? == 0)];
            }
        }
        None
    }

    fn binary(&mut self, left: Option<i64>, link: &Link<Expr>) -> Option<i64> {
        if matches!(link.operator, Kind::AndThen | Kind::OrElse) {
            // The value of either operand that settles the result.
            let decisive = link.operator == Kind::OrElse;
            let was_guarded = self.is_guarded;
            self.is_guarded |= left.is_none();
            let values = self.choose(left, |this, holds| (holds != decisive).then(|| this.expression(link.operand))?);
            self.is_guarded = was_guarded;
            let (right, settled) = (values[usize::from(decisive)], Some(i64::from(decisive)));
            return if left == settled || right == settled { settled } else { left.and(right) };
        }
        let right = self.expression(link.operand);
        if matches!(link.operator, Kind::Slash | Kind::Percent) {
            self.divide(link.span(), right);
        }
        constants::binary(link.operator, left, right)
    }

    pub fn divide(&mut self, operator: Span, divisor: Option<i64>) {
        self.report_if_live(
            (divisor == Some(0) && !self.is_guarded).then(|| Problem::new(operator, "division by zero")),
        );
    }

    pub fn index(&mut self, array: Ident, index: &Expr) {
        if let (Some(value), Some(number)) = (self.expression(index).filter(|_| !self.is_guarded), self.variable(array))
        {
            let array = &self.variables[number];
            let problem = array.length.and_then(|length| constants::out_of_bounds(index.span, value, length as i64));
            self.report_if_live(problem.map(|problem| problem.related(array.usage.span, "declared here")));
        }
    }

    fn use_value(&mut self, ident: Ident) {
        self.variable(ident).inspect(|&number| self.variables[number].usage.is_read = true);
        self.read(ident);
    }

    /// A read that is no use of the variable by itself, as in `x += 1`.
    pub fn read(&mut self, ident: Ident) {
        self.variable(ident).filter(|_| self.reach.is_live()).inspect(|&number| self.unset.read(number, ident.span));
    }

    pub fn write(&mut self, ident: Ident) {
        let Some(number) = self.variable(ident) else { return };
        self.variables[number].usage.is_assigned = true;
        if self.reach.is_live() {
            self.unset.write(number);
        }
    }

    pub fn call(&mut self, call: &Call) {
        for argument in call.arguments {
            match argument.kind {
                // C code may write it or read it.
                ExprKind::Variable(ident) if matches!(self.argument(ident), Argument::Array(_)) => {
                    self.write(ident);
                    self.use_value(ident);
                }
                _ => _ = self.expression(argument),
            }
        }
        let name = self.context.quote(call.callee.span);
        if let Some(Meaning::Import(_)) = self.meaning(call.callee) {
            let misfit = self.formats.misfit(call, &|ident| self.argument(ident));
            self.report_if_live(misfit.map(|(Misfit::Undefined(problem) | Misfit::Harmless(problem))| problem));
            if never_returns(name) {
                self.reach.stop(Reach::Excused);
            }
        } else if self.reach.is_live() {
            self.faults.mention(self.method, name);
        }
    }
}
