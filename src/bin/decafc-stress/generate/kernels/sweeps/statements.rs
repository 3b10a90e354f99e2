//! The stores, temporaries and branches of a loop's body.

use super::super::super::require;
use super::{Kernel, Sweep, borders, reductions};
use crate::tree::Operator::*;
use crate::tree::{Expr, Statement, Type};

const DEEPEST_NESTING: u32 = 2;

type Step = fn(&mut Kernel, &mut Sweep) -> Option<()>;

pub const STATEMENTS: &[(i64, Step)] = &[
    (16, store),
    (30, reductions::sum),
    (14, reductions::extreme),
    (14, branch),
    (10, temporary),
    (9, clamp),
    (8, absolute_value),
    (8, reductions::count),
    (4, reductions::other_operator),
    (6, reductions::mixed),
    (4, reductions::last_value),
    (4, reductions::carried_value),
    (3, reductions::second_counter),
    (12, store_group),
    (5, store_flag),
    (4, skip),
    (6, leave),
    (8, borders::neighbour),
    (3, borders::halting_counter),
    (6, guarded),
    (4, guarded_invariant),
    (2, compact),
    (2, scatter),
    (2, store_in_place),
    (2, exchange),
    (2, show),
    (1, |kernel, _| kernel.interfere()),
];

/// Those that leave a loop as one block.
pub const PLAIN_STATEMENTS: &[(i64, Step)] = &[
    (20, store),
    (16, reductions::sum),
    (10, reductions::extreme),
    (6, temporary),
    (4, clamp),
    (4, absolute_value),
    (5, reductions::other_operator),
    (6, reductions::mixed),
    (4, reductions::carried_value),
    (3, reductions::last_value),
    (10, store_group),
];

fn store(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (place, value) = (sweep.place(kernel), sweep.any_value(kernel));
    match kernel.dice.percent(70) {
        true => kernel.set(&place, value),
        false => kernel.modify(&place, kernel.dice.pick(&[Add, Add, Subtract, Multiply]), value),
    }
}

/// Writes the colours of a pixel, or all but one.
fn store_group(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let mut cells = sweep.streams[0].group()?;
    if kernel.dice.percent(30) {
        cells = kernel.dice.shuffled(cells).split_off(kernel.dice.among(0..=1) as usize);
    }
    let colours = sweep.streams.iter().rev().find_map(|stream| stream.group())?;
    let weighted = colours.iter().map(|colour| colour * kernel.dice.among(1..=9)).reduce(|sum, term| sum + term)?;
    sweep.temporaries.push(kernel.temporary(weighted));
    for cell in cells {
        let value = sweep.value(kernel, 1);
        kernel.set(&cell, value);
    }
    Some(())
}

/// Reads and writes an array of truth values, whose elements need not be as wide as the others.
fn store_flag(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let flags = sweep.axis().clone().stream(kernel, &Type::Bool, true);
    let (flag, other) = (flags.cell(kernel, false), flags.cell(kernel, sweep.has_dependences));
    let condition = sweep.condition(kernel);
    match kernel.dice.among(1..=5) {
        1 => kernel.when(condition, |kernel| kernel.set(&flag, kernel.dice.among(0..=1))),
        2 => kernel.set(&flag, other.apply(kernel.dice.pick(&[And, Or, Equal, Unequal]), condition)),
        3 => kernel.set(&flag, !other),
        _ => kernel.set(&flag, condition),
    }
}

fn store_in_place(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (place, value) = (sweep.streams[0].fixed_cell(kernel), sweep.any_value(kernel));
    if kernel.dice.percent(70) { kernel.modify(&place, Add, value) } else { kernel.set(&place, value) }
}

fn exchange(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (first, second) = (sweep.place(kernel), sweep.place(kernel));
    require(first.ty == second.ty)?;
    kernel.swap(&first, &second);
    Some(())
}

fn temporary(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    adjusted(kernel, sweep, |_, _| None)
}

/// Declares a temporary, lets `adjust` change it, and goes on to use it.
fn adjusted(
    kernel: &mut Kernel,
    sweep: &mut Sweep,
    adjust: impl FnOnce(&mut Kernel, &Expr) -> Option<()>,
) -> Option<()> {
    let value = sweep.any_value(kernel);
    let variable = kernel.temporary(value);
    adjust(kernel, &variable);
    sweep.temporaries.push(variable.clone());
    match kernel.dice.among(1..=5) {
        1..=2 => {
            let place = sweep.place(kernel);
            kernel.set(&place, variable)
        }
        3 => reductions::add(kernel, sweep, variable),
        4 => reductions::keep_extreme(kernel, sweep, variable),
        _ => Some(()),
    }
}

fn clamp(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    adjusted(kernel, sweep, |kernel, variable| {
        let [low, high] = match kernel.dice.percent(50) {
            true => [0, 255].map(|bound| Expr::constant(&variable.ty, bound)),
            false => [(); 2].map(|()| kernel.typical_input(&variable.ty)),
        };
        let lower = |kernel: &mut Kernel| kernel.improve(variable, Less, high);
        match kernel.dice.among(1..=4) {
            1 => kernel.either(variable.below(&low), |kernel| kernel.set(variable, &low), lower),
            2 => lower(kernel),
            _ => kernel.improve(variable, Greater, low).and(lower(kernel)),
        }
    })
}

fn absolute_value(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let other = sweep.value(kernel, 0);
    adjusted(kernel, sweep, |kernel, variable| {
        // The distance between two numbers is not the magnitude of their difference, once that wraps.
        if kernel.dice.percent(30) {
            return kernel.choose(variable, variable.above(&other), &(variable - &other), &(&other - variable));
        }
        let test = kernel.dice.pick(&[Less, Less, Less, LessOrEqual, Greater, GreaterOrEqual]);
        let condition = variable.apply(test, kernel.dice.pick(&[0, 0, 0, 0, 0, 1, -1, 2]));
        let negated = kernel.dice.pick(&[-variable, Expr::constant(&variable.ty, 0) - variable, variable * -1]);
        kernel.when(condition, |kernel| kernel.set(variable, negated))
    })
}

fn branch(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    require(sweep.nesting < DEEPEST_NESTING)?;
    let condition = sweep.condition(kernel);
    if kernel.dice.percent(20) {
        let (place, then, otherwise) = (sweep.place(kernel), sweep.any_value(kernel), sweep.any_value(kernel));
        return kernel.choose(&place, condition, &then, &otherwise);
    }
    let arm = |kernel: &mut Kernel| Sweep { nesting: sweep.nesting + 1, ..sweep.clone() }.statements(kernel, 2);
    kernel.either(condition, arm, |kernel| kernel.dice.percent(35).then(|| arm(kernel)))
}

fn skip(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    require(kernel.position.may_continue)?;
    let condition = if kernel.dice.percent(50) { sweep.condition_on_counter(kernel) } else { sweep.condition(kernel) };
    kernel.when(condition, |kernel| kernel.emit(Statement::Continue));
    sweep.statements(kernel, 1);
    Some(())
}

/// A search, which mostly gets some way before it finds anything.
fn leave(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (axis, element) = (sweep.axis(), sweep.element(kernel));
    let condition = match kernel.dice.among(1..=4) {
        1 => element.equals(kernel.dice.pick(&sweep.streams).fixed_cell(kernel)),
        2 => sweep.condition(kernel).binary(And, sweep.condition(kernel)),
        _ => element.equals(kernel.typical_input(&element.ty)),
    };
    kernel.when(condition, |kernel| {
        if !kernel.position.may_break || kernel.dice.percent(30) {
            return kernel.give(&axis.counter);
        }
        let found = kernel.result(Expr::constant(&axis.counter.ty, -1));
        kernel.set(&found, &axis.counter);
        kernel.emit(Statement::Break)
    })
}

/// A load, a store or a division that would fail, or do harm, on the trips for which its condition is false.
fn guarded(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let (counter, most) = (sweep.axis().counter.clone(), sweep.axis().extent.most());
    let length = kernel.dice.among(1..=most);
    let (condition, index) = match kernel.dice.among(1..=if kernel.style.is_portable { 4 } else { 5 }) {
        1 if kernel.dialect.has(Divide) => {
            let (dividend, divisor) = (sweep.value(kernel, 0), sweep.value(kernel, 0));
            return kernel.when(divisor.differs(0), |kernel| reductions::add(kernel, sweep, dividend / &divisor));
        }
        // Far outside, a load that is made regardless meets no mapped page.
        2 => {
            let (near, is_far) = (sweep.indirect_index(kernel, length), sweep.indirect_index(kernel, 2));
            let index = kernel.temporary(near + is_far * (1 << 30));
            (index.below(length), index)
        }
        5 => (counter.below(-1), &counter * kernel.dice.among(0..=1) + (1 << kernel.dice.among(20..=30))),
        3 => (counter.at_least(most - length), &counter - (most - length)),
        _ => (counter.below(kernel.input_among(&counter.ty, 0..=length)), counter),
    };
    let cell = kernel.target(&sweep.lane, length).at(index);
    let value = sweep.value(kernel, 1);
    kernel.when(condition, |kernel| match kernel.dice.percent(60) {
        true => reductions::add(kernel, sweep, cell),
        false => kernel.set(&cell, value),
    })
}

/// The element is the same on each trip, but in some calls there is none, and no trip asks for it.
fn guarded_invariant(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    require(!kernel.style.is_portable)?;
    let (counter, most) = (sweep.axis().counter.clone(), sweep.axis().extent.most());
    let swept = sweep.streams[0].array().filter(|_| kernel.dice.percent(60));
    let array = swept.unwrap_or_else(|| kernel.target(&sweep.lane, most));
    let (valid, invalid) = (kernel.dice.among(0..=array.ty.length() - 1), kernel.dice.pick(&[-1, 1 << 30, 1 << 30]));
    let limits = kernel.per_call(|kernel| kernel.dice.pick(&[0, most / 2]));
    let indices: Vec<_> = limits.iter().map(|limit| if *limit > 0 { valid } else { invalid }).collect();
    let (condition, cell) =
        (counter.below(kernel.input(&counter.ty, &limits)), array.at(kernel.input(&counter.ty, &indices)));
    let value = sweep.value(kernel, 0);
    let value = kernel.temporary(value);
    kernel.when(condition, |kernel| match kernel.dice.percent(80) {
        true => kernel.modify(&value, Add, cell),
        false => kernel.set(&cell, &value),
    });
    let place = sweep.place(kernel);
    kernel.set(&place, value)
}

/// Packs the values that pass a test at the front of an array.
fn compact(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    require(sweep.axes.len() == 1)?;
    let (packed, condition) = (kernel.target(&sweep.lane, sweep.axis().extent.most()), sweep.condition(kernel));
    let (next, value) = (kernel.result(Expr::constant(&kernel.int(), 0)), sweep.value(kernel, 0));
    kernel.when(condition.binary(And, next.below(packed.ty.length())), |kernel| {
        kernel.set(&packed.cell(&next), value);
        kernel.modify(&next, Add, 1)
    })
}

/// A histogram, in which neighbouring trips often meet the same element.
fn scatter(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    let length = kernel.dice.among(2..=16);
    let (cell, value) =
        (kernel.target(&sweep.lane, length).at(sweep.indirect_index(kernel, length)), sweep.value(kernel, 0));
    kernel.modify(&cell, Add, value)
}

/// Output, which has to come before any error in a later trip.
fn show(kernel: &mut Kernel, sweep: &mut Sweep) -> Option<()> {
    require(sweep.axes.len() == 1 && sweep.axis().extent.most() < 200)?;
    let value = sweep.value(kernel, 0);
    kernel.show(&value)
}
