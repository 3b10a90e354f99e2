//! What the binary operators compute.

use super::{Machine, Step, Value};
use crate::tree::Operator::{self, *};
use crate::tree::Type;

impl<'p> Machine<'p> {
    /// `ty` is the type of the result.
    pub(super) fn apply(&self, operator: Operator, ty: &Type, left: Value, right: Value) -> Step<'p, Value> {
        let (Value::Integer(a), Value::Integer(b)) = (left, right) else {
            return Ok(Value::Integer(((left == right) == (operator == Equal)).into()));
        };
        let shift = b as u32 & (ty.bits() - 1);
        let result = match operator {
            Add => a.wrapping_add(b),
            Subtract => a.wrapping_sub(b),
            Multiply => a.wrapping_mul(b),
            Divide | Remainder if b == 0 => return Err(self.failed_check()),
            Divide => a.wrapping_div(b),
            Remainder => {
                let remainder = a.wrapping_rem(b);
                let opposes_divisor = remainder.signum() == -b.signum();
                if opposes_divisor && self.program.dialect.remainder_follows_divisor {
                    remainder + b
                } else {
                    remainder
                }
            }
            ShiftLeft => a << shift,
            ShiftRight => ((a as u64 & (u64::MAX >> (64 - ty.bits()))) >> shift) as i64,
            ShiftRightSigned => a >> shift,
            BitAnd | And => a & b,
            BitOr | Or => a | b,
            Less => (a < b).into(),
            LessOrEqual => (a <= b).into(),
            Greater => (a > b).into(),
            GreaterOrEqual => (a >= b).into(),
            Equal => (a == b).into(),
            Unequal => (a != b).into(),
        };
        Ok(Value::Integer(ty.wrap(result)))
    }
}
