//! Long loops in which something happens on only a few trips, so that vectors can do the others.
//!
//! The keys are all small but for a few spikes, which each call plants in other places.

use super::super::super::intervals::Interval;
use super::super::buffers::Contents;
use super::{Axis, Kernel, Stream, Sweep};
use crate::tree::Operator::{self, *};
use crate::tree::{Expr, Statement, Type};

/// Keys are below this, and spikes are this or one more.
const SPIKE: i64 = 64;
/// How far an event may write ahead of the counter.
const REACH: i64 = 12;

/// What an event draws on.
struct Search {
    sweep: Sweep,
    keys: Expr,
    /// Holds at a spike, and perhaps at a few other keys.
    is_hit: Expr,
    step: i64,
}

type Event = fn(&mut Kernel, &mut Search) -> Option<()>;

const EVENTS: &[(i64, Event)] = &[
    (8, remember),
    (14, leave),
    (7, place_of_extreme),
    (4, |kernel, search| kernel.when(search.is_hit.clone(), |kernel| kernel.show(&search.sweep.axis().counter))),
    (7, disturb),
    (4, call),
    (3, |kernel, search| {
        let arm = |kernel: &mut Kernel| Sweep { is_plain: false, ..search.sweep.clone() }.statements(kernel, 2);
        kernel.when(search.is_hit.clone(), arm)
    }),
];

pub fn search(kernel: &mut Kernel) -> Option<()> {
    let (int, lane, most) = (kernel.int(), kernel.integer_type(), kernel.dice.pick(&[90, 130, 130, 260]));
    let (extent, step) = (kernel.extent(kernel.dice.pick(&[1, 50, 50]), most), kernel.dice.pick(&[1, 1, 1, -1]));
    let band = Contents::Indices(Interval::below(SPIKE));
    let keys = kernel.buffer(&lane, extent.most() + REACH, band, true);
    let spikes: Vec<_> =
        (0..kernel.dice.pick(&[0, 1, 1, 2, 3, 6])).map(|_| spike(kernel, &keys, &extent.values)).collect();
    for spike in &spikes {
        kernel.set(spike, SPIKE + kernel.dice.pick(&[0, 0, 0, 1]));
    }
    let hit = |kernel: &mut Kernel, index: &Expr| match kernel.dice.among(1..=5) {
        1 => keys.cell(index).at_least(kernel.input_among(&lane, SPIKE - 1..=SPIKE)),
        2 => (keys.cell(index) * 2 + 1).above(2 * SPIKE),
        _ => keys.cell(index).at_least(SPIKE),
    };
    let body = |kernel: &mut Kernel, counter: &Expr, events: i64| {
        let axis = Axis { counter: counter.clone(), extent: extent.clone(), margin: 0 };
        let streams = Stream::several(kernel, &lane, |kernel, ty, is_written| axis.stream(kernel, ty, is_written));
        let sweep = Sweep { is_plain: true, ..Sweep::new(kernel, vec![axis], lane.clone(), streams) };
        let mut search = Search { sweep, keys: keys.clone(), is_hit: hit(kernel, counter), step };
        search.sweep.temporaries.extend(kernel.dice.percent(50).then(|| keys.cell(counter)));
        for turn in 0..=events {
            if kernel.dice.percent(45) {
                search.sweep.statements(kernel, 2);
            }
            while turn < events && kernel.draw(EVENTS)(kernel, &mut search).is_none() {}
        }
    };
    if kernel.dice.percent(75) {
        kernel.walk(0, &extent.expr, step, |kernel, counter| body(kernel, counter, kernel.dice.pick(&[1, 1, 2])));
    } else {
        // The test of the key is the loop's own. With a sentinel, the bound may lie beyond the array.
        let [first, last] = [Expr::constant(&int, 0), &extent.expr - 1];
        let (first, last) = if step > 0 { (first, last) } else { (last, first) };
        let has_sentinel = !kernel.dialect.short_circuits || kernel.dice.percent(40);
        if has_sentinel {
            kernel.set(&keys.cell(&last), SPIKE);
        }
        let excess = if has_sentinel { kernel.dice.pick(&[0, 5, 1 << 28]) } else { 0 };
        let counter = kernel.result(first);
        let is_inside = counter.apply(if step > 0 { LessOrEqual } else { GreaterOrEqual }, &last + step * excess);
        let goes_on = !hit(kernel, &counter);
        let condition = if has_sentinel && kernel.dice.percent(25) { goes_on } else { is_inside.binary(And, goes_on) };
        kernel.repeat_while(condition, |kernel| {
            body(kernel, &counter, 0);
            kernel.modify(&counter, Add, step)
        });
        kernel.set(&keys.cell(&last), 0);
    }
    spikes.iter().try_for_each(|spike| kernel.set(spike, 0))
}

/// An element that each call's loop comes to, often among its last.
fn spike(kernel: &mut Kernel, keys: &Expr, counts: &[i64]) -> Expr {
    let place = |count: &i64| match kernel.dice.among(1..=5) {
        1 => (count - kernel.dice.among(1..=9)).max(0),
        2 => kernel.dice.among(0..=8).min(count - 1),
        _ => kernel.dice.among(0..=count - 1),
    };
    let places: Vec<_> = counts.iter().map(place).collect();
    keys.cell(&kernel.input(&kernel.int(), &places))
}

fn leave(kernel: &mut Kernel, search: &mut Search) -> Option<()> {
    let counter = search.sweep.axis().counter.clone();
    kernel.when(search.is_hit.clone(), |kernel| {
        if kernel.dice.percent(30) {
            search.sweep.clone().statements(kernel, 1);
        }
        if !kernel.position.may_break || kernel.dice.percent(30) {
            let outcome = search.sweep.sums.iter().fold(kernel.checksum() + counter, |outcome, sum| outcome * 3 + sum);
            return kernel.give(outcome);
        }
        let found = kernel.result(Expr::constant(&counter.ty, -1));
        kernel.set(&found, &counter);
        kernel.emit(Statement::Break)
    })
}

/// A variable that changes only at a spike, and that the other trips may use.
fn remember(kernel: &mut Kernel, Search { sweep, is_hit, .. }: &mut Search) -> Option<()> {
    let (last, value) = (kernel.accumulator(&sweep.lane), sweep.value(kernel, 1));
    let value =
        kernel.dice.pick(&[sweep.axis().counter.clone(), &last * 3 + &value, Expr::constant(&last.ty, 1), value]);
    if kernel.dice.percent(40) {
        sweep.temporaries.push(last.clone());
        sweep.statements(kernel, 1);
    }
    sweep.temporaries.extend(kernel.dice.percent(50).then(|| last.clone()));
    kernel.when(is_hit.clone(), |kernel| kernel.set(&last, value))
}

/// `if (keys[i] > keys[best]) best = i`, where equal spikes tell a strict test from a lax one.
fn place_of_extreme(kernel: &mut Kernel, Search { sweep, keys, .. }: &mut Search) -> Option<()> {
    let (counter, best) = (&sweep.axis().counter, kernel.result(Expr::constant(&kernel.int(), 0)));
    let test = kernel.dice.pick(&Operator::ORDERINGS);
    if kernel.dice.percent(50) {
        return kernel.when(keys.cell(counter).apply(test, keys.cell(&best)), |kernel| kernel.set(&best, counter));
    }
    let extreme = kernel.result(Expr::constant(&sweep.lane, SPIKE / 2));
    kernel.when(keys.cell(counter).apply(test, &extreme), |kernel| {
        kernel.set(&extreme, keys.cell(counter));
        kernel.set(&best, counter)
    })
}

/// A spike changes an element that a later trip reads.
fn disturb(kernel: &mut Kernel, Search { sweep, keys, is_hit, step }: &mut Search) -> Option<()> {
    let (counter, distance) = (sweep.axis().counter.clone(), kernel.dice.among(1..=REACH));
    let (place, value) = match kernel.dice.among(1..=3) {
        1 => (sweep.streams[0].fixed_cell(kernel), sweep.value(kernel, 1)),
        2 => (keys.cell(&kernel.input_among(&counter.ty, 0..=sweep.axis().extent.most())), counter.clone()),
        _ => (keys.cell(&(&counter + *step * distance)), Expr::constant(&sweep.lane, kernel.dice.pick(&[0, SPIKE]))),
    };
    sweep.temporaries.extend((kernel.dice.percent(50) && *step > 0).then(|| place.clone()));
    let condition = if *step > 0 { is_hit.clone() } else { is_hit.clone().binary(And, counter.at_least(distance)) };
    kernel.when(condition, |kernel| kernel.set(&place, value))
}

/// A spike calls a function that changes a global, which the other trips read.
fn call(kernel: &mut Kernel, Search { sweep, is_hit, .. }: &mut Search) -> Option<()> {
    let (global, types) = (kernel.global(Expr::constant(&sweep.lane, 0)), [kernel.int()]);
    let itself = kernel.next_helper(0, &types, &Type::Void);
    let callee = kernel.helper(&types, &Type::Void, |kernel, parameters| {
        let level = &parameters[0];
        // This keeps it from being inlined.
        kernel.when(level.above(0), |kernel| kernel.emit(Statement::Call(itself.call([level - 100]))));
        kernel.set(&global, &global * 3 + level);
        kernel.emit(Statement::Return(None))
    });
    kernel.results.push(global.clone());
    sweep.temporaries.push(global);
    let call = Statement::Call(callee.call([sweep.axis().counter.clone()]));
    kernel.when(is_hit.clone(), |kernel| kernel.emit(call));
    sweep.statements(kernel, 1);
    Some(())
}

/// The inner loop of an insertion sort, on a long run that is in order.
pub fn insertion(kernel: &mut Kernel) -> Option<()> {
    let (ty, count) = (kernel.integer_type(), kernel.extent(40, 120));
    let keys = kernel.target(&ty, count.most() + 2);
    kernel.count(&count.expr, |kernel, i| kernel.set(&keys.cell(i), i * 2));
    // Where both operands are evaluated, the first key stops the loop.
    let key = kernel.input_from(&ty, |kernel| kernel.dice.among(1..=count.most()));
    let (distance, hole) = (kernel.dice.pick(&[1, 1, 1, 2]), kernel.result(&count.expr - 1));
    let is_greater = keys.cell(&hole).apply(kernel.dice.pick(&[Greater, GreaterOrEqual]), &key);
    kernel.repeat_while(hole.at_least(0).binary(And, is_greater), |kernel| {
        kernel.set(&keys.cell(&(&hole + distance)), keys.cell(&hole));
        kernel.modify(&hole, Subtract, 1)
    });
    kernel.set(&keys.cell(&(&hole + 1)), key)
}
