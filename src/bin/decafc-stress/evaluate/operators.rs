//! What the binary operators compute.

use super::{Machine, Ruling, Step, Value};
use crate::tree::Expr;
use crate::tree::Operator::{self, *};

impl<'p> Machine<'p> {
    /// `site` has the type of the result.
    #[inline]
    pub(super) fn apply(&mut self, operator: Operator, site: &'p Expr, left: Value, right: Value) -> Step<'p, Value> {
        let (Value::Integer(a), Value::Integer(b)) = (left, right) else {
            return Ok(Value::Integer(((left == right) == (operator == Equal)).into()));
        };
        Ok(Value::Integer(match operator {
            Add => self.wrap(a.overflowing_add(b), site),
            Subtract => self.wrap(a.overflowing_sub(b), site),
            Multiply => self.wrap(a.overflowing_mul(b), site),
            Divide | Remainder => self.divide(operator, site, a, b)?,
            ShiftLeft | ShiftRight | ShiftRightSigned => self.shift(operator, site, a, b),
            BitAnd | And => a & b,
            BitOr | Or => a | b,
            Less => (a < b).into(),
            LessOrEqual => (a <= b).into(),
            Greater => (a > b).into(),
            GreaterOrEqual => (a >= b).into(),
            Equal => (a == b).into(),
            Unequal => (a != b).into(),
        }))
    }

    #[inline]
    fn wrap(&mut self, (result, has_overflowed): (i64, bool), site: &'p Expr) -> i64 {
        let wrapped = site.ty.wrap(result);
        if has_overflowed || wrapped != result {
            self.rely(Ruling::Wrapping, Some(site));
        }
        wrapped
    }

    fn divide(&mut self, operator: Operator, site: &'p Expr, dividend: i64, divisor: i64) -> Step<'p, i64> {
        if divisor == 0 {
            return Err(self.failed_check(Ruling::DivisorCheck, site, &[]));
        }
        if divisor == -1 && dividend == site.ty.smallest() {
            self.rely(Ruling::DivisionOverflow, Some(site));
        }
        let (dialect, remainder) = (self.program.dialect, dividend.wrapping_rem(divisor));
        let opposes_divisor = remainder.signum() == -divisor.signum();
        if operator == Remainder {
            return Ok(if opposes_divisor && dialect.remainder_follows_divisor {
                remainder + divisor
            } else {
                remainder
            });
        }
        if opposes_divisor && !dialect.guarantees.truncated_quotients {
            self.rely(Ruling::NegativeOperand, Some(site));
        }
        Ok(site.ty.wrap(dividend.wrapping_div(divisor)))
    }

    fn shift(&mut self, operator: Operator, site: &'p Expr, value: i64, count: i64) -> i64 {
        let bits = site.ty.bits();
        let distance = count as u32 & (bits - 1);
        if i64::from(distance) != count {
            self.rely(Ruling::ShiftCount, Some(site));
        }
        if operator == ShiftRight && value < 0 && !self.program.dialect.guarantees.logical_shift {
            self.rely(Ruling::NegativeOperand, Some(site));
        }
        site.ty.wrap(match operator {
            ShiftLeft => value << distance,
            ShiftRight => ((value as u64 & (u64::MAX >> (64 - bits))) >> distance) as i64,
            _ => value >> distance,
        })
    }
}
