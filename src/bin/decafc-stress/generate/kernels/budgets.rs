//! Code that has many of one thing, so that it falls on either side of a limit in the compiler, or runs out part-way.
//!
//! The counts are spread evenly over their logarithms, which finds the limits without knowing them.

use super::super::require;
use super::Kernel;
use crate::tree::Operator::*;
use crate::tree::{Expr, Statement};

pub fn any(kernel: &mut Kernel) -> Option<()> {
    require(!kernel.style.is_portable)?;
    let shapes = [invariants, invariants, live_values, globals, arrays, long_body, deep_nest, call_chain, joins, exits];
    kernel.dice.pick(&shapes)(kernel)
}

fn many(kernel: &Kernel, most: i64) -> i64 {
    let ceiling = (most >> kernel.dice.among(0..=i64::from(most.ilog2()) - 2)).max(2);
    kernel.dice.among(ceiling / 2..=ceiling)
}

/// More invariants than may be moved, and after them an access that is valid only under its condition.
fn invariants(kernel: &mut Kernel) -> Option<()> {
    let (int, count) = (kernel.int(), kernel.extent(1, 6));
    let [factor, dividend, divisor] = [0..=9, 0..=1_900_000_000, 1..=1_999_999_999].map(|range| {
        let values: Vec<_> = (0..kernel.calls).map(|_| kernel.dice.favouring_ends(range.clone())).collect();
        kernel.port(&int, super::Argument::Numbers(values))
    });
    let (total, table, flags) = (kernel.accumulator(&int), kernel.target(&int, 10), kernel.source(&int, count.most()));
    let tests = [dividend.at_least(0), dividend.below(2_000_000_000), divisor.above(0), divisor.below(2_000_000_000)];
    kernel.when(tests.into_iter().reduce(|all, test| all.binary(And, test))?, |kernel| {
        kernel.count(&count.expr, |kernel, i| {
            let products: Vec<_> = (0..kernel.dice.among(4..=60)).map(|n| &factor * (2 * n + 3)).collect();
            for some in products.chunks(8) {
                kernel.set(&total, some.iter().fold(&total + 1, |total, product| total * product));
            }
            let index = kernel
                .temporary(dividend.apply(if kernel.dialect.has(Remainder) { Remainder } else { BitAnd }, &divisor));
            // The compiler cannot tell that the sum is large wherever the index is.
            let is_valid = (&index + kernel.modulo(&flags.cell(i), 2)).below(8);
            kernel.when(is_valid, |kernel| kernel.modify(&table.cell(&index), Add, 1))
        })
    })
}

/// Sums that are all alive through a loop, which takes more scalar or vector registers than there are.
fn live_values(kernel: &mut Kernel) -> Option<()> {
    let (ty, count) = (kernel.integer_type(), kernel.extent(0, 45));
    let numbers = kernel.source(&ty, count.most());
    kernel.count(&count.expr, |kernel, i| {
        for _ in 0..many(kernel, 40) {
            let (total, term) = (kernel.accumulator(&ty), numbers.cell(i) * kernel.number(&ty) + kernel.number(&ty));
            if kernel.dice.percent(80) {
                kernel.modify(&total, Add, term)
            } else {
                kernel.improve(&total, Less, term)
            };
        }
    })
}

/// More globals and fixed elements than can be kept in registers, or than a search for earlier stores goes back.
fn globals(kernel: &mut Kernel) -> Option<()> {
    let (ty, int, count) = (kernel.integer_type(), kernel.int(), kernel.extent(0, 8));
    let (length, in_array) = (many(kernel, 100), kernel.dice.pick(&[0, 50, 100]));
    let array = kernel.target(&ty, length);
    let mut place = |index| match kernel.dice.percent(in_array) {
        true => array.cell(&Expr::constant(&int, index)),
        false => kernel.global(Expr::constant(&ty, 0)),
    };
    let mut places: Vec<_> = (0..length).map(&mut place).collect();
    kernel.results.extend(places.iter().filter(|place| place.operands.is_empty()).cloned());
    if kernel.dice.percent(40) {
        places.push(array.cell(&kernel.input_among(&int, 0..=length - 1)));
    }
    kernel.count(&count.expr, |kernel, i| {
        for place in kernel.dice.shuffled([&places[..], &places[..places.len() / 2]].concat()) {
            kernel.set(&place, kernel.dice.pick(&places) + i + 1);
        }
    })
}

/// More arrays than there are registers for their addresses, or tests for their overlap.
fn arrays(kernel: &mut Kernel) -> Option<()> {
    let (ty, count, lag) = (kernel.integer_type(), kernel.extent(2, 36), kernel.dice.among(0..=1));
    let arrays: Vec<_> = (0..many(kernel, 14)).map(|_| kernel.target(&ty, count.most() + 2)).collect();
    kernel.walk(1, &count.expr, 1, |kernel, i| {
        for array in &arrays {
            let shifted = i + kernel.input_among(&i.ty, 0..=2);
            let other = kernel.dice.pick(&arrays).cell(if kernel.dice.percent(30) { &shifted } else { i });
            kernel.set(&array.cell(i), array.cell(&(i - lag)) + other);
        }
    })
}

fn long_body(kernel: &mut Kernel) -> Option<()> {
    let (ty, statements) = (kernel.integer_type(), many(kernel, 1_000));
    let count = kernel.extent(0, (800 / statements).clamp(2, 40));
    let (numbers, total) = (kernel.target(&ty, count.most() + 1), kernel.accumulator(&ty));
    kernel.count(&count.expr, |kernel, i| {
        let value = kernel.temporary(numbers.cell(i));
        for _ in 0..statements {
            match kernel.dice.among(1..=12) {
                1 => kernel.modify(&total, Add, &value),
                2 => kernel.set(&numbers.cell(i), &value),
                _ => kernel.set(&value, &value * (&value + kernel.dice.among(1..=50) * 2) + numbers.cell(i)),
            };
        }
    })
}

fn deep_nest(kernel: &mut Kernel) -> Option<()> {
    fn nest(kernel: &mut Kernel, depth: i64, limits: &[Expr; 2], total: &Expr, sum: &Expr) -> Option<()> {
        if depth == 0 {
            return kernel.set(total, total * kernel.dice.pick(&[1, 1, 3]) + sum);
        }
        let limit = &limits[usize::from(depth <= 7)];
        kernel.count(limit, |kernel, i| nest(kernel, depth - 1, limits, total, &(sum + i)))
    }
    let limits = [1..=1, 1..=2].map(|range| kernel.input_among(&kernel.int(), range));
    let total = kernel.accumulator(&kernel.integer_type());
    nest(kernel, many(kernel, 24), &limits, &total, &limits[1])
}

/// Each function calls the one before it, and some do so twice, until inlining has to stop.
fn call_chain(kernel: &mut Kernel) -> Option<()> {
    let (ty, count) = (kernel.integer_type(), many(kernel, 48));
    let (types, mut callee) = ([ty.clone()], None::<Expr>);
    for position in 0..count {
        callee = Some(kernel.helper(&types, &ty, |kernel, parameters| {
            let value = kernel.temporary(&parameters[0] + position);
            for _ in 0..kernel.dice.pick(&[0, 0, 1, 3, 12]) {
                kernel.set(&value, &value * &value + &parameters[0]);
            }
            let calls = if position < 7 { kernel.dice.among(1..=2) } else { 1 };
            let calls = callee.iter().cycle().take(calls as usize);
            kernel.answer(calls.fold(value.clone(), |result, callee| callee.clone().call([result]) - &value))
        }));
    }
    let argument = kernel.any_input(&ty);
    let total = kernel.accumulator(&ty);
    kernel.modify(&total, Add, callee?.call([argument]))
}

/// A branch that assigns many variables, and a long condition.
fn joins(kernel: &mut Kernel) -> Option<()> {
    let (ty, count) = (kernel.integer_type(), kernel.extent(0, 6));
    let variables: Vec<_> = (0..many(kernel, 70)).map(|_| kernel.accumulator(&ty)).collect();
    kernel.count(&count.expr, |kernel, i| {
        let tests =
            (0..many(kernel, 40)).map(|_| (kernel.dice.pick(&variables) + i).differs(kernel.dice.among(0..=60)));
        let condition = tests.reduce(|all, test| all.binary(And, test))?;
        kernel.either(
            condition,
            |kernel| variables.iter().for_each(|variable| _ = kernel.set(variable, kernel.dice.pick(&variables) + 1)),
            |kernel| kernel.set(&variables[0], i),
        )
    })
}

/// Many variables times many ways out of a loop, which is where building SSA form is quadratic.
fn exits(kernel: &mut Kernel) -> Option<()> {
    require(kernel.dialect.has_break_and_continue)?;
    let size = if kernel.dice.percent(30) { kernel.dice.among(400..=800) } else { many(kernel, 64) };
    let (int, count) = (kernel.int(), kernel.extent(0, 3));
    let variables: Vec<_> = (0..size).map(|_| kernel.own_variable(Expr::constant(&int, 0))).collect();
    kernel.results.extend(variables.iter().step_by(variables.len().div_ceil(16)).cloned());
    let stop = kernel.input_among(&int, 0..=2 * size);
    kernel.count(&count.expr, |kernel, i| {
        variables.iter().for_each(|variable| _ = kernel.modify(variable, Add, i));
        for number in 0..size {
            let continues = kernel.position.may_continue && kernel.dice.percent(30);
            let exit = if continues { Statement::Continue } else { Statement::Break };
            kernel.when(stop.equals(number), |kernel| kernel.emit(exit));
        }
    })
}
