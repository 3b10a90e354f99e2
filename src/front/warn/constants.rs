//! The values of constant expressions, where all the languages agree on them.

use crate::front::lex::token::Kind;
use crate::front::lower::control_flow::comparison;
use crate::source::{Problem, Span};

/// `None` if an operand is, or if the result could depend on the language's width or rounding.
pub fn binary(operator: Kind, a: Option<i64>, b: Option<i64>) -> Option<i64> {
    let (a, b) = (a?, b?);
    let result = match operator {
        Kind::Plus => a.checked_add(b),
        Kind::Minus => a.checked_sub(b),
        Kind::Star => a.checked_mul(b),
        Kind::Slash => a.checked_div(b),
        Kind::Percent if a >= 0 && b > 0 => Some(a % b),
        Kind::ShiftLeft if (0..31).contains(&b) => a.checked_mul(1 << b),
        Kind::ShiftRight | Kind::ShiftRightSigned if a >= 0 && (0..31).contains(&b) => Some(a >> b),
        Kind::And | Kind::AndThen | Kind::BitAnd => Some(a & b),
        Kind::Or | Kind::OrElse | Kind::BitOr => Some(a | b),
        _ => comparison(operator).map(|cond| cond.holds(a, b).into()),
    };
    narrow(result)
}

pub fn unary(operator: Kind, operand: Option<i64>) -> Option<i64> {
    match operator {
        Kind::Minus => binary(operator, Some(0), operand),
        Kind::Not => Some(operand? ^ 1),
        _ => Some(!operand?),
    }
}

/// `value`, if it fits in 32 bits.
pub fn narrow(value: Option<i64>) -> Option<i64> {
    value.filter(|&value| i32::try_from(value).is_ok())
}

/// A warning, unless `index` is inside an array of `length`.
pub fn out_of_bounds(span: Span, index: i64, length: i64) -> Option<Problem> {
    (!(0..length).contains(&index)).then(|| {
        let help = (index == length && length > 0).then(|| format!("the last element is number {}", length - 1));
        Problem::new(span, format!("index {index} is out of bounds for an array of length {length}")).maybe_help(help)
    })
}
