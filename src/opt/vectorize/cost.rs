//! Decides whether vectorising a loop pays, and how much each vector iteration should do. Costs are in
//! micro-operations.

use super::arithmetic;
use super::places::Place;
use super::plan::Plan;
use super::roles::Role;
use super::shapes::Shape;
use crate::ir::{BlockId, Function, LoopId, Op, Value};
use crate::opt::analysis::Facts;

/// What is in an inner loop is taken to run this many times as often.
const INNER_ITERATIONS: u32 = 8;
/// The main loop's body is repeated up to this cost, and an outer loop's is jammed up to this many live vectors.
const MAIN_LOOP_COST: u32 = 40;
const JAMMED_VECTORS: u32 = 8;
const LARGEST_FACTOR: u32 = 4;
const FEWEST_SPECULATED: u64 = 100;

/// [`Plan::factor`], if the loop is worth vectorising.
pub fn factor(plan: &Plan, facts: &Facts) -> Option<u32> {
    let (function, id) = (plan.evolution.function, plan.evolution.id);
    let (mut scalar, mut vector, mut size, mut carried) = (0, 0, 0, 0);
    for (block, value) in plan.nest.values().filter(|&(_, value)| !plan.evolution.invariants.contains(value)) {
        let (weight, own) = (frequency(function, block, id), vector_cost(plan, block, value));
        // What stands under a condition runs in perhaps half of the iterations.
        scalar += weight * scalar_cost(function, value) * if plan.nest.is_unmasked(block) { 2 } else { 1 };
        (vector, size) = (vector + 2 * weight * own, size + own);
        let is_carried =
            function[value].op == Op::Phi && function.loop_at(block).is_some() && plan.shapes.is_widened(value);
        carried += if is_carried { function[value].ty.vectors_for(plan.lanes) } else { 0 };
    }
    let iterations = most_iterations(plan, facts);
    let has_work = plan.phis.iter().any(|(_, role)| !matches!(role, Role::Induction(_)))
        || plan.places.all.iter().any(Place::is_stored)
        || plan.speculation.is_some();
    // Speculation must win back what the steps that bail out have lost.
    let (share, fewest) =
        if plan.speculation.is_some() { (2, FEWEST_SPECULATED) } else { (3, fewest_iterations(plan).into()) };
    if !has_work || 4 * vector > share * scalar * plan.lanes || iterations < fewest {
        return None;
    }
    let fits = |&factor: &u32| match plan.nest.has_inner_loops() {
        true => factor * carried <= JAMMED_VECTORS && factor * size <= 4 * MAIN_LOOP_COST,
        false => factor * size <= MAIN_LOOP_COST,
    };
    let mut factors = [LARGEST_FACTOR, LARGEST_FACTOR / 2].into_iter();
    Some(factors.find(|factor| fits(factor) && u64::from(factor * plan.lanes) <= iterations).unwrap_or(1))
}

/// Below this, the tests in front and the reductions behind take longer than the vectors save.
pub fn fewest_iterations(plan: &Plan) -> u32 {
    let has_reductions = plan.phis.iter().any(|(_, role)| matches!(role, Role::Reduction(_)));
    match plan.speculation {
        Some(_) => plan.lanes * plan.factor,
        None => plan.lanes * if has_reductions && !plan.nest.has_inner_loops() { 2 } else { 1 },
    }
}

/// A loop that sweeps an array has at most an iteration for each element.
fn most_iterations(plan: &Plan, facts: &Facts) -> u64 {
    let sweeping =
        plan.places.all.iter().filter(|place| place.is_covered && place.stride != 0).map(|place| &place.access);
    let lengths = sweeping.filter_map(|access| {
        Some(facts.object_bytes(plan.nest.function, access.memory.base)? / u64::from(access.element.bytes()))
    });
    lengths.chain(plan.nest.count.constant_repeats().map(|repeats| repeats + 1)).min().unwrap_or(u64::MAX)
}

fn frequency(function: &Function, block: BlockId, id: LoopId) -> u32 {
    let depth =
        std::iter::successors(function[block].in_loop, |&id| function[id].parent).take_while(|&own| own != id).count();
    INNER_ITERATIONS.pow(depth.min(3) as u32)
}

fn scalar_cost(function: &Function, value: Value) -> u32 {
    let inst = &function[value];
    match inst.op {
        op if op <= Op::Pin || op == Op::Jump => 0,
        op if op.is_division() => {
            if function.is_floating(inst.right()) {
                5
            } else {
                8
            }
        }
        // Only one multiplication starts in each cycle, and a branch may be mispredicted.
        Op::Mul | Op::Branch | Op::Select | Op::Compare | Op::Store => 2,
        _ => 1,
    }
}

/// For [`Plan::lanes`] iterations.
fn vector_cost(plan: &Plan, block: BlockId, value: Value) -> u32 {
    let (function, inst) = (plan.evolution.function, &plan.evolution.function[value]);
    let place = plan.places.of_access.get(&value).map(|&number| &plan.places.all[number]);
    let is_unmasked = plan.nest.is_unmasked(block);
    match (inst.op, place) {
        (_, Some(place)) => {
            let per_vector = match (place.stride, inst.op == Op::Store) {
                (0, _) => return 1,
                (1 | -1, true) if !is_unmasked => {
                    if place.is_covered {
                        4
                    } else {
                        8
                    }
                }
                (1, _) => 1,
                (-1, _) => {
                    if plan.is_reversed {
                        1
                    } else {
                        3
                    }
                }
                (stride, _) => 2 * stride as u32 + 1,
            };
            per_vector * inst.ty.vectors_for(plan.lanes)
        }
        (Op::Check, _) => {
            if plan.sweeping_checks.contains_key(&value) {
                3
            } else {
                5 * inst.compared.vectors_for(plan.lanes)
            }
        }
        (Op::Branch, _) if !plan.nest.is_counting(block) => 2 * inst.compared.vectors_for(plan.lanes),
        _ if plan.shapes.of(value) == Shape::Uniform => scalar_cost(function, value),
        _ if !plan.shapes.is_widened(value) => 0,
        (Op::Phi, _) if function.loop_at(block).is_some() => 0,
        (Op::Phi, _) => 2 * (inst.list().len() as u32 - 1) * inst.ty.vectors_for(plan.lanes),
        _ => arithmetic::cost(function, inst).unwrap_or(0) * inst.ty.vectors_for(plan.lanes),
    }
}
