//! Checks and lowers Decaf expressions, as values and as conditions.

use super::Rules;
use super::checker::{Checker, Typed, mismatch};
use super::environment::Meaning;
use crate::front::Context;
use crate::front::decaf::ast::{Expr, ExprKind, Location, Type, chain_span};
use crate::front::lex::literal;
use crate::front::lex::token::{Ident, Kind};
use crate::front::lower::control_flow::Flow;
use crate::front::lower::sanitizer;
use crate::front::parse::parser::Link;
use crate::ir::{Op, Target, Test, Value};
use crate::source::{Problem, Span};

/// The value of a number, unless it is out of range.
pub fn number(digits: Span, ty: Type, is_negative: bool, rules: &Rules, context: &mut Context) -> Option<i64> {
    let limit = rules.machine_type(ty).max() as u64 + u64::from(is_negative);
    let magnitude = literal::integer(&context.text.as_bytes()[digits.range()]);
    let Some(magnitude) = magnitude.filter(|&magnitude| magnitude <= limit) else {
        if rules.wraps_literals {
            return Some(wrapped(context.quote(digits), is_negative).into());
        }
        context.report(out_of_range(digits, ty, magnitude, rules));
        return None;
    };
    Some(if is_negative { (magnitude as i64).wrapping_neg() } else { magnitude as i64 })
}

/// The low 32 bits of a literal of any length.
fn wrapped(literal: &str, is_negative: bool) -> i32 {
    let (digits, radix) =
        literal.get(2..).filter(|_| literal.contains(['x', 'X'])).map_or((literal, 10), |hex| (hex, 16));
    let digits = digits.chars().filter_map(|digit| digit.to_digit(radix));
    let magnitude = digits.fold(0u32, |value, digit| value.wrapping_mul(radix).wrapping_add(digit)) as i32;
    if is_negative { magnitude.wrapping_neg() } else { magnitude }
}

#[cold]
fn out_of_range(digits: Span, ty: Type, magnitude: Option<u64>, rules: &Rules) -> Problem {
    let range = rules.machine_type(ty);
    let fits_long = rules.has_long && ty == Type::Int && magnitude.is_some_and(|magnitude| magnitude <= 1 << 63);
    Problem::new(digits, format!("this literal is out of range for {ty}"))
        .label(format!("{ty} goes from {} to {}", range.min(), range.max()))
        .maybe_help(fits_long.then_some("a `long` literal ends in `L`"))
}

/// The type and value of a number, a character or a truth value.
pub fn literal(expr: &Expr, rules: &Rules, context: &mut Context) -> (Type, i64) {
    match expr.kind {
        ExprKind::Number { digits, ty, is_negative } => {
            (ty, number(digits, ty, is_negative, rules, context).unwrap_or(1))
        }
        ExprKind::Character(span) => (Type::Int, literal::character(context.quote(span)).into()),
        ExprKind::Boolean(truth) => (Type::Bool, truth.into()),
        _ => (Type::Unknown, 0),
    }
}

fn is_short_circuit(link: &Link<Expr>) -> bool {
    matches!(link.operator, Kind::AndThen | Kind::OrElse)
}

impl Checker<'_, '_> {
    #[inline(never)]
    pub fn expression(&mut self, expr: &Expr) -> Typed {
        self.operand(expr)
    }

    /// As [`Self::expression`], for the busiest places. Most operands are local variables or small numbers.
    #[inline(always)]
    pub fn operand(&mut self, expr: &Expr) -> Typed {
        if let ExprKind::Variable(ident) = &expr.kind {
            return match self.local(ident.name) {
                Some((ty, variable)) => Typed { ty, value: self.builder.read(variable) },
                None => self.global(ident),
            };
        }
        if let ExprKind::Number { digits, ty, is_negative: false } = expr.kind
            && let Some(number) = literal::short_decimal(self.context.text, digits)
        {
            return Typed { ty, value: Value::small(number) };
        }
        match &expr.kind {
            ExprKind::Chain(first, links @ [.., last]) if !is_short_circuit(last) => self.chain(first, links),
            ExprKind::Element(ident, index) => self.read_element(ident, index),
            _ => self.compound(expr),
        }
    }

    /// What [`Self::operand`] leaves.
    #[inline(never)]
    fn compound(&mut self, expr: &Expr) -> Typed {
        match expr.kind {
            ExprKind::Number { .. } | ExprKind::Character(_) | ExprKind::Boolean(_) => {
                let (ty, value) = literal(expr, self.rules, &mut self.context);
                Typed { ty, value: self.builder.constant(value) }
            }
            ExprKind::String => self.string(expr.span),
            ExprKind::Variable(_) | ExprKind::Element(..) => self.expression(expr),
            ExprKind::Call(call) => self.call_for_value(call),
            ExprKind::Length(ident) => self.length(ident),
            ExprKind::Cast(ty, operand) => self.cast(ty, operand, expr.span),
            ExprKind::Negate(operand) => {
                let Typed { ty, value } = self.expression(operand);
                if !self.require_number(ty, operand.span, "-") {
                    return Typed::UNKNOWN;
                }
                if self.globals.checks.overflow {
                    self.builder.position = expr.span.start;
                    sanitizer::check_negation(self.builder, self.rules.machine_type(ty), value);
                }
                Typed { ty, value: self.builder.binary(Op::Sub, self.rules.machine_type(ty), Value::ZERO, value) }
            }
            ExprKind::Not(operand) => {
                let Typed { ty, value } = self.expression(operand);
                self.require(Type::Bool, ty, operand.span, "the operand of `!`");
                Typed { ty: Type::Bool, value: self.builder.binary(Op::Xor, self.rules.word, value, Value::ONE) }
            }
            ExprKind::Chain(..) => self.truth_value(expr),
            ExprKind::Conditional(parts) => self.conditional(parts),
        }
    }

    #[inline(never)]
    fn global(&mut self, &ident: &Ident) -> Typed {
        self.location(Location { ident, index: None })
    }

    #[inline(never)]
    fn read_element(&mut self, &ident: &Ident, index: &Expr) -> Typed {
        self.location(Location { ident, index: Some(index) })
    }

    #[inline(always)]
    fn location(&mut self, location: Location) -> Typed {
        let Some((ty, place)) = self.place(location) else { return Typed::UNKNOWN };
        self.read(ty, place)
    }

    fn string(&mut self, span: Span) -> Typed {
        let quoted = self.context.quote(span).as_bytes();
        Typed { ty: Type::String, value: self.builder.string(span.start, |bytes| literal::append_bytes(quoted, bytes)) }
    }

    fn length(&mut self, ident: Ident) -> Typed {
        let mut value = Value::ONE;
        match self.resolve(ident, |_, _| None) {
            Some(Meaning::Array { length, .. }) => value = self.builder.constant(length as i64),
            Some(other) => self.context.report(self.misuse(ident, other, "an array")),
            None => {}
        }
        Typed { ty: Type::Int, value }
    }

    fn cast(&mut self, ty: Type, operand: &Expr, span: Span) -> Typed {
        let found = self.expression(operand);
        self.require_number(found.ty, operand.span, if ty == Type::Int { "int(...)" } else { "long(...)" });
        if self.globals.checks.overflow && (found.ty, ty) == (Type::Long, Type::Int) {
            self.builder.position = span.start;
            sanitizer::check_narrowing(self.builder, found.value);
        }
        Typed { ty, value: self.converted(found, ty) }
    }

    pub fn converted(&mut self, number: Typed, to: Type) -> Value {
        match (number.ty, to) {
            (Type::Int, Type::Long) => self.builder.convert(Op::SignExtend, number.value),
            (Type::Long, Type::Int) => self.builder.convert(Op::Truncate, number.value),
            _ => number.value,
        }
    }

    /// A chain with no `&&` or `||`.
    #[inline(never)]
    fn chain(&mut self, first: &Expr, links: &[Link<Expr>]) -> Typed {
        let (mut left, mut left_span) = (self.operand(first), first.span);
        for link in links {
            left = self.binary(left, left_span, link);
            left_span.end = link.operand.span.end;
        }
        left
    }

    #[inline(never)]
    fn truth_value(&mut self, expr: &Expr) -> Typed {
        let test = |this: &mut Self, holds, fails| this.condition(expr, "a condition", holds, fails);
        Typed { ty: Type::Bool, value: self.choice(self.rules.word, test, |_, holds| Value::small(holds.into())) }
    }

    #[inline(never)]
    fn conditional(&mut self, [condition, if_true, if_false]: [&Expr; 3]) -> Typed {
        let mut types = [Type::Unknown; 2];
        let test = |this: &mut Self, holds, fails| this.condition(condition, "the condition of `?:`", holds, fails);
        let value = self.choice(self.rules.word, test, |this, holds| {
            let alternative = this.expression(if holds { if_true } else { if_false });
            types[usize::from(!holds)] = alternative.ty;
            alternative.value
        });
        if Self::is_mismatch(types[0], types[1]) {
            let problem = mismatch(if_false.span, "the second alternative of `?:`", types[0], types[1]);
            self.context
                .report(Problem { help: None, ..problem.related(if_true.span, format!("the first is {}", types[0])) });
        }
        if types[0] == types[1] { Typed { ty: types[0], value } } else { Typed::UNKNOWN }
    }

    /// Goes to `holds` or to `fails`. `what` names the expression if it is no `bool`.
    pub fn condition(&mut self, expr: &Expr, what: &str, holds: Target, fails: Target) {
        match expr.kind {
            ExprKind::Not(operand) => self.condition(operand, "the operand of `!`", fails, holds),
            ExprKind::Chain(first, links) => self.chain_condition(first, links, what, holds, fails),
            _ => self.chain_condition(expr, &[], what, holds, fails),
        }
    }

    fn chain_condition(&mut self, first: &Expr, links: &[Link<Expr>], what: &str, holds: Target, fails: Target) {
        let test = match links.split_last() {
            Some((last, _)) if is_short_circuit(last) => {
                return self.short_circuit(first, links, last.operator, holds, fails);
            }
            Some((last, before)) if last.operator >= Kind::Less => {
                let left = self.chain(first, before);
                self.comparison(left, chain_span(first, before), last)
            }
            _ => {
                let Typed { ty, value } = self.chain(first, links);
                self.require(Type::Bool, ty, chain_span(first, links), what);
                Test::nonzero(self.rules.word, value)
            }
        };
        match first.kind {
            ExprKind::Call(_) => self.builder.branch_on_result(test, holds, fails),
            _ => self.builder.branch(test, holds, fails),
        }
    }

    /// A chain that ends in a run of `operator`, which is `&&` or `||`.
    fn short_circuit(&mut self, first: &Expr, links: &[Link<Expr>], operator: Kind, holds: Target, fails: Target) {
        let what = if operator == Kind::AndThen { "an operand of `&&`" } else { "an operand of `||`" };
        let run = links.iter().rev().take_while(|link| link.operator == operator).count();
        let (head, run) = links.split_at(links.len() - run);
        let mut previous = None;
        for link in run {
            let undecided = self.builder.target();
            let (holds, fails) = if operator == Kind::AndThen { (undecided, fails) } else { (holds, undecided) };
            match previous.replace(link.operand) {
                None if head.is_empty() => self.condition(first, what, holds, fails),
                None => self.chain_condition(first, head, what, holds, fails),
                Some(operand) => self.condition(operand, what, holds, fails),
            }
            self.builder.bind(undecided);
        }
        if let Some(last) = previous {
            self.condition(last, what, holds, fails);
        }
    }
}
