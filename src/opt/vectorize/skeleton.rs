//! Writes what stands around the vector loops: the tests in front, and the original loop behind or between them.

use super::plan::Plan;
use super::stage::Stage;
use super::{cost, hazards};
use crate::ir::{Cond, Inst, Op, Test, Type, Value};
use crate::opt::analysis::evolution::Counter;
use crate::opt::rewrite::{Copier, FastPath, LoopClosedSsa, Unchanged};

/// A speculative loop does this many scalar iterations first, and after a step that bails out. Searches that end soon
/// then never pay for vectors.
const SCALAR_RUN: i32 = 16;
/// If the vectors do fewer iterations than this before they bail out, the next scalar run is twice as long.
const GOOD_PROGRESS: i32 = 32;

/// A main loop, a loop of single steps, and the original loop for what is left.
pub fn write(copier: &mut Copier, plan: &Plan, live_outs: &LoopClosedSsa, assumes_avx2: bool) {
    let id = plan.evolution.id;
    let can_finish = can_finish(copier, plan, live_outs);
    let (path, mut left) = begin(copier, plan, Value::small(-i32::from(can_finish)), assumes_avx2);

    // The lanes of an outer loop are independent, so its main loop is wider. That of an inner loop repeats the step.
    let main = if plan.nest.has_inner_loops() { (plan.lanes * plan.factor, 1) } else { (plan.lanes, plan.factor) };
    for (lanes, steps) in [main, (plan.lanes, 1)].into_iter().skip((plan.factor == 1).into()) {
        left = Stage { plan, lanes, steps }.write(copier, left);
    }
    if can_finish {
        path.require_constant(copier, left, Cond::Eq, 0);
        finish(copier, plan);
    }
    path.resume(copier);
    // After a step has bailed out, this loop may have most of the work.
    if plan.can_bail_out && !plan.nest.has_inner_loops() {
        copier.repeat(&mut Unchanged, id)
    } else {
        copier.repeat_settled(&mut Unchanged, id)
    }
}

/// Rounds of a scalar run and a vector loop, until the run leaves by an exit or too few iterations are left.
pub fn write_speculative(copier: &mut Copier, plan: &Plan, counter: Counter, assumes_avx2: bool) {
    let (id, header) = (plan.evolution.id, copier.source[plan.evolution.id].header);
    let with_phis = |copier: &Copier, counts: &[Value]| -> Vec<_> {
        counts.iter().map(|&count| (Type::I64, count)).chain(copier.phi_values(header)).collect()
    };
    let rounds = copier.rewriter.open_loop(with_phis(copier, &[Value::ZERO, Value::small(SCALAR_RUN)]), true);
    let (done, length) = (rounds.phis[0], rounds.phis[1]);
    copier.set_phis(header, rounds.phis[2..].iter().copied());

    copier.repeat_for(&mut Unchanged, id, counter, length, true);

    let done = copier.writer().binary(Op::Add, Type::I64, done, length);
    let (path, left) = begin(copier, plan, done, assumes_avx2);
    let still_left = Stage { plan, lanes: plan.lanes, steps: plan.factor }.write(copier, left);
    let writer = copier.writer();
    let (progress, longer) =
        (writer.binary(Op::Sub, Type::I64, left, still_left), writer.binary(Op::Add, Type::I64, length, length));
    let is_good = Test::new(Cond::Ge, Type::I64, progress, Value::small(GOOD_PROGRESS));
    let counts = [
        writer.binary(Op::Add, Type::I64, done, progress),
        writer.select(Type::I64, is_good, Value::small(SCALAR_RUN), longer),
    ];
    let again = writer.label();
    copier.rewriter.jump(again, with_phis(copier, &counts));
    copier.rewriter.close_loop(rounds, Some(again));
    path.resume(copier);
    copier.repeat(&mut Unchanged, id);
}

/// Writes the tests, and gives how many iterations are left for vectors if `done` are over. The last is not among them.
fn begin<'a>(copier: &mut Copier, plan: &'a Plan, done: Value, assumes_avx2: bool) -> (FastPath<'a>, Value) {
    let path = FastPath::begin(copier, &plan.evolution);
    let repeats = path.require_repeats(copier, &plan.nest.count);
    let left = copier.writer().binary(Op::Sub, Type::I64, repeats, done);
    path.require_constant(copier, left, Cond::Ge, cost::fewest_iterations(plan).into());
    if !assumes_avx2 {
        let has_avx2 = copier.writer().emit(Inst::unary(Op::HasAvx2, Type::I32, Value::ZERO));
        path.require(copier, Test::nonzero(Type::I32, has_avx2));
    }
    hazards::rule_out(copier, &path, plan, repeats);
    (path, left)
}

/// Whether the vector loops may do the last iteration too, because all that is used after it goes into the phis.
fn can_finish(copier: &mut Copier, plan: &Plan, live_outs: &LoopClosedSsa) -> bool {
    let (function, id, exit) = (copier.source, plan.evolution.id, plan.nest.count.exit.edge);
    let is_known = |value: Value| {
        plan.evolution.invariants.contains(value)
            || function.phis(function[id].header).any(|phi| function.phi_input(phi, 1) == value)
    };
    let at_exit = function.phis(exit.to).map(|phi| function.phi_input(phi, exit.slot));
    plan.nest.ends_at_latch()
        && !plan.places.have_gaps_at_the_end()
        && live_outs.live_outs(function, id).chain(at_exit).all(is_known)
        && live_outs.allow_copies(copier, id)
}

fn finish(copier: &mut Copier, plan: &Plan) {
    let (function, header) = (copier.source, copier.source[plan.evolution.id].header);
    for (phi, (_, last)) in function.phis(header).zip(copier.phi_values(header)) {
        let next = function.phi_input(phi, 1);
        if !plan.evolution.invariants.contains(next) {
            copier.set(next, last);
        }
    }
    copier.follow(plan.nest.count.exit.edge);
}
