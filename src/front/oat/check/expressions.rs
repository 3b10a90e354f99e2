//! Checks and lowers Oat's operators and calls.

use super::checker::{Checker, Typed, WORD};
use super::types::{Shape, Type};
use super::typing::Meaning;
use crate::front::explain::problems::wrong_argument_count;
use crate::front::lex::literal;
use crate::front::lex::token::{Ident, Kind};
use crate::front::lower::control_flow::comparison;
use crate::front::lower::sanitizer;
use crate::front::lower::scopes::Entry;
use crate::front::oat::ast::{Call, Expr, ExprKind};
use crate::front::parse::parser::Link;
use crate::ir::{Cond, Flags, Helper, Memory, Op, Region, Safety, Test, Value};
use crate::source::{Problem, Span};

impl Checker<'_, '_> {
    /// Most operands are local variables, which need no call.
    #[inline]
    pub fn expression(&mut self, expr: &Expr) -> Typed {
        if let ExprKind::Variable(ident) = expr.kind
            && let Some(&Meaning::Local { ty, variable }) =
                self.typing.scopes.find(ident.name).map(|entry| &entry.meaning)
        {
            return Typed { ty, value: self.builder.read(variable) };
        }
        self.compound(expr)
    }

    /// An expression that must be a subtype of `expected`. `what` names it if it is not.
    #[inline]
    pub fn expression_of(&mut self, expected: Type, expr: &Expr, what: &str) -> Value {
        let Typed { ty, value } = self.expression(expr);
        self.typing.require(expected, ty, expr.span, what);
        value
    }

    fn compound(&mut self, expr: &Expr) -> Typed {
        let (ty, value) = match expr.kind {
            ExprKind::Null(reference) => (self.typing.null_type(reference), Value::ZERO),
            ExprKind::Boolean(truth) => (Type::BOOL, Value::small(truth.into())),
            ExprKind::Integer(digits) => (Type::INT, self.builder.constant(self.typing.integer(digits))),
            ExprKind::String(span) => {
                let quoted = self.typing.string_literal(span);
                (Type::STRING, self.builder.string(span.start, |bytes| literal::append_bytes(&quoted, bytes)))
            }
            ExprKind::Variable(ident) => match self.typing.scopes.find(ident.name).map(|entry| entry.meaning) {
                Some(Meaning::Function { ty, symbol, .. }) => {
                    (self.typing.function_value(ident, ty), self.builder.address(symbol))
                }
                _ => return self.read(expr),
            },
            ExprKind::Index(_) | ExprKind::Field(..) => return self.read(expr),
            ExprKind::NewArray(new) => return self.new_array(new, expr.span),
            ExprKind::NewStruct(new) => return self.new_struct(new, expr.span),
            ExprKind::Length(array) => {
                (Type::INT, self.array(array).map_or(Value::ZERO, |(_, array)| self.length(array)))
            }
            ExprKind::Call(call) => return self.call_for_value(call),
            ExprKind::Unary(operator, operand) => return self.unary(operator, operand),
            ExprKind::Chain(first, links) => {
                let (mut left, mut left_span) = (self.expression(first), first.span);
                for link in links {
                    left = self.binary(left, left_span, link);
                    left_span.end = link.operand.span.end;
                }
                return left;
            }
        };
        Typed { ty, value }
    }

    fn unary(&mut self, operator: Kind, operand: &Expr) -> Typed {
        let ty = if operator == Kind::Not { Type::BOOL } else { Type::INT };
        let found = self.expression(operand);
        self.require_operand(ty, found.ty, operand.span, operator);
        let value = match operator {
            Kind::Minus => self.builder.binary(Op::Sub, WORD, Value::ZERO, found.value),
            Kind::Not => self.builder.binary(Op::Xor, WORD, found.value, Value::ONE),
            _ => self.builder.binary(Op::Xor, WORD, found.value, Value::small(-1)),
        };
        Typed { ty, value }
    }

    #[inline]
    fn require_operand(&mut self, expected: Type, found: Type, span: Span, operator: Kind) {
        if expected != found {
            self.typing.require(expected, found, span, &format!("an operand of `{}`", operator.spelling()));
        }
    }

    #[inline]
    fn binary(&mut self, left: Typed, left_span: Span, link: &Link<Expr>) -> Typed {
        let right = self.expression(link.operand);
        let ty = if matches!(link.operator, Kind::And | Kind::Or) { Type::BOOL } else { Type::INT };
        let cond = comparison(link.operator);
        if matches!(cond, Some(Cond::Eq | Cond::Ne)) {
            self.require_comparable(left.ty, left_span, right.ty, link);
        } else if self.typing.types.is_subtype(left.ty, ty) {
            self.require_operand(ty, right.ty, link.operand.span, link.operator);
        } else {
            self.require_operand(ty, left.ty, left_span, link.operator);
        }
        if let Some(cond) = cond {
            return Typed {
                ty: Type::BOOL,
                value: self.builder.compare(WORD, Test::new(cond, WORD, left.value, right.value)),
            };
        }
        let op = match link.operator {
            Kind::Plus => Op::Add,
            Kind::Minus => Op::Sub,
            Kind::Star => Op::Mul,
            Kind::ShiftLeft => self.shift(Op::Shl, link, right.value),
            Kind::ShiftRight => self.shift(Op::Shr, link, right.value),
            Kind::ShiftRightSigned => self.shift(Op::Sar, link, right.value),
            Kind::And | Kind::BitAnd => Op::And,
            _ => Op::Or,
        };
        let is_right = left.ty == ty && right.ty == ty;
        Typed {
            ty: if is_right { ty } else { Type::UNKNOWN },
            value: self.builder.binary(op, WORD, left.value, right.value),
        }
    }

    /// Gives `op`, once its count has had the check that the options may ask for.
    #[inline]
    fn shift(&mut self, op: Op, link: &Link<Expr>, count: Value) -> Op {
        if self.checks_shifts {
            self.builder.position = link.position;
            sanitizer::check_shift(self.builder, WORD, count);
        }
        op
    }

    fn require_comparable(&mut self, left: Type, left_span: Span, right: Type, link: &Link<Expr>) {
        let types = &*self.typing.types;
        if !types.is_subtype(left, right) || !types.is_subtype(right, left) {
            let (left, right) = (types.quoted(left), types.quoted(right));
            let problem =
                Problem::new(link.span(), format!("`{}` cannot mix {left} and {right}", link.operator.spelling()))
                    .related(left_span, left)
                    .related(link.operand.span, right)
                    .help("each side must be a subtype of the other");
            self.typing.context.report(problem);
        }
    }

    /// The function that `callee` names, if it does, and whether that is a built-in that can fail.
    fn named_function(&mut self, callee: &Expr) -> Option<(Typed, bool)> {
        let ExprKind::Variable(ident) = callee.kind else { return None };
        let Meaning::Function { ty, symbol, can_fail } = self.find_callee(ident)?.meaning else { return None };
        Some((Typed { ty, value: self.builder.address(symbol) }, can_fail))
    }

    fn find_callee(&self, ident: Ident) -> Option<&Entry<Meaning>> {
        let scopes = &self.typing.scopes;
        if self.typing.rules.has_function_values { scopes.find(ident.name) } else { scopes.find_outermost(ident.name) }
    }

    /// Checks the references among the arguments from `first` on, if `callee` is a built-in, which takes no null.
    fn check_arguments_not_null(&mut self, callee: &Expr, ty: Type, first: usize) {
        let ExprKind::Variable(ident) = callee.kind else { return };
        let Shape::Function(parameters, _) = self.typing.types.shape(ty).clone() else { return };
        if self.find_callee(ident).is_some_and(|entry| entry.ident.span == Span::default()) {
            for (&parameter, at) in parameters.iter().zip(first..self.values.len()) {
                if parameter != Type::INT && parameter != Type::BOOL {
                    self.check_not_null(self.values[at]);
                    self.values[at] = self.builder.pin(self.values[at]);
                }
            }
        }
    }

    fn call_for_value(&mut self, call: &Call) -> Typed {
        let result = self.call(call);
        if result.ty != Type::VOID {
            return result;
        }
        self.report_callee(&call.callee, "this function", |name| {
            Problem::new(call.callee.span, format!("{name} is `void`, so its call has no value"))
        });
        Typed::UNKNOWN
    }

    /// Reports a problem with `callee`, by its name and with its declaration if it has them, else as `description`.
    #[cold]
    fn report_callee(&mut self, callee: &Expr, description: &str, problem: impl FnOnce(&str) -> Problem) {
        let ExprKind::Variable(ident) = callee.kind else { return self.typing.context.report(problem(description)) };
        let problem = problem(&format!("`{}`", self.typing.context.quote(ident.span)));
        let declaration = self.find_callee(ident).map(|entry| entry.ident.span);
        self.typing.context.report(match declaration.filter(|&span| span != Span::default()) {
            Some(span) => problem.related(span, "declared here"),
            None => problem,
        });
    }

    pub fn call(&mut self, Call { callee, arguments }: &Call) -> Typed {
        let (function, can_fail) = self.named_function(callee).unwrap_or_else(|| {
            let function = self.expression(callee);
            (function, self.fallible.iter().any(|&builtin| self.typing.types.is_subtype(builtin, function.ty)))
        });
        let (is_known, result) = match self.typing.types.shape(function.ty) {
            Shape::Function(parameters, result) if parameters.len() == arguments.len() => (true, *result),
            &Shape::Function(ref parameters, result) => {
                let description = format!("a function of type {}", self.typing.types.quoted(function.ty));
                let expected = parameters.len();
                self.report_callee(callee, &description, |name| {
                    wrong_argument_count(name, callee.span, expected, arguments.len())
                });
                (false, result)
            }
            _ => {
                self.typing.wrong_shape(function.ty, callee.span, "a function");
                (false, Type::UNKNOWN)
            }
        };
        let first = self.values.len();
        for (number, argument) in arguments.iter().enumerate() {
            let expected = match self.typing.types.shape(function.ty) {
                Shape::Function(parameters, _) if is_known => parameters[number],
                _ => Type::UNKNOWN,
            };
            let value = self.expression_of(expected, argument, "this argument");
            self.values.push(value);
        }
        self.builder.position = callee.span.start;
        if self.typing.rules.has_null_in_every_type {
            self.check_arguments_not_null(callee, function.ty, first);
        }
        if can_fail {
            let (cell, site) = (self.builder.address(Helper::CallSite.symbol()), self.builder.site());
            self.builder.store(WORD, Memory::at(cell, 0, Region::RUNTIME), site, Safety::Anywhere);
        }
        let value = self.builder.call(function.value, &self.values[first..], WORD, Flags::NONE);
        self.values.truncate(first);
        Typed { ty: result, value }
    }
}
