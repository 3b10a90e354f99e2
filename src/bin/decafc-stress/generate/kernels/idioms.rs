//! Loops that only fill or copy, which a call of `memset` or `memmove` can often replace.

use super::Kernel;
use super::inputs::Extent;
use crate::tree::{Expr, Type};

/// How far a stretch may begin from the start of its array.
const REACH: i64 = 12;

pub fn any(kernel: &mut Kernel) -> Option<()> {
    let ty = if kernel.dice.percent(25) { Type::Bool } else { kernel.integer_type() };
    let count = kernel.extent(0, kernel.dice.pick(&[30, 70, 200]));
    for _ in 0..kernel.dice.among(1..=2) {
        kernel.dice.pick([fill, copy].as_slice())(kernel, &ty, &count);
    }
    Some(())
}

fn offset(kernel: &mut Kernel) -> Expr {
    let most = kernel.dice.pick(&[0, 0, 1, REACH]);
    kernel.input_among(&kernel.int(), 0..=most)
}

fn fill(kernel: &mut Kernel, ty: &Type, count: &Extent) -> Option<()> {
    let (array, offset) = (kernel.target(ty, count.most() + REACH), offset(kernel));
    // Whether all of a value's bytes are equal decides whether `memset` can write it.
    let bytes = 0x0101_0101_0101_0101_i64.wrapping_mul(kernel.dice.among(1..=255));
    let value = match ty {
        Type::Bool if kernel.dice.percent(30) => kernel.invariant_condition(),
        Type::Bool => kernel.constant(ty),
        _ => {
            kernel.input_from(ty, |kernel| kernel.dice.pick(&[0, 0, -1, 1, 255, bytes, bytes ^ 1, bytes & 0xffff_ffff]))
        }
    };
    let (from, step) = (kernel.dice.pick(&[0, 0, 1, 5]), kernel.dice.pick(&[1, 1, 1, 1, -1, -1, 2]));
    kernel.walk(from, &count.expr, step, |kernel, i| kernel.set(&array.cell(&(i + offset)), value))
}

/// Within one array, it is a `memmove` in one direction only: in the other, the first elements repeat.
fn copy(kernel: &mut Kernel, ty: &Type, count: &Extent) -> Option<()> {
    let length = count.most() + REACH;
    let target = kernel.target(ty, length);
    let source = match kernel.dice.among(1..=10) {
        1..=4 => target.clone(),
        5 if ty.is_integer() => kernel.source(&kernel.integer_type(), length),
        _ => kernel.source(ty, length),
    };
    let (to, from, reverses) = (offset(kernel), offset(kernel), kernel.dice.percent(12));
    kernel.walk(0, &count.expr, kernel.dice.pick(&[1, 1, -1]), |kernel, i| {
        let index = if reverses { &count.expr - 1 - i } else { i.clone() };
        kernel.set(&target.cell(&(i + to)), source.cell(&(index + from)))
    })
}
