//! Sorting, searching and following links: loops whose indices depend on the data.

use super::super::intervals::Interval;
use super::Kernel;
use super::buffers::Contents;
use crate::tree::Operator::*;
use crate::tree::{Expr, Type};

pub fn any(kernel: &mut Kernel) -> Option<()> {
    let shapes = [bubble_sort, insertion_sort, selection_sort, merge, binary_search, find_roots];
    let shape = kernel.dice.pick(&shapes);
    let (ty, count) = (kernel.integer_type(), kernel.extent(1, 22));
    let keys = kernel.target(&ty, count.most());
    shape(kernel, &keys, &count.expr)
}

fn bubble_sort(kernel: &mut Kernel, keys: &Expr, count: &Expr) -> Option<()> {
    kernel.count(count, |kernel, round| {
        kernel.count(&(count - round - 1), |kernel, i| {
            let (left, right) = (keys.cell(i), keys.cell(&(i + 1)));
            kernel.when(left.above(&right), |kernel| kernel.swap(&left, &right))
        })
    })
}

fn insertion_sort(kernel: &mut Kernel, keys: &Expr, count: &Expr) -> Option<()> {
    kernel.walk(1, count, 1, |kernel, i| {
        let (key, hole) = (kernel.temporary(keys.cell(i)), kernel.temporary(i.clone()));
        let before = keys.cell(&(&hole - 1));
        let shift = |kernel: &mut Kernel| kernel.set(&keys.cell(&hole), &before).and(kernel.modify(&hole, Subtract, 1));
        if kernel.dialect.short_circuits {
            kernel.repeat_while(hole.above(0).binary(And, before.above(&key)), shift);
        } else {
            let goes_on = kernel.temporary(Expr::constant(&Type::Bool, 1));
            kernel.repeat_while(hole.above(0).binary(And, goes_on.clone()), |kernel| {
                kernel.either(before.above(&key), shift, |kernel| kernel.set(&goes_on, 0))
            });
        }
        kernel.set(&keys.cell(&hole), key)
    })
}

fn selection_sort(kernel: &mut Kernel, keys: &Expr, count: &Expr) -> Option<()> {
    kernel.count(count, |kernel, i| {
        let least = kernel.temporary(i.clone());
        kernel.walk(i + 1, count, 1, |kernel, j| {
            kernel.when(keys.cell(j).below(keys.cell(&least)), |kernel| kernel.set(&least, j))
        });
        kernel.swap(&keys.cell(i), &keys.cell(&least));
    })
}

fn merge(kernel: &mut Kernel, keys: &Expr, count: &Expr) -> Option<()> {
    let (ty, length) = (keys.ty.element(), keys.ty.length() + 9);
    let (others, merged) = (kernel.source(ty, length), kernel.target(ty, 2 * length));
    let [i, j, next] = [(); 3].map(|()| kernel.result(Expr::constant(&count.ty, 0)));
    let take = |kernel: &mut Kernel, array: &Expr, index: &Expr| {
        kernel.set(&merged.cell(&next), array.cell(index));
        kernel.modify(index, Add, 1);
        kernel.modify(&next, Add, 1)
    };
    kernel.repeat_while(i.below(count).binary(And, j.below(count)), |kernel| {
        let is_first = keys.cell(&i).at_most(others.cell(&j));
        kernel.either(is_first, |kernel| take(kernel, keys, &i), |kernel| take(kernel, &others, &j))
    });
    kernel.repeat_while(i.below(count), |kernel| take(kernel, keys, &i));
    kernel.repeat_while(j.below(count), |kernel| take(kernel, &others, &j))
}

fn binary_search(kernel: &mut Kernel, keys: &Expr, count: &Expr) -> Option<()> {
    let (low, high) = (kernel.result(Expr::constant(&count.ty, 0)), kernel.result(count.clone()));
    let wanted = kernel.typical_input(keys.ty.element());
    kernel.repeat_while(low.below(&high), |kernel| {
        let sum = &low + &high;
        let middle = kernel.temporary(if kernel.dialect.has(Divide) { sum / 2 } else { sum.apply(ShiftRight, 1) });
        let is_beyond = keys.cell(&middle).below(wanted);
        kernel.either(is_beyond, |kernel| kernel.set(&low, &middle + 1), |kernel| kernel.set(&high, &middle))
    })
}

/// Union-find with path halving. Each link leads to a smaller number, so there are no cycles.
fn find_roots(kernel: &mut Kernel, keys: &Expr, count: &Expr) -> Option<()> {
    let length = keys.ty.length() + 9;
    let parents = kernel.buffer(&count.ty, length, Contents::Indices(Interval::below(length)), true);
    kernel.count(count, |kernel, i| kernel.improve(&parents.cell(i), Less, i.clone()));
    kernel.count(count, |kernel, i| {
        let node = kernel.temporary(i.clone());
        let parent = parents.cell(&node);
        kernel.repeat_while(parent.differs(&node), |kernel| {
            kernel.set(&parent, parents.cell(&parent));
            kernel.set(&node, &parent)
        });
        kernel.modify(&keys.cell(&node), Add, i)
    })
}
