//! The tables of dynamic programming, in which a loop writes to what it also reads.

use super::super::intervals::Interval;
use super::Kernel;
use super::inputs::Extent;
use super::writing::Header;
use crate::tree::Operator::*;
use crate::tree::{Expr, Type};

/// With negative weights, the row and the column of the middle vertex change while they are in use.
pub fn floyd_warshall(kernel: &mut Kernel) -> Option<()> {
    let (ty, vertices) = (kernel.integer_type(), kernel.extent(3, kernel.dice.pick(&[7, 17, 36])));
    let distance = kernel.grid(&ty, &vertices, &vertices, true);
    // The innermost loop is the one that needs length.
    let few = if vertices.most() > 10 { kernel.extent(0, 3).expr } else { vertices.expr.clone() };
    kernel.count(&few, |kernel, middle| {
        kernel.count(&few, |kernel, from| {
            let mut first_leg = distance.cell(from, middle);
            if kernel.dice.percent(30) {
                first_leg = kernel.temporary(first_leg);
            }
            kernel.count(&vertices.expr, |kernel, to| {
                let (direct, second_leg) = (distance.cell(from, to), distance.cell(middle, to));
                let relax = |kernel: &mut Kernel| kernel.improve(&direct, Less, &first_leg + &second_leg);
                if kernel.dice.percent(70) {
                    return relax(kernel);
                }
                let infinity = kernel.typical_input(&ty);
                kernel.when(first_leg.differs(&infinity).binary(And, second_leg.differs(&infinity)), relax)
            })
        })
    })
}

/// Downwards each item is taken once, and upwards the loop reads what it wrote `weight` trips earlier.
pub fn knapsack(kernel: &mut Kernel) -> Option<()> {
    let (ty, items, room) = (kernel.integer_type(), kernel.extent(1, 6), kernel.extent(1, 70));
    let weights = Interval { low: kernel.dice.among(0..=1), count: kernel.dice.pick(&[4, 16, 40]) };
    let (weights, worths) = (kernel.indices_among(weights, items.most()), kernel.source(&ty, items.most()));
    if kernel.dice.percent(35) {
        let best = kernel.grid(&ty, &items, &room, true);
        return kernel.walk(1, &items.expr, 1, |kernel, item| {
            kernel.count(&room.expr, |kernel, load| {
                let (cell, weight, before) = (best.cell(item, load), weights.cell(item), item - 1);
                kernel.set(&cell, best.cell(&before, load));
                let taken = best.cell(&before, &(load - &weight)) + worths.cell(item);
                kernel.when(weight.at_most(load), |kernel| kernel.improve(&cell, Greater, taken))
            })
        });
    }
    let best = kernel.target(&ty, room.most());
    kernel.count(&items.expr, |kernel, item| {
        let weight = if kernel.dice.percent(50) { kernel.temporary(weights.cell(item)) } else { weights.cell(item) };
        kernel.walk(&weight, &room.expr, kernel.dice.pick(&[-1, 1]), |kernel, load| {
            let (cell, rest) = (best.cell(load), best.cell(&(load - &weight)));
            match kernel.dice.percent(70) {
                true => kernel.improve(&cell, Greater, rest + worths.cell(item)),
                false => kernel.modify(&cell, Add, rest),
            }
        })
    })
}

/// The longest common subsequence, or the edit distance.
pub fn common_subsequence(kernel: &mut Kernel) -> Option<()> {
    let (ty, rows, columns) = (kernel.integer_type(), kernel.extent(1, 7), kernel.extent(1, 40));
    let mut text = |extent: &Extent| kernel.indices_among(Interval::below(4), extent.most());
    let (first, second) = (text(&rows), text(&columns));
    let table = kernel.grid(&ty, &rows, &columns, true);
    kernel.walk(1, &rows.expr, 1, |kernel, i| {
        kernel.walk(1, &columns.expr, 1, |kernel, j| {
            let (cell, diagonal) = (table.cell(i, j), table.cell(&(i - 1), &(j - 1)));
            let (above, beside) = (table.cell(&(i - 1), j), table.cell(i, &(j - 1)));
            let is_match = first.cell(&(i - 1)).equals(second.cell(&(j - 1)));
            if kernel.dice.percent(50) {
                let skip = |kernel: &mut Kernel| kernel.choose(&cell, above.at_least(&beside), &above, &beside);
                return kernel.either(is_match, |kernel| kernel.set(&cell, diagonal + 1), skip);
            }
            let cost = kernel.temporary(diagonal);
            kernel.when(!is_match, |kernel| kernel.modify(&cost, Add, 1));
            kernel.improve(&cost, Less, above + 1);
            kernel.improve(&cost, Less, beside + 1);
            kernel.set(&cell, cost)
        })
    })
}

/// The stride of the inner loop is the counter of the outer.
pub fn sieve(kernel: &mut Kernel) -> Option<()> {
    let (limit, ty) = (kernel.extent(0, 110), kernel.scalar_type());
    let marks = kernel.target(&ty, limit.most());
    kernel.walk(kernel.dice.among(1..=2), &limit.expr, 1, |kernel, factor| {
        let start = kernel.dice.pick(&[factor * factor, factor * 2, factor.clone()]);
        let header =
            Header { start, offset: 0, test: Less, limit: limit.expr.clone(), advance: Add, stride: factor.clone() };
        let mark = |kernel: &mut Kernel, multiple: &Expr| match ty {
            Type::Bool => kernel.set(&marks.cell(multiple), 0),
            _ => kernel.modify(&marks.cell(multiple), Add, factor),
        };
        let is_prime = if ty == Type::Bool { marks.cell(factor) } else { marks.cell(factor).differs(0) };
        kernel.when(is_prime, |kernel| kernel.iterate(header, None, mark))
    })
}

/// Each trip reads the element that the one before has written, and writes a second array, which may be the first.
pub fn running_totals(kernel: &mut Kernel) -> Option<()> {
    let (ty, count) = (kernel.integer_type(), kernel.extent(2, 30));
    let [totals, others] = [(); 2].map(|()| kernel.target(&ty, count.most() + 1));
    let others = if kernel.dice.percent(25) { totals.clone() } else { others };
    let (step, offset) = (kernel.direction(), kernel.input_among(&count.expr.ty, -1..=1));
    kernel.walk(1, &count.expr, step, |kernel, i| {
        let mut stores = vec![(totals.cell(i), totals.cell(&(i - step)) + others.cell(i))];
        stores.extend(kernel.dice.percent(75).then(|| (others.cell(&(i + offset)), i * 3)));
        kernel.dice.shuffled(stores).into_iter().try_for_each(|(place, value)| kernel.set(&place, value))
    })
}
