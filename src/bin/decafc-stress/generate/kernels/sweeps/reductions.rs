//! What a loop hands from one trip to the next in scalars.

use super::{Kernel, Sweep};
use crate::tree::Expr;
use crate::tree::Operator::{self, *};

pub fn sum(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let term = sweep.any_value(kernel);
    add(kernel, sweep, term)
}

/// Adds to a new sum, or to one that another statement adds to as well.
pub fn add(kernel: &mut Kernel, sweep: &mut Sweep, term: Expr) -> Option<()> {
    let total = kernel.dice.any(&sweep.sums).filter(|_| kernel.dice.percent(60)).cloned().unwrap_or_else(|| {
        let total =
            kernel.accumulator(&if kernel.dice.percent(70) { sweep.lane.clone() } else { kernel.integer_type() });
        sweep.sums.push(total.clone());
        // A sum that is looked at on the way is a prefix sum.
        sweep.temporaries.extend(kernel.dice.percent(6).then(|| total.clone()));
        total
    });
    match kernel.dice.among(1..=24) {
        1 => kernel.set(&total, term.cast(&total.ty) - &total),
        2 => kernel.set(&total, &total * kernel.dice.pick(&[31, 31, 7, 15, 17, 33, 2, -1]) + term),
        3..=5 => kernel.modify(&total, Subtract, term),
        6..=7 => {
            let other = sweep.value(kernel, 0);
            kernel.set(&total, &total + term - other)
        }
        8..=9 => {
            let other = sweep.value(kernel, 0);
            kernel.modify(&total, Add, term.cast(&total.ty) * other)
        }
        _ => kernel.modify(&total, Add, term),
    }
}

pub fn count(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let condition = sweep.condition(kernel);
    let term = if kernel.dice.percent(60) { Expr::constant(&sweep.lane, 1) } else { sweep.value(kernel, 1) };
    kernel.when(condition, |kernel| add(kernel, sweep, term))
}

pub fn extreme(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let candidate = sweep.value(kernel, kernel.dice.pick(&[0, 0, 1]));
    keep_extreme(kernel, sweep, candidate)
}

/// A minimum or a maximum, perhaps with its position. Whether the test is strict decides which of equals that is.
pub fn keep_extreme(kernel: &mut Kernel, sweep: &mut Sweep, candidate: Expr) -> Option<()> {
    let (ty, test) = (candidate.ty.clone(), kernel.dice.pick(&Operator::ORDERINGS));
    let worst = if matches!(test, Less | LessOrEqual) { ty.largest() } else { ty.smallest() };
    let first_value = if kernel.dice.percent(50) { Expr::constant(&ty, worst) } else { kernel.typical_input(&ty) };
    let best = kernel.result(first_value);
    sweep.temporaries.extend(kernel.dice.percent(5).then(|| best.clone()));
    if kernel.dice.percent(50) {
        return kernel.improve(&best, test, candidate);
    }
    let mut condition = candidate.apply(test, &best);
    if kernel.dice.percent(30) {
        condition = sweep.condition(kernel).binary(And, condition);
    }
    kernel.when(condition, |kernel| {
        kernel.set(&best, &candidate + i64::from(kernel.dice.percent(8)));
        for axis in &sweep.axes {
            let position = kernel.result(Expr::constant(&kernel.integer_type(), -1));
            let value = if kernel.dice.percent(85) { axis.counter.clone() } else { sweep.value(kernel, 0) };
            kernel.set(&position, value);
        }
    })
}

/// A product, bits that are gathered, or a flag that says whether any or all trips passed a test.
pub fn other_operator(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let operator = kernel.dice.pick(&[Multiply, BitAnd, BitOr, And, Or]);
    if !kernel.dialect.has(operator) {
        let condition = sweep.condition(kernel);
        let flag = kernel.result(Expr::constant(&condition.ty, i64::from(operator == And)));
        return match operator {
            And | Or => kernel.set(&flag, flag.apply(operator, condition)),
            _ => kernel.when(condition, |kernel| kernel.set(&flag, 1)),
        };
    }
    let total = kernel.result(Expr::constant(&sweep.lane, if operator == BitOr { 0 } else { -1 }));
    let value = sweep.value(kernel, 1);
    // An even factor would soon make the product 0.
    kernel.modify(&total, operator, if operator == Multiply { value * 2 + 1 } else { value })
}

/// A variable that looks like a reduction in each statement, but may not be one in all of them together.
pub fn mixed(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let total = kernel.accumulator(&sweep.lane);
    let (test, is_sum) = (kernel.dice.pick(&Operator::ORDERINGS), kernel.dice.percent(60));
    let contribute = |kernel: &mut Kernel| {
        let value = sweep.value(kernel, 0);
        if is_sum { kernel.modify(&total, Add, value) } else { kernel.improve(&total, test, value) }
    };
    contribute(kernel);
    let (value, condition) = (sweep.value(kernel, 0), sweep.condition(kernel));
    match kernel.dice.among(1..=9) {
        1 => kernel.when(condition, |kernel| kernel.set(&total, value)),
        2 => kernel.when(total.below(0), |kernel| kernel.set(&total, 0)),
        3 => kernel.improve(&total, test.mirrored(), value),
        4 => kernel.modify(&total, kernel.dice.pick(&kernel.dialect.arithmetic[..3]), value * 2 + 1),
        5 => kernel
            .when(total.apply(kernel.dice.pick(&Operator::EQUALITIES), &value), |kernel| kernel.set(&total, value)),
        6..=7 => {
            let partial = kernel.accumulator(&total.ty);
            kernel.set(&partial, &total);
            contribute(kernel)
        }
        _ => kernel.either(condition, contribute, |kernel| kernel.dice.percent(50).then(|| contribute(kernel))),
    };
    if kernel.dice.percent(50) { contribute(kernel) } else { Some(()) }
}

pub fn last_value(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (last, value) = (kernel.accumulator(&sweep.lane), sweep.value(kernel, 1));
    if kernel.dice.percent(50) {
        return kernel.set(&last, value);
    }
    let condition = sweep.condition(kernel);
    kernel.when(condition, |kernel| kernel.set(&last, value))
}

/// Each trip uses a value that the trip before has computed.
pub fn carried_value(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (previous, value) = (kernel.accumulator(&sweep.lane), sweep.value(kernel, 1));
    let place = sweep.place(kernel);
    if kernel.dice.percent(25) {
        kernel.set(&place, &previous);
        return kernel.set(&previous, value);
    }
    let current = kernel.temporary(value);
    kernel.set(&place, &current - &previous);
    if kernel.dice.percent(25) {
        let older = kernel.accumulator(&sweep.lane);
        add(kernel, sweep, older.clone());
        kernel.set(&older, &previous);
    }
    kernel.set(&previous, current)
}

/// A variable that keeps step with the counter, as a value or as an index.
pub fn second_counter(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (ty, most) = (kernel.integer_type(), sweep.axis().extent.most());
    if kernel.dice.percent(50) {
        let (second, step) = (kernel.accumulator(&ty), kernel.any_input(&ty));
        sweep.temporaries.push(second.clone());
        sweep.statements(kernel, 1);
        return kernel.modify(&second, Add, step);
    }
    // Outer loops may run this one several times.
    let trips =
        if sweep.axes.len() == 1 { 3 * most } else { sweep.axes.iter().map(|axis| axis.extent.most()).product() };
    let (step, value) = (kernel.dice.pick(&[1_i64, 1, 2, -1]), sweep.value(kernel, 1));
    let array = kernel.target(&sweep.lane, trips * step.abs());
    let next = kernel.result(Expr::constant(&kernel.int(), if step > 0 { 0 } else { trips - 1 }));
    kernel.set(&array.cell(&next), value);
    kernel.modify(&next, Add, step)
}
