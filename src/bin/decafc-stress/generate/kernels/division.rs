//! Loops that divide: by subtracting, or by a divisor that they do not change.

use super::super::intervals::Interval;
use super::super::require;
use super::Kernel;
use super::buffers::Contents;
use super::counting::Run;
use crate::tree::Operator::*;
use crate::tree::{Expr, Type};

const MOST_SUBTRACTIONS: i64 = 60;

/// `while (rest >= divisor) { rest -= divisor; quotient++; }`, and its relatives.
pub fn repeated_subtraction(kernel: &mut Kernel) -> Option<()> {
    let ty = kernel.integer_type();
    let (test, advance) = kernel.dice.pick(&[(GreaterOrEqual, Subtract), (Greater, Subtract), (Less, Add)]);
    let stops_at_zero = advance == Add || kernel.dice.percent(25);
    let divisors = kernel.per_call(|kernel| match kernel.dice.among(1..=6) {
        1 => kernel.number(&ty),
        // With a large negative one the loop ends by wrapping.
        2 => kernel.dice.pick(&[1, -1]) * (ty.largest() >> kernel.dice.among(0..=5)),
        _ => kernel.dice.among(1..=20),
    });
    let dividend_for = |&divisor: &i64| {
        let step = if advance == Add { divisor } else { ty.wrap(divisor.wrapping_neg()) };
        let limit = if stops_at_zero { 0 } else { divisor };
        let multiple = || step.wrapping_mul(-kernel.trips(MOST_SUBTRACTIONS - 2));
        let candidates = (0..20).map(|_| match kernel.dice.among(1..=5) {
            1 => kernel.number(&ty),
            2 => ty.wrap(multiple().wrapping_add(kernel.dice.among(0..=20))),
            _ => ty.wrap(multiple().wrapping_add(kernel.dice.among(-1..=1))),
        });
        candidates.into_iter().find(|&start| Run { start, limit, step }.trips(&ty, test, MOST_SUBTRACTIONS).is_some())
    };
    let dividends: Vec<_> = divisors.iter().map(dividend_for).collect::<Option<_>>()?;
    let (dividend, divisor) = (kernel.input(&ty, &dividends), kernel.input(&ty, &divisors));
    let (rest, quotient) = (kernel.result(dividend), kernel.accumulator(&kernel.integer_type()));
    let condition = if stops_at_zero { rest.apply(test, 0) } else { rest.apply(test, &divisor) };
    let gain = if kernel.dice.percent(75) { Expr::constant(&quotient.ty, 1) } else { kernel.any_input(&quotient.ty) };
    kernel.repeat_while(condition, |kernel| {
        kernel.modify(&rest, advance, &divisor);
        kernel.modify(&quotient, Add, gain);
        if kernel.dice.percent(10) {
            kernel.modify(&quotient, Add, &rest);
        }
    })
}

/// The divisors at which a reciprocal is special, and any others.
fn any_divisor(kernel: &Kernel, ty: &Type) -> i64 {
    let divisor = match kernel.dice.among(1..=6) {
        1 => kernel.dice.pick(&[1, -1, 2, -2, ty.smallest(), ty.largest(), -ty.largest()]),
        2 => kernel.dice.pick(&[3, 7, 10, -3, -7, 641, 1_000_000_007]),
        3 => ty.wrap(kernel.dice.bits() as i64) >> kernel.dice.among(0..=i64::from(ty.bits()) - 2),
        _ => kernel.number(ty),
    };
    if divisor == 0 { -1 } else { divisor }
}

pub fn invariant_divisor(kernel: &mut Kernel) -> Option<()> {
    require(kernel.dialect.has(Divide))?;
    let (ty, most_trips) = (kernel.integer_type(), kernel.dice.pick(&[12, 40, 100]));
    let (count, is_guarded) = (kernel.extent(0, most_trips), kernel.dice.percent(25));
    let mut divisors = kernel.per_call(|kernel| any_divisor(kernel, &ty));
    // Zero does no harm where the division is never reached.
    for (divisor, trips) in divisors.iter_mut().zip(&count.values) {
        if kernel.dice.percent(if is_guarded || *trips == 0 { 35 } else { 8 * i64::from(kernel.is_reckless) }) {
            *divisor = 0;
        }
    }
    let mut divisor = kernel.input(&ty, &divisors);
    let changes = kernel.dice.percent(8);
    if changes {
        divisor = kernel.temporary(divisor);
    }
    let contents = kernel.dice.pick(&[Contents::Extremes, Contents::Anything, Contents::Anything, kernel.contents]);
    let (numbers, total) = (kernel.buffer(&ty, count.most(), contents, true), kernel.accumulator(&ty));
    let divide = |kernel: &mut Kernel, counter: &Expr| {
        let cell = numbers.cell(counter);
        // A quotient changes between a multiple and its neighbour, so that is where a poor reciprocal shows.
        let near_multiple = &cell - &cell % &divisor - kernel.dice.among(0..=1);
        let dividends = [cell.clone(), cell.clone(), near_multiple, counter.clone().cast(&ty), &total * 31 + &cell];
        let dividend = kernel.dice.pick(&dividends);
        let (quotient, remainder) = (&dividend / &divisor, &dividend % &divisor);
        let value = kernel.dice.pick(&[&quotient * 3 + &remainder, &quotient % 10, quotient, remainder]);
        match kernel.dice.among(1..=3) {
            1 => kernel.set(&cell, value),
            2 => kernel.set(&total, &total * 31 + value),
            _ => kernel.modify(&total, Add, value),
        }
    };
    kernel.count(&count.expr, |kernel, counter| {
        if kernel.is_reckless && kernel.dice.percent(30) {
            kernel.show(counter);
        }
        for _ in 0..kernel.dice.pick(&[1, 1, 2]) {
            match is_guarded {
                true => kernel.when(divisor.differs(0), |kernel| divide(kernel, counter)),
                false => divide(kernel, counter),
            };
        }
        if changes {
            kernel.when(counter.equals(kernel.dice.among(0..=9)), |kernel| kernel.set(&divisor, 7));
        }
    })
}

/// Dividends just under a power of two, where a reciprocal with too few bits first goes wrong.
pub fn constant_divisor(kernel: &mut Kernel) -> Option<()> {
    require(kernel.dialect.has(Divide) && !kernel.style.is_portable)?;
    let (ty, count) = (kernel.integer_type(), kernel.extent(16, 50));
    let end = 1_i64 << kernel.dice.pick(&[30, 30, 31, 31, 32, 16, 63]);
    let low = end.wrapping_sub(kernel.dice.pick(&[256, 256, 250, 0]));
    let numbers = kernel.buffer(&ty, count.most(), Contents::Within(Interval { low, count: 256 }), false);
    let results = kernel.target(&ty, count.most());
    for _ in 0..kernel.dice.among(1..=2) {
        let divisor = kernel.dice.among(2..=100) * kernel.dice.pick(&[1, 1, 1, -1]);
        let operator = kernel.dice.pick(&[Divide, Remainder]);
        kernel.count(&count.expr, |kernel, i| {
            kernel.modify(&results.cell(i), Add, numbers.cell(i).apply(operator, divisor))
        });
    }
    Some(())
}

/// Gaussian elimination modulo a number that is known only at run time.
pub fn elimination(kernel: &mut Kernel) -> Option<()> {
    require(kernel.dialect.has(Remainder))?;
    let (ty, rows, columns) = (kernel.integer_type(), kernel.extent(1, 4), kernel.extent(5, 30));
    let modulus = kernel.input_from(&ty, |kernel| kernel.dice.pick(&[2, 7, 251, 10_007, 32_749, 1_000_000_007]));
    let table = kernel.grid(&ty, &rows, &columns, true);
    kernel.count(&rows.expr, |kernel, pivot| {
        kernel.walk(pivot + kernel.dice.pick(&[1, 1, 1, 0]), &rows.expr, 1, |kernel, row| {
            // Read in the loop, the factor changes on the first trip.
            let mut factor = table.cell(row, pivot);
            if kernel.dice.percent(80) {
                factor = kernel.temporary(factor);
            }
            kernel.walk(pivot, &columns.expr, 1, |kernel, column| {
                let (cell, product) = (table.cell(row, column), factor * table.cell(pivot, column));
                let values = [(&cell - &product % &modulus + &modulus) % &modulus, (&cell + product) % &modulus];
                kernel.set(&cell, kernel.dice.pick(&values))
            })
        })
    })
}
