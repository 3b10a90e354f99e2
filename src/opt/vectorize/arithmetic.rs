//! Writes scalar operations on whole vectors, with the few that AVX2 has. Most of the gaps are in 64-bit lanes.

use crate::ir::{Cond, Flags, Function, Inst, Magic, Op, Type, Value, Writer, log2, magic};
use crate::opt::analysis::reductions::extremum;

const WIDE: Type = Type::I64x4;
const NARROW: Type = Type::I32x8;
/// A 64-bit dividend is taken to be a signed number of this many bits. With a large divisor it hardly ever is.
pub const SPECULATED_BITS: u32 = 31;
const LARGEST_SPECULATED_DIVISOR: i64 = 1 << 16;

/// The micro-operations that one vector of an instruction takes, if it can be written at all.
pub fn cost(function: &Function, inst: &Inst) -> Option<u32> {
    let (is_wide, constant) = (inst.ty == Type::I64, function.constant(inst.right()));
    Some(match inst.op {
        Op::Add | Op::Sub | Op::And | Op::Or | Op::Xor | Op::SignExtend => 1,
        Op::Shl | Op::Shr | Op::Sar => {
            u32::from(constant.is_none()) + if is_wide && inst.op == Op::Sar { 3 } else { 1 }
        }
        Op::Mul if is_wide => {
            if constant.is_some() {
                5
            } else {
                8
            }
        }
        Op::Mul | Op::ZeroExtend | Op::Truncate | Op::Compare => 2,
        Op::Select if !is_wide && extremum(inst).is_some() => 1,
        Op::Select => 3,
        Op::Div | Op::Rem => match constant {
            Some(divisor) if log2(divisor).is_some() => 6,
            Some(divisor) if is_wide => (3..=LARGEST_SPECULATED_DIVISOR).contains(&divisor).then_some(11)?,
            Some(_) => 9,
            None => (!is_wide).then_some(30)?,
        },
        _ => return None,
    })
}

/// Whether an instruction is right only for a first operand of [`SPECULATED_BITS`].
pub fn is_speculative(function: &Function, inst: &Inst) -> bool {
    inst.op.is_division() && inst.ty == Type::I64 && function.constant(inst.right()).and_then(log2).is_none()
}

/// `a op b`, where `op` may also be `Min` or `Max`.
pub fn binary(writer: &mut Writer, op: Op, ty: Type, flags: Flags, a: Value, b: Value) -> Value {
    match op {
        Op::Add => add(writer, ty, a, b),
        Op::Mul => multiply(writer, ty, a, b),
        Op::Shl | Op::Shr | Op::Sar => {
            let count = writer.binary(Op::And, ty, b, Value::small(ty.bits() as i32 - 1));
            shift(writer, op, ty, a, count)
        }
        Op::Div => divide(writer, ty, flags, a, b),
        Op::Rem => {
            let quotient = divide(writer, ty, flags, a, b);
            let is_narrow = ty == WIDE && writer.function.constant(b).and_then(log2).is_none();
            let product =
                if is_narrow { writer.binary(Op::MulEven, ty, quotient, b) } else { multiply(writer, ty, quotient, b) };
            writer.binary(Op::Sub, ty, a, product)
        }
        Op::Min | Op::Max if ty == WIDE => {
            let is_greater = writer.binary(Op::Greater, ty, a, b);
            if op == Op::Max { writer.blend(ty, is_greater, a, b) } else { writer.blend(ty, is_greater, b, a) }
        }
        _ => writer.binary(op, ty, a, b),
    }
}

/// The mask of a test, and whether that is the mask of its negation instead.
pub fn compare(writer: &mut Writer, cond: Cond, ty: Type, mut operands: [Value; 2]) -> (Value, bool) {
    if matches!(cond, Cond::Below | Cond::BelowEq | Cond::Above | Cond::AboveEq) {
        let sign = writer.constant(ty.min());
        operands = operands.map(|operand| writer.binary(Op::Xor, ty, operand, sign));
    }
    let [a, b] = operands;
    match cond {
        Cond::Eq | Cond::Ne => (writer.binary(Op::Equal, ty, a, b), cond == Cond::Ne),
        Cond::Gt | Cond::Above => (writer.binary(Op::Greater, ty, a, b), false),
        Cond::Le | Cond::BelowEq => (writer.binary(Op::Greater, ty, a, b), true),
        Cond::Lt | Cond::Below => (writer.binary(Op::Greater, ty, b, a), false),
        Cond::Ge | Cond::AboveEq => (writer.binary(Op::Greater, ty, b, a), true),
    }
}

/// A blend. If one side is the other plus something, only that is masked, so that a sum waits for one addition.
pub fn blend(writer: &mut Writer, ty: Type, mask: Value, if_set: Value, if_clear: Value) -> Value {
    for (changed, kept, keep) in [(if_set, if_clear, Op::And), (if_clear, if_set, Op::AndNot)] {
        let Some(sum) = changed.is_inst().then(|| writer.function[changed]) else { continue };
        let (op, [a, b]) = (sum.op, sum.pair());
        if matches!(op, Op::Add | Op::Sub) && (a == kept || (op, b) == (Op::Add, kept)) {
            let gain = if a == kept { b } else { a };
            if (op, keep, gain) == (Op::Add, Op::And, Value::ONE) {
                return writer.binary(Op::Sub, ty, kept, mask);
            }
            let gain = writer.binary(keep, ty, mask, gain);
            return writer.binary(op, ty, kept, gain);
        }
    }
    writer.blend(ty, mask, if_set, if_clear)
}

/// A comparison is a negated mask, which can simply be subtracted.
fn add(writer: &mut Writer, ty: Type, a: Value, b: Value) -> Value {
    let negated =
        |value| writer.function.defined_by(value, Op::Sub).filter(|inst| inst.left() == Value::ZERO).map(Inst::right);
    match (negated(a), negated(b)) {
        (_, Some(b)) => writer.binary(Op::Sub, ty, a, b),
        (Some(a), _) => writer.binary(Op::Sub, ty, b, a),
        _ => writer.binary(Op::Add, ty, a, b),
    }
}

fn shift(writer: &mut Writer, op: Op, ty: Type, a: Value, count: Value) -> Value {
    if (op, ty) != (Op::Sar, WIDE) {
        return writer.binary(op, ty, a, count);
    }
    let sign = writer.constant(i64::MIN);
    let [shifted, sign] = [a, sign].map(|value| writer.binary(Op::Shr, ty, value, count));
    let flipped = writer.binary(Op::Xor, ty, shifted, sign);
    writer.binary(Op::Sub, ty, flipped, sign)
}

fn shift_by(writer: &mut Writer, op: Op, ty: Type, a: Value, count: u32) -> Value {
    shift(writer, op, ty, a, Value::small(count as i32))
}

pub fn multiply(writer: &mut Writer, ty: Type, a: Value, b: Value) -> Value {
    let function = &writer.function;
    let (a, b) = if function.constant(a).is_some() { (b, a) } else { (a, b) };
    let constant = function.constant(b);
    let is_narrow = |value: Value| match function.constant(value) {
        Some(constant) => Type::I32.wrap(constant) == constant,
        None => matches!(function[value].op, Op::ExtendLow | Op::ExtendHigh),
    };
    if function.constant(a).is_some()
        || constant.is_some_and(|factor| factor.unsigned_abs() <= 1 || log2(factor).is_some())
    {
        return writer.binary(Op::Mul, ty, a, b);
    }
    if ty == WIDE && is_narrow(a) && is_narrow(b) {
        return writer.binary(Op::MulEven, ty, a, b);
    }
    for (op, nearby) in [(Op::Add, -1), (Op::Sub, 1)] {
        if let Some(exponent) = constant.and_then(|factor| log2(factor.checked_add(nearby)?)) {
            let shifted = shift_by(writer, Op::Shl, ty, a, exponent as u32);
            return writer.binary(op, ty, shifted, a);
        }
    }
    if ty == NARROW {
        return writer.binary(Op::Mul, ty, a, b);
    }
    let [a_high, b_high] = [a, b].map(|value| shift_by(writer, Op::Shr, ty, value, 32));
    let [low, first, second] = [(a, b), (a_high, b), (a, b_high)]
        .map(|(a, b)| if b == Value::ZERO { b } else { writer.binary(Op::MulEvenUnsigned, ty, a, b) });
    let middle = writer.binary(Op::Add, ty, first, second);
    let middle = shift_by(writer, Op::Shl, ty, middle, 32);
    writer.binary(Op::Add, ty, low, middle)
}

fn divide(writer: &mut Writer, ty: Type, flags: Flags, a: Value, b: Value) -> Value {
    let Some(divisor) = writer.function.constant(b).filter(|divisor| divisor.unsigned_abs() > 1) else {
        return writer.binary(Op::Div, ty, a, b);
    };
    let is_natural = flags.has(Flags::NON_NEGATIVE);
    let sign = if is_natural { Value::ZERO } else { writer.binary(Op::Greater, ty, Value::ZERO, a) };
    let (magnitude, right) = (divisor.unsigned_abs(), if is_natural { Op::Shr } else { Op::Sar });
    let quotient = if magnitude.is_power_of_two() {
        let bias = shift_by(writer, Op::Shr, ty, sign, ty.bits() - magnitude.trailing_zeros());
        let biased = writer.binary(Op::Add, ty, a, bias);
        shift_by(writer, right, ty, biased, magnitude.trailing_zeros())
    } else {
        let floor = if ty == WIDE {
            let Magic { multiplier, shift } = magic(magnitude, SPECULATED_BITS);
            let multiplier = writer.constant(multiplier as i64);
            let product = writer.binary(Op::MulEven, ty, a, multiplier);
            shift_by(writer, right, ty, product, shift)
        } else {
            let Magic { multiplier, shift } = magic(magnitude, 32);
            let high = multiply_high(writer, a, multiplier as u32);
            shift_by(writer, right, ty, high, shift - 32)
        };
        writer.binary(Op::Sub, ty, floor, sign)
    };
    if divisor < 0 { writer.binary(Op::Sub, ty, Value::ZERO, quotient) } else { quotient }
}

/// The upper halves of the products of signed 32-bit lanes and an unsigned constant.
fn multiply_high(writer: &mut Writer, a: Value, multiplier: u32) -> Value {
    let (even, signed) = (writer.bitcast(WIDE, a), writer.constant((multiplier as i32).into()));
    let odd = shift_by(writer, Op::Shr, WIDE, even, 32);
    let [even, odd] = [even, odd].map(|lanes| writer.binary(Op::MulEven, WIDE, lanes, signed));
    let even = shift_by(writer, Op::Shr, WIDE, even, 32);
    let [even, odd] = [even, odd].map(|products| writer.bitcast(NARROW, products));
    let is_odd = writer.pattern(NARROW, [0, -1, 0, -1, 0, -1, 0, -1]);
    let high = writer.blend(NARROW, is_odd, odd, even);
    // Taken as signed, such a multiplier was 2^32 too small.
    writer.binary(Op::Add, NARROW, high, if (multiplier as i32) < 0 { a } else { Value::ZERO })
}
