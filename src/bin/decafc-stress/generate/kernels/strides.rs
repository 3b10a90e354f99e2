//! Indices that move by large or variable steps, and that may wrap around on their way from one valid value to another.

use super::super::require;
use super::Kernel;
use super::writing::Header;
use crate::tree::Operator::*;
use crate::tree::{Expr, Statement};

pub fn strided_walk(kernel: &mut Kernel) -> Option<()> {
    require(!kernel.style.is_portable)?;
    let (int, ty, length) = (kernel.int(), kernel.integer_type(), kernel.dice.among(8..=120));
    let is_guarded = kernel.dice.percent(40);
    let (mut firsts, mut strides, mut counts) = (Vec::new(), Vec::new(), Vec::new());
    let kinds = kernel.per_call(|kernel| kernel.dice.among(if is_guarded || kernel.is_doomed { 1 } else { 4 }..=7));
    let small_strides = kernel.per_call(|kernel| kernel.dice.pick(&[0, 0, 1, 1, 2, 3, 5, 8, 17, -1, -1, -2, -7]));
    for (kind, small) in kinds.into_iter().zip(small_strides) {
        let first = if small < 0 { length - 1 - kernel.dice.among(0..=3) } else { kernel.dice.among(0..=3) };
        let room = if small < 0 { first } else { length - 1 - first };
        let fitting = room / small.abs().max(1) + 1;
        // After `1 << turns` of the largest steps, the index is back where it began.
        let turns = kernel.dice.among(1..=5);
        let (stride, count) = match kind {
            1..=2 => (1 << (i64::from(int.bits()) - turns), (1 << turns) + 1),
            3 => (small, fitting + 1),
            _ => (small, kernel.dice.favouring_ends(0..=fitting)),
        };
        firsts.push(first);
        strides.push(stride);
        counts.push(count);
    }
    let [first, stride, count] = [firsts, strides, counts].map(|values| kernel.input(&int, &values));
    let (array, total) = (kernel.target(&ty, length), kernel.accumulator(&kernel.integer_type()));
    let visit = |kernel: &mut Kernel, index: &Expr| {
        let access = |kernel: &mut Kernel| match kernel.dice.among(1..=3) {
            1 => kernel.modify(&array.cell(index), Add, index + 1),
            2 => kernel.set(&total, &total * 3 + array.cell(index)),
            _ => kernel.modify(&total, Add, array.cell(index)),
        };
        if kernel.dice.percent(30) {
            kernel.modify(&total, Add, index);
        }
        if is_guarded {
            kernel.when(index.at_least(0).binary(And, index.below(length)), access)
        } else {
            access(kernel)
        }
    };
    match kernel.dice.among(1..=5) {
        1 => {
            let index = kernel.result(first);
            kernel.count(&count, |kernel, _| visit(kernel, &index).and(kernel.modify(&index, Add, &stride)))
        }
        2 => {
            let limit = &stride * &count + &first;
            let header = Header { start: first, offset: 0, test: Unequal, limit, advance: Add, stride };
            kernel.iterate(header, None, visit)
        }
        // A second count ends the loop if the stride is zero.
        3 => {
            let (test, beyond) = kernel.dice.pick(&[(Less, 1), (Less, 1), (LessOrEqual, 0), (Greater, -1)]);
            let (limit, fuse) = (&stride * &count + &first + beyond, kernel.temporary(count));
            let header = Header { start: first, offset: 0, test, limit, advance: Add, stride };
            kernel.iterate(header, None, |kernel, index| {
                let leave = |kernel: &mut Kernel| match kernel.position.may_break {
                    true => kernel.emit(Statement::Break),
                    false => kernel.give(&total),
                };
                kernel.when((&fuse * &fuse).equals(0), leave);
                kernel.modify(&fuse, Subtract, 1);
                visit(kernel, index)
            })
        }
        _ => kernel.walk(0, &count, kernel.direction(), |kernel, i| visit(kernel, &(i * &stride + &first))),
    }
}
