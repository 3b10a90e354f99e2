//! The dependences that vectorising could break, and the tests that rule them out at run time.
//!
//! A step of an innermost loop does all its loads before any store. So no load may need a store of the same step,
//! unless both are to one place, where the value is handed over. The lanes of an outer loop must not meet at all.

use super::places::Place;
use super::plan::Plan;
use crate::ir::{Cond, Op, Test, Type, Value};
use crate::opt::analysis::dependence::Separation;
use crate::opt::analysis::evolution::{Polynomial, TripCount};
use crate::opt::rewrite::{Copier, FastPath};

/// More would take longer than a short loop does.
const MOST_TESTS: usize = 20;

pub enum Hazard {
    /// The second place, which has the stride of the first, must not be ahead of it by any of these bytes.
    Near { places: [usize; 2], distance: Polynomial, bytes: std::ops::RangeInclusive<i64> },
    /// The stretches that two places sweep must not overlap.
    Overlap([usize; 2]),
    /// For an outer loop, with the count of the inner loop if its columns must be kept apart.
    Lanes(Separation, Option<TripCount>),
}

/// Fails if there is a dependence that no test can rule out.
pub fn find(plan: &mut Plan) -> Option<Vec<Hazard>> {
    let (function, mut hazards) = (plan.evolution.function, Vec::new());
    for stored in (0..plan.places.all.len()).filter(|&stored| plan.places.all[stored].is_stored()).collect::<Vec<_>>() {
        for other in 0..plan.places.all.len() {
            let [a, b] = [other, stored].map(|number| &plan.places.all[number]);
            let is_done = a.is_stored() && other > stored;
            if is_done || !a.access.may_overlap(&b.access, function) {
                continue;
            }
            match plan.nest.has_inner_loops() {
                true => between_lanes(plan, [other, stored], &mut hazards)?,
                false if other != stored => hazards.extend(within_a_step(plan, [other, stored])?),
                false => {}
            }
        }
    }
    (hazards.len() <= MOST_TESTS).then_some(hazards)
}

fn between_lanes(plan: &mut Plan, places: [usize; 2], hazards: &mut Vec<Hazard>) -> Option<()> {
    let [a, b] = places.map(|number| &plan.places.all[number].access);
    let separation = a.separation(b, &plan.evolution)?;
    let inner: Vec<_> = plan.evolution.function.inner_loops(plan.evolution.id).collect();
    let rows = match (&separation, &inner[..]) {
        (Separation::Rows { .. }, &[only]) => Some(TripCount::find(&mut plan.evolution, plan.nest.flow(only))?),
        (Separation::Rows { .. }, _) => return None,
        _ => None,
    };
    if !hazards.iter().any(|known| matches!(known, Hazard::Lanes(own, _) if *own == separation)) {
        hazards.push(Hazard::Lanes(separation, rows));
    }
    Some(())
}

fn within_a_step(plan: &Plan, places: [usize; 2]) -> Option<Option<Hazard>> {
    let [other, stored] = places.map(|number| &plan.places.all[number]);
    [other, stored].into_iter().try_for_each(|place| place.access.linear(&plan.evolution).map(drop))?;
    if other.stride != stored.stride {
        return Some(Some(Hazard::Overlap(places)));
    }
    // By how many iterations the store must not be ahead.
    let last = i64::from(plan.lanes) - 1;
    let first = if other.is_stored() { -last } else { (other.last_load < stored.first_store).into() };
    let ends = [first, last].map(|iterations| iterations * stored.stride);
    let elements = ends[0].min(ends[1])..=ends[0].max(ends[1]);
    let distance = other.access.distance_to(&stored.access)?;
    match distance.as_constant() {
        Some(apart) if apart.wrapping_rem(stored.stride) != 0 || !elements.contains(&apart) => Some(None),
        Some(_) if other.access.memory.base == stored.access.memory.base => None,
        _ => {
            let size = i64::from(stored.access.element.bytes());
            Some(Some(Hazard::Near { places, distance, bytes: elements.start() * size..=elements.end() * size }))
        }
    }
}

/// Writes the tests for a loop that repeats so often.
pub fn rule_out(copier: &mut Copier, path: &FastPath, plan: &Plan, repeats: Value) {
    let place = |number: usize| &plan.places.all[number];
    for place in &plan.places.all {
        place.tested_length.inspect(|&length| stay_within(copier, path, place, length, repeats));
    }
    for hazard in &plan.hazards {
        match hazard {
            Hazard::Near { places, distance, bytes } => {
                let [a, b] = places.map(|number| &place(number).access);
                let elements = copier.expand_index(distance, a.distance_type(b), &[]);
                let (from, to) = (copier.get(a.memory.base), copier.get(b.memory.base));
                let mut apply = |op, a, b| copier.writer().binary(op, Type::I64, a, b);
                let (between, within) =
                    (apply(Op::Sub, to, from), apply(Op::Mul, elements, Value::small(b.element.bytes() as i32)));
                let ahead = apply(Op::Add, between, within);
                let beyond = apply(Op::Sub, ahead, Value::small(*bytes.start() as i32));
                path.require_constant(copier, beyond, Cond::Above, bytes.end() - bytes.start());
            }
            Hazard::Overlap(places) => {
                let [(a, a_bytes), (b, b_bytes)] = places.map(|number| stretch(copier, path, place(number), repeats));
                let mut apply = |op, a, b| copier.writer().binary(op, Type::I64, a, b);
                let (a_end, both) = (apply(Op::Add, a, a_bytes), apply(Op::Add, a_bytes, b_bytes));
                let beyond = apply(Op::Sub, a_end, b);
                path.require(copier, Test::new(Cond::Above, Type::I64, beyond, both));
            }
            Hazard::Lanes(separation, rows) => {
                let inner_repeats = rows.as_ref().map_or(Value::ZERO, |count| path.repeats(copier, count));
                let lanes = Value::small((plan.lanes * plan.factor) as i32);
                path.require_separation(copier, separation, lanes, inner_repeats);
            }
        }
    }
}

/// Requires that a place is within its array in all iterations but the last, which vectors then leave alone.
fn stay_within(copier: &mut Copier, path: &FastPath, place: &Place, length: i64, repeats: Value) {
    let first = copier.expand_index(&place.access.index, place.access.index_type, &[]);
    let writer = copier.writer();
    let steps = writer.binary(Op::Sub, Type::I64, repeats, Value::ONE);
    let distance = writer.binary(Op::Mul, Type::I64, steps, Value::small(place.stride as i32));
    for index in [first, writer.binary(Op::Add, Type::I64, first, distance)] {
        path.require_constant(copier, index, Cond::Below, length.min(place.access.index_type.max()));
    }
}

/// The lowest address that a place has in the loop, and how far above that the highest is.
fn stretch(copier: &mut Copier, path: &FastPath, place: &Place, repeats: Value) -> (Value, Value) {
    let access = &place.access;
    if !place.is_covered {
        // An index that starts invalid must not wrap on its way to the valid ones.
        let first = copier.expand_index(&access.index, access.index_type, &[]);
        path.require_within(copier, first);
        path.require_small(copier, repeats);
    }
    let first = copier.expand_address(access, &[]);
    let step = Value::small((place.stride.abs() * i64::from(access.element.bytes())) as i32);
    let bytes = copier.writer().binary(Op::Mul, Type::I64, repeats, step);
    (if place.stride < 0 { copier.writer().binary(Op::Sub, Type::I64, first, bytes) } else { first }, bytes)
}
