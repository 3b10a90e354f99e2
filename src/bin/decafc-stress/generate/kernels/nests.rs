//! Nests over tables, in any order of their loops, with and without the dependences that forbid another.

use super::Kernel;
use super::inputs::Extent;
use super::sweeps::{Axis, Stream, Sweep};
use crate::tree::Expr;
use crate::tree::Operator::*;

/// Sizes of which one is long enough for vectors and the others for unrolling, or seldom all for tiling.
fn extents<const N: usize>(kernel: &mut Kernel, least: i64) -> [Extent; N] {
    let mut sizes = vec![if N == 2 { 10 } else { 6 }; N];
    sizes[0] = kernel.dice.pick(if N == 2 { &[12, 20, 40, 70] } else { &[6, 12, 20, 38] });
    if kernel.calls == 1 && kernel.strays(5) {
        sizes = [70, 70, 5][..N].to_vec();
    }
    let sizes = kernel.dice.shuffled(sizes);
    let mut extents: [_; N] = std::array::from_fn(|position| kernel.extent(least, sizes[position]));
    if extents[0].most() <= 12 && kernel.dice.percent(25) {
        extents = std::array::from_fn(|_| extents[0].clone());
    }
    extents
}

/// One loop of a nest. Now and then its bounds depend on the counter of the loop around it.
fn level<T>(
    kernel: &mut Kernel,
    extent: &Extent,
    margin: i64,
    outer: Option<&Axis>,
    body: impl FnOnce(&mut Kernel, Axis) -> T,
) -> Option<()> {
    let (mut from, mut to) = (Expr::constant(&extent.expr.ty, margin), &extent.expr - margin);
    match outer.filter(|_| kernel.dice.percent(12)) {
        Some(outer) if outer.extent.values == extent.values && kernel.dice.percent(50) => to = outer.counter.clone(),
        Some(outer) => from = &outer.counter + kernel.dice.among(0..=1),
        None => {}
    }
    let step = if kernel.dice.percent(5) { 2 } else { kernel.direction() };
    kernel.walk(from, &to, step, |kernel, counter| {
        body(kernel, Axis { counter: counter.clone(), extent: extent.clone(), margin })
    })
}

/// Two loops, by rows or by columns, around any statements of a sweep.
pub fn grid_walk(kernel: &mut Kernel) -> Option<()> {
    let (margin, lane) = (kernel.dice.pick(&[0, 1, 1, 1, 2, 4]), kernel.integer_type());
    let [outer, inner] = extents(kernel, 2 * margin);
    let (by_columns, is_perfect) = (kernel.dice.percent(75), kernel.dice.percent(65));
    level(kernel, &outer, margin, None, |kernel, outer| {
        let subtotal = (!is_perfect).then(|| kernel.temporary(Expr::constant(&lane, kernel.dice.pick(&[0, 0, 7]))));
        let mut totals = None;
        let mut pass = |kernel: &mut Kernel, inner: Axis| {
            let streams = Stream::several(kernel, &lane, |kernel, ty, is_written| {
                let is_across = by_columns != kernel.dice.percent(15);
                let (row, column) = if is_across { (&inner, &outer) } else { (&outer, &inner) };
                match kernel.dice.among(1..=7) {
                    1 => inner.stream(kernel, ty, is_written),
                    2 => totals.insert(outer.stream(kernel, ty, true)).clone(),
                    _ => Stream::over_table(kernel, ty, row, column, is_written),
                }
            });
            let mut sweep = Sweep::new(kernel, vec![outer.clone(), inner], lane.clone(), streams);
            if let Some(subtotal) = &subtotal {
                let term = sweep.any_value(kernel);
                kernel.modify(subtotal, Add, term);
                sweep.sums.push(subtotal.clone());
            }
            if is_perfect || kernel.dice.percent(40) {
                sweep.statements(kernel, kernel.dice.pick(&[1, 1, 3]));
            }
        };
        for _ in 0..if !is_perfect && kernel.dice.percent(30) { 2 } else { 1 } {
            level(kernel, &inner, margin, Some(&outer), &mut pass);
        }
        let subtotal = subtotal?;
        // If the inner loop reads these totals, it sees the earlier ones.
        let total = totals.unwrap_or_else(|| outer.stream(kernel, &lane, true)).cell(kernel, true);
        kernel.set(&total, subtotal)
    })
}

pub fn matrix_product(kernel: &mut Kernel) -> Option<()> {
    let ty = kernel.integer_type();
    let factor_type = if kernel.dice.percent(85) { ty.clone() } else { kernel.integer_type() };
    let sizes @ [rows, columns, depth] = &extents(kernel, 0);
    let is_transposed = kernel.dice.percent(20);
    let product = kernel.grid(&ty, rows, columns, true);
    let mut left = kernel.grid(&factor_type, rows, depth, false);
    let (height, width) = if is_transposed { (columns, depth) } else { (depth, columns) };
    let mut right = kernel.grid(&factor_type, height, width, false);
    // In place, the order of the loops matters.
    match kernel.dice.among(1..=6) {
        1 if depth.most() <= columns.most() => left = product.clone(),
        2 if height.most() <= rows.most() && width.most() <= columns.most() => right = product.clone(),
        _ => {}
    }
    let modulus = (kernel.dialect.has(Remainder) && kernel.dice.percent(12)).then(|| kernel.input_among(&ty, 2..=9973));
    let accumulate = |kernel: &mut Kernel, total: &Expr, [i, j, k]: [&Expr; 3]| {
        let factors = [left.cell(i, k), if is_transposed { right.cell(j, k) } else { right.cell(k, j) }];
        let [x, y] = factors.map(|factor| factor.cast(&ty));
        match (&modulus, kernel.dice.among(1..=14)) {
            (Some(modulus), _) => kernel.set(total, (total + x * y) % modulus),
            (_, 1) => kernel.improve(total, Less, x + y),
            (_, 2) => kernel.when(x.differs(0), |kernel| kernel.modify(total, Add, &x * y)),
            (_, 3) => kernel.set(total, total * 3 + x * y),
            _ => kernel.modify(total, Add, x * y),
        }
    };
    let order = if kernel.dice.percent(50) { vec![0, 1, 2] } else { kernel.dice.shuffled(vec![0, 1, 2]) };
    level(kernel, &sizes[order[0]], 0, None, |kernel, first| {
        level(kernel, &sizes[order[1]], 0, Some(&first), |kernel, second| {
            let (i, j) =
                if order[0] == 0 { (&first.counter, &second.counter) } else { (&second.counter, &first.counter) };
            let (cell, zero) = (product.cell(i, j), Expr::constant(&ty, 0));
            let mut subtotal = None;
            match kernel.dice.among(1..=5) {
                _ if order[2] != 2 => {}
                1..=2 => subtotal = Some(kernel.temporary(zero)),
                3 => subtotal = Some(kernel.temporary(cell.clone())),
                4 => kernel.set(&cell, zero)?,
                _ => {}
            }
            level(kernel, &sizes[order[2]], 0, Some(&second), |kernel, third| {
                let mut counters = [&third.counter; 3];
                (counters[order[0]], counters[order[1]]) = (&first.counter, &second.counter);
                let total = subtotal.clone().unwrap_or_else(|| product.cell(counters[0], counters[1]));
                accumulate(kernel, &total, counters)
            });
            kernel.set(&cell, subtotal?)
        })
    })
}

/// A filter whose window is a small loop of its own.
pub fn convolution(kernel: &mut Kernel) -> Option<()> {
    let (ty, int, radius) = (kernel.integer_type(), kernel.int(), kernel.dice.pick(&[1, 1, 2]));
    let (rows, columns) = (kernel.extent(2 * radius, 3), kernel.extent(2 * radius, 40 / radius));
    let (output, side) = (kernel.grid(&ty, &rows, &columns, true), 2 * radius + 1);
    let image = if kernel.dice.percent(15) { output.clone() } else { kernel.grid(&ty, &rows, &columns, false) };
    let weights = kernel.dice.percent(50).then(|| kernel.source(&ty, side * side));
    // Either the loops keep clear of the border, or each access is tested.
    let (margin, window) = (radius * i64::from(kernel.dice.percent(65)), Expr::constant(&int, radius + 1));
    kernel.walk(margin, &(&rows.expr - margin), 1, |kernel, y| {
        kernel.walk(margin, &(&columns.expr - margin), 1, |kernel, x| {
            let sum = kernel.temporary(Expr::constant(&ty, 0));
            kernel.walk(-radius, &window, 1, |kernel, dy| {
                kernel.walk(-radius, &window, 1, |kernel, dx| {
                    let (row, column) = (y + dy, x + dx);
                    let weight = weights.map(|weights| weights.cell(&((dy + radius) * side + dx + radius)));
                    let term = weight.into_iter().fold(image.cell(&row, &column), |pixel, weight| pixel * weight);
                    if margin > 0 {
                        return kernel.modify(&sum, Add, term);
                    }
                    let tests =
                        [row.at_least(0), row.below(&rows.expr), column.at_least(0), column.below(&columns.expr)];
                    let is_inside = tests.into_iter().reduce(|all, test| all.binary(And, test))?;
                    kernel.when(is_inside, |kernel| kernel.modify(&sum, Add, term))
                })
            });
            let scaled = if kernel.dialect.has(Divide) { &sum / (side * side) } else { sum.apply(ShiftRightSigned, 3) };
            kernel.set(&sum, scaled);
            if kernel.dice.percent(50) {
                kernel.improve(&sum, Greater, Expr::constant(&ty, 0));
                kernel.improve(&sum, Less, Expr::constant(&ty, 255));
            }
            kernel.set(&output.cell(y, x), sum)
        })
    })
}
