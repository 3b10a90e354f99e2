//! The run-time checks of `--sanitize` that need to know no language: overflow and shift counts.
//!
//! They are plain IR, so they work at every level, and the optimiser can remove those that it proves.

use std::ops::RangeInclusive;

use crate::ir::{Builder, Cond, Inst, Op, Test, Trap, Type, Value};

/// Unless `test` holds, stops the program with an error about the two values that `subjects` gives, of type `ty`.
pub fn fail_unless(
    builder: &mut Builder,
    test: Test,
    (trap, ty): (Trap, Type),
    subjects: impl FnOnce(&mut Builder) -> [Value; 2],
) {
    if builder.fold_test(test) == Err(true) {
        return;
    }
    let (holds, fails) = (builder.target(), builder.target());
    builder.branch(test, holds, fails);
    builder.bind(fails);
    let [a, b] = subjects(builder);
    builder.leave(Inst { trap, ..Inst::new(Op::Fail, ty, a, b) });
    builder.bind(holds);
}

/// Stops the program with `message`, which takes the place of a string literal at the current position.
pub fn fail_with(builder: &mut Builder, message: &str) {
    let text = builder.string(builder.position, |bytes| bytes.extend(message.bytes()));
    builder.leave(Inst { trap: Trap::Described, ..Inst::unary(Op::Fail, Type::I64, text) });
}

pub fn check_shift(builder: &mut Builder, ty: Type, count: Value) {
    builder.check(Test::new(Cond::Below, ty, count, Value::small(ty.bits() as i32)), Trap::Shift);
}

pub fn check_negation(builder: &mut Builder, ty: Type, operand: Value) {
    let smallest = builder.constant(ty.min());
    builder.check(Test::new(Cond::Ne, ty, operand, smallest), Trap::Negation);
}

/// Stops the program unless the 64 bits of `wide` fit in 32.
pub fn check_narrowing(builder: &mut Builder, wide: Value) {
    let (_, test) = narrowed(builder, wide);
    builder.check(test, Trap::Narrowing);
}

/// Stops the program before it divides the smallest integer by -1. The processor refuses the remainder too.
pub fn check_division(builder: &mut Builder, op: Op, ty: Type, a: Value, b: Value) {
    if builder.function.constant(b).is_some_and(|divisor| divisor != -1) {
        return;
    }
    let smallest = builder.constant(ty.min());
    let differences = [builder.binary(Op::Xor, ty, a, smallest), builder.binary(Op::Add, ty, b, Value::ONE)];
    let either = builder.binary(Op::Or, ty, differences[0], differences[1]);
    let trap = if op == Op::Div { Trap::Quotient } else { Trap::Remainder };
    fail_unless(builder, Test::nonzero(ty, either), (trap, ty), |_| [a, Value::ZERO]);
}

/// The sum, difference or product of `a` and `b`. The program stops unless it is exact.
pub fn exact(builder: &mut Builder, op: Op, ty: Type, a: Value, b: Value) -> Value {
    let constants = (builder.function.constant(a), builder.function.constant(b));
    if (op, ty, constants) == (Op::Mul, Type::I32, (None, None)) {
        let [wide_a, wide_b] = [a, b].map(|factor| builder.convert(Op::SignExtend, factor));
        let wide = builder.binary(op, Type::I64, wide_a, wide_b);
        let (product, test) = narrowed(builder, wide);
        fail_unless(builder, test, (Trap::Product, ty), |_| [a, b]);
        return product;
    }
    let result = builder.binary(op, ty, a, b);
    let test = match constants {
        (_, Some(known)) => is_within(builder, ty, a, safe_operands(op, ty, known, false)),
        (Some(known), _) => is_within(builder, ty, b, safe_operands(op, ty, known, true)),
        _ if op == Op::Mul => is_exact_long_product(builder, a, b, result),
        _ => {
            // A sum is wrong if its sign differs from those of both its terms. In a difference, `a` is the sum.
            let (sum, terms) = if op == Op::Add { (result, [a, b]) } else { (a, [result, b]) };
            let [first, second] = terms.map(|term| builder.binary(Op::Xor, ty, sum, term));
            Test::new(Cond::Ge, ty, builder.binary(Op::And, ty, first, second), Value::ZERO)
        }
    };
    let trap = match op {
        Op::Add => Trap::Sum,
        Op::Sub => Trap::Difference,
        _ => Trap::Product,
    };
    fail_unless(builder, test, (trap, ty), |_| [a, b]);
    result
}

/// The values of one operand for which `op` does not overflow, where the other is `known`.
fn safe_operands(op: Op, ty: Type, known: i64, is_known_first: bool) -> RangeInclusive<i64> {
    let [min, max, known] = [ty.min(), ty.max(), known].map(i128::from);
    let (low, high) = match op {
        Op::Add => (min - known, max - known),
        Op::Sub if is_known_first => (known - max, known - min),
        Op::Sub => (min + known, max + known),
        _ if known > 0 => (min / known, max / known),
        _ if known < 0 => (max / known, min / known),
        _ => (min, max),
    };
    low.max(min) as i64..=high.min(max) as i64
}

fn is_within(builder: &mut Builder, ty: Type, value: Value, range: RangeInclusive<i64>) -> Test {
    let (low, high) = range.into_inner();
    match (low == ty.min(), high == ty.max()) {
        (true, true) => Test::nonzero(ty, Value::ONE),
        (true, false) => Test::new(Cond::Le, ty, value, builder.constant(high)),
        (false, true) => Test::new(Cond::Ge, ty, value, builder.constant(low)),
        (false, false) => {
            let [start, count] = [low, ty.wrap(high.wrapping_sub(low).wrapping_add(1))].map(|n| builder.constant(n));
            Test::new(Cond::Below, ty, builder.binary(Op::Sub, ty, value, start), count)
        }
    }
}

/// The low half of `wide`, and the test that it has the same value.
fn narrowed(builder: &mut Builder, wide: Value) -> (Value, Test) {
    let narrow = builder.convert(Op::Truncate, wide);
    (narrow, Test::new(Cond::Eq, Type::I64, wide, builder.convert(Op::SignExtend, narrow)))
}

fn is_exact_long_product(builder: &mut Builder, a: Value, b: Value, product: Value) -> Test {
    let ty = Type::I64;
    // The upper half of the signed product must only repeat the sign of the lower. It is that of the unsigned one,
    // less each factor whose partner is negative.
    let sign = |builder: &mut Builder, value| builder.binary(Op::Sar, ty, value, Value::small(63));
    let mut high = builder.binary(Op::MulHigh, ty, a, b);
    for (factor, partner) in [(a, b), (b, a)] {
        let mask = sign(builder, partner);
        let excess = builder.binary(Op::And, ty, factor, mask);
        high = builder.binary(Op::Sub, ty, high, excess);
    }
    Test::new(Cond::Eq, ty, high, sign(builder, product))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn safe_operands_end_exactly_where_overflow_begins() {
        for ty in [Type::I32, Type::I64] {
            let (min, max) = (ty.min(), ty.max());
            for known in [min, min + 1, -46341, -3, -2, -1, 0, 1, 2, 3, 46341, max - 1, max] {
                for (op, is_known_first) in [(Op::Add, false), (Op::Sub, false), (Op::Sub, true), (Op::Mul, false)] {
                    let fits = |other: i128| {
                        let (a, b) = if is_known_first { (known.into(), other) } else { (other, i128::from(known)) };
                        let result = [(Op::Add, a + b), (Op::Sub, a - b)].into_iter().find(|pair| pair.0 == op);
                        let range = i128::from(min)..=max.into();
                        range.contains(&other) && range.contains(&result.map_or(a * b, |pair| pair.1))
                    };
                    let (low, high) = safe_operands(op, ty, known, is_known_first).into_inner();
                    let verdicts = [i128::from(low) - 1, low.into(), high.into(), i128::from(high) + 1].map(fits);
                    assert_eq!(verdicts, [false, true, true, false], "{op:?} {ty:?} {known} {is_known_first}");
                }
            }
        }
    }
}
