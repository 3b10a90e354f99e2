//! Functions that a kernel's loops call: small ones to inline, pure ones to move or drop, and large ones to specialise.

use super::super::require;
use super::Kernel;
use crate::tree::Operator::{self, *};
use crate::tree::{Expr, Type};

impl Kernel<'_> {
    /// A new function of two numbers, such as their minimum or their distance.
    pub(super) fn small_function(&mut self, ty: &Type) -> Expr {
        self.helper(&[ty.clone(), ty.clone()], ty, |kernel, parameters| {
            let [x, y] = parameters else { unreachable!("there are two") };
            let test = kernel.dice.pick(&Operator::ORDERINGS);
            let (condition, then, otherwise) = match kernel.dice.among(1..=5) {
                1 => (x.apply(test, 0), -x, x.clone()),
                2 => (x.apply(test, y), x - y, y - x),
                3 => {
                    kernel.when(x.below(0), |kernel| kernel.answer(Expr::constant(ty, 0)));
                    (x.above(255), Expr::constant(ty, 255), x.clone())
                }
                _ => (x.apply(test, y), x.clone(), y.clone()),
            };
            kernel.when(condition, |kernel| kernel.answer(then));
            kernel.answer(otherwise)
        })
    }
}

/// A call in a loop that gives the same result each time, unless the callee has an effect or sees one of the loop's.
pub fn invariant_call(kernel: &mut Kernel) -> Option<()> {
    let (int, ty) = (kernel.int(), kernel.integer_type());
    let (global, table) = (kernel.global(Expr::constant(&ty, 0)), kernel.global_array(&ty, 9));
    kernel.results.extend([global.clone(), table.clone()]);
    let (flaw, is_recursive) = (kernel.dice.among(1..=12), kernel.dice.percent(40));
    let types = [int.clone(), ty.clone()];
    let itself = kernel.next_helper(0, &types, &ty);
    let callee = kernel.helper(&types, &ty, |kernel, parameters| {
        let [count, seed] = parameters else { unreachable!("there are two") };
        let value = kernel.temporary(seed + 1);
        let step = |kernel: &mut Kernel, i: &Expr| {
            // Enough work that the function may be left as a call.
            for _ in 0..kernel.dice.pick(&[1, 1, 12, 45]) {
                kernel.set(&value, &value * (&value * 2 + 1) + i);
            }
            match flaw {
                1..=2 => kernel.modify(&value, Add, &global),
                3..=4 => kernel.modify(&value, Add, table.cell(i)),
                5 => kernel.modify(&global, Add, 1),
                6 if kernel.dialect.has(Divide) => kernel.modify(&value, Add, &value / seed),
                7 => kernel.when(i.equals(2), |kernel| kernel.show(seed)),
                _ => None,
            }
        };
        if is_recursive {
            kernel.when(count.above(0), |kernel| {
                step(kernel, &(count - 1));
                kernel.set(&value, itself.call([count - 1, seed.clone()]) - &value * 3)
            });
        } else {
            kernel.count(count, step);
        }
        kernel.answer(value)
    });
    let (rounds, total) = (kernel.extent(0, 5), kernel.accumulator(&ty));
    // A call that would fail does no harm in a loop that does not run.
    let is_doomed = kernel.is_doomed;
    let unless_run = |kernel: &Kernel, harmful: i64, harmless: i64| -> Vec<i64> {
        let choose =
            |rounds: &i64| if *rounds == 0 || (is_doomed && kernel.dice.percent(30)) { harmful } else { harmless };
        rounds.values.iter().map(choose).collect()
    };
    let count = kernel.input(&int, &unless_run(kernel, 12, kernel.dice.among(3..=8)));
    let seed = kernel.input(&ty, &unless_run(kernel, 0, kernel.dice.among(1..=50)));
    kernel.count(&rounds.expr, |kernel, round| {
        for _ in 0..kernel.dice.among(1..=2) {
            let seed = if kernel.dice.percent(15) { &seed + round } else { seed.clone() };
            let outcome = kernel.temporary(callee.clone().call([count.clone(), seed]));
            kernel.dice.percent(70).then(|| kernel.set(&total, &total * 31 + outcome));
            match kernel.dice.among(1..=4) {
                1 => kernel.modify(&global, Add, 3),
                2 => kernel.modify(&table.cell(round), Add, 3),
                _ => None,
            };
        }
    })
}

/// A large function that each call gives its own divisor, bound, flag or function, mostly as constants.
pub fn constant_arguments(kernel: &mut Kernel) -> Option<()> {
    require(!kernel.style.is_portable)?;
    let (int, ty, length) = (kernel.int(), kernel.integer_type(), kernel.dice.among(4..=24));
    let numbers = kernel.global_array(&ty, length);
    let contents = kernel.contents;
    kernel.fill_with(&numbers, contents);
    kernel.results.push(numbers.clone());
    let functions = [(); 2].map(|()| kernel.small_function(&ty));
    let mut types = vec![int.clone(), ty.clone(), Type::Bool];
    types.extend(kernel.dialect.has_structs.then(|| functions[0].ty.clone()));
    let itself = kernel.next_helper(0, &types, &ty);
    let callee = kernel.helper(&types, &ty, |kernel, parameters| {
        let [bound, divisor, flag, ..] = parameters else { unreachable!("there are three at least") };
        let (total, combine) = (kernel.temporary(divisor + bound), parameters.get(3).unwrap_or(&functions[0]));
        let i = kernel.temporary(Expr::constant(&int, 0));
        kernel.repeat_while(i.below(bound), |kernel| {
            for _ in 0..kernel.dice.among(1..=14) {
                let (cell, operator) = (numbers.cell(&i), kernel.dice.pick(&kernel.dialect.arithmetic[2..]));
                let term = (&cell + &total).apply(operator, divisor);
                match kernel.dice.among(1..=3) {
                    1 => kernel.when(flag.clone(), |kernel| kernel.modify(&cell, Add, term)),
                    2 => kernel.modify(&total, Add, combine.clone().call([term, cell])),
                    _ => kernel.set(&total, &total * 3 + term),
                };
            }
            kernel.modify(&i, Add, 1)
        });
        if kernel.dice.percent(40) {
            let mut arguments = parameters.to_vec();
            arguments[0] = bound - 9;
            arguments[2] = kernel.dice.pick(&[flag.clone(), flag.clone(), !flag.clone()]);
            kernel.when(bound.above(0), |kernel| kernel.modify(&total, Add, itself.call(arguments)));
        }
        kernel.answer(total)
    });
    let total = kernel.accumulator(&ty);
    for _ in 0..kernel.dice.among(2..=4) {
        let divisor = Expr::constant(&ty, kernel.dice.pick(&[1, 2, 10, 10, 256, 7, -1, -3]));
        let bound = kernel.input_among(&int, 0..=length);
        let arguments = [bound, divisor, kernel.constant(&Type::Bool), kernel.dice.pick(&functions)];
        kernel.set(&total, &total * 31 + callee.clone().call(arguments.into_iter().take(types.len())));
    }
    Some(())
}
