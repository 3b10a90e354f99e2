//! Statements that behave differently in a loop's first or last few trips, which peeling sets apart.

use super::{Axis, Kernel, Sweep, reductions};
use crate::tree::Expr;
use crate::tree::Operator::*;

/// A neighbour of this trip's element, for which the edge or nothing stands in beyond the ends.
pub fn neighbour(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let Axis { counter, extent, .. } = sweep.axis().clone();
    let is_long_enough = |array: &Expr| array.ty.length() >= extent.most();
    let swept = kernel.dice.pick(&sweep.streams).array().filter(is_long_enough).filter(|_| kernel.dice.percent(40));
    let array = swept.unwrap_or_else(|| kernel.source(&sweep.lane, extent.most()));
    let (total, last) = (sweep.value(kernel, 0), &extent.expr - 1);
    let total = kernel.temporary(total);
    for _ in 0..kernel.dice.among(1..=3) {
        let distance = kernel.dice.pick(&[-1, -1, 1, 1, -2, 2, 3]);
        let (index, is_thorough) = (&counter + distance, kernel.dice.percent(30));
        let (checks_low, checks_high) = (distance < 0 || is_thorough, distance > 0 || is_thorough);
        if kernel.dice.percent(50) {
            let index = kernel.temporary(index);
            checks_low.then(|| kernel.improve(&index, Greater, Expr::constant(&last.ty, 0)));
            checks_high.then(|| kernel.improve(&index, Less, last.clone()));
            kernel.modify(&total, Add, array.cell(&index));
            continue;
        }
        let mut low = vec![index.at_least(0), index.above(-1), counter.at_least(-distance)];
        low.extend((distance == -1).then(|| counter.differs(0)));
        let mut high = vec![index.below(&extent.expr), index.at_most(&last), counter.below(&extent.expr - distance)];
        high.extend((distance == 1).then(|| counter.differs(&last)));
        let tests = [checks_low.then(|| kernel.dice.pick(&low)), checks_high.then(|| kernel.dice.pick(&high))];
        let is_inside = tests.into_iter().flatten().reduce(|all, test| all.binary(And, test))?;
        kernel.when(is_inside, |kernel| kernel.modify(&total, Add, array.cell(&index)));
    }
    if kernel.dice.percent(30) {
        return reductions::add(kernel, sweep, total);
    }
    let place = sweep.place(kernel);
    kernel.set(&place, total)
}

/// A second counter that stands still on some trips.
pub fn halting_counter(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (second, condition) = (kernel.accumulator(&sweep.lane), sweep.condition_on_counter(kernel));
    kernel.when(condition, |kernel| kernel.modify(&second, Add, kernel.dice.pick(&[1, 1, -1, 3])));
    let (place, value) = (sweep.place(kernel), sweep.value(kernel, 0));
    kernel.set(&place, value + second)
}
