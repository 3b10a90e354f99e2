//! Loops whose counters step over their limits for ever, which no pass may delete or replace by a formula.

use super::Kernel;
use super::counting::Run;
use super::writing::Header;
use crate::tree::Operator::{self, *};
use crate::tree::{Expr, Type};

pub fn endless(kernel: &mut Kernel) -> Option<()> {
    let ty = kernel.integer_type();
    let (test, Run { start, limit, step }) = course(kernel, &ty);
    let numbers = [start, limit, step];
    let callee = kernel.helper(&[ty.clone(), ty.clone(), ty.clone()], &ty, |kernel, parameters| {
        let [start, limit, stride] = std::array::from_fn(|position| match kernel.dice.percent(55) {
            true => Expr::constant(&ty, numbers[position]),
            false => parameters[position].clone(),
        });
        let total = kernel.temporary(Expr::constant(&ty, 0));
        // Enough work that the function may be left as a call.
        for _ in 0..kernel.dice.pick(&[0, 0, 320]) {
            kernel.set(&total, &total * &total + &parameters[0]);
        }
        kernel.iterate(Header { start, offset: 0, test, limit, advance: Add, stride }, None, |kernel, counter| {
            let terms = [Expr::constant(&ty, 1), counter.clone(), counter * counter, &total * &total + counter];
            kernel.modify(&total, Add, kernel.dice.pick(&terms))
        });
        kernel.answer(total)
    });
    let (arguments, total) = (numbers.map(|number| kernel.input_from(&ty, |_| number)), kernel.accumulator(&ty));
    let call = |kernel: &mut Kernel| {
        let outcome = kernel.temporary(callee.call(arguments));
        kernel.dice.percent(30).then(|| kernel.modify(&total, Add, outcome));
    };
    if kernel.dice.percent(30) {
        let rounds = kernel.extent(1, 3).expr;
        return kernel.count(&rounds, |kernel, _| call(kernel));
    }
    call(kernel);
    Some(())
}

/// A counter comes to every value that has its start's remainder by the largest power of two in its step.
fn course(kernel: &Kernel, ty: &Type) -> (Operator, Run) {
    let step = kernel.dice.pick(&[1, 1, 2, 2, 3, 4, 6, 8, 0]) * kernel.dice.pick(&[1_i64, 1, -1]);
    let start = kernel.dice.among(-3..=8);
    let (lowest, highest) = match step & -step {
        0 => (start, start),
        spacing => (ty.smallest() + start.rem_euclid(spacing), ty.largest() - spacing + 1 + start.rem_euclid(spacing)),
    };
    let mut tests = Vec::new();
    if step >= 0 {
        tests.push((LessOrEqual, highest));
        tests.extend((highest < ty.largest()).then(|| (Less, highest + 1)));
    }
    if step <= 0 {
        tests.push((GreaterOrEqual, lowest));
        tests.extend((lowest > ty.smallest()).then(|| (Greater, lowest - 1)));
    }
    tests.extend((step % 2 == 0).then_some((Unequal, start + 10 * step + 1)));
    let (test, limit) = kernel.dice.pick(&tests);
    (test, Run { start, limit, step })
}
