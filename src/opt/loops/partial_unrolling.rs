//! Partial unrolling: puts a loop that does four iterations at a time in front of a light loop of one block.
//!
//! `do { body } while (i < n)` becomes `while (i + 4 < n) { body; body; body; body } do { body } while (i < n)`.
//!
//! It is safe because the tests that are left out are known to pass. The original loop does short runs alone, and
//! always the last iteration, so nothing after it changes.

use crate::ir::{Cond, Function, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::evolution::{Counter, Evolution, TripCount};
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::rewrite::{Copier, FastPath, Rewriter, Unchanged};

const FACTOR: i64 = 4;
/// In a larger body, the counter and its test are a small part of the work.
const LARGEST_BODY: usize = 14;
/// Below this many iterations, a second exit costs more than the first loop saves.
const FEWEST_ITERATIONS: i64 = 12;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    rewriter.prefix_loops(function, |id| plan(function, id), write)
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    count: TripCount,
    counter: Counter,
}

fn plan(function: &Function, id: LoopId) -> Option<Plan<'_>> {
    let around = Some(&function[id]).filter(|around| around.header == around.latch && !function.is_settled(id))?;
    let body = &function.insts[around.insts()];
    let is_heavy = |op: Op| matches!(op, Op::Call | Op::Allocate | Op::Check) || op.is_division();
    if body.iter().any(|inst| is_heavy(inst.op)) || body.iter().filter(|inst| inst.op > Op::Phi).count() > LARGEST_BODY
    {
        return None;
    }
    let mut evolution = Evolution::new(function, id);
    let count = TripCount::find(&mut evolution, &LoopFlow::new(function, id))?;
    Some(Plan { counter: count.counter(&mut evolution)?, evolution, count })
}

fn write(copier: &mut Copier, id: LoopId, plan: Plan) {
    let path = FastPath::begin(copier, &plan.evolution);
    let repeats = path.require_repeats(copier, &plan.count);
    path.require_constant(copier, repeats, Cond::Ge, FEWEST_ITERATIONS);
    if copier.writer().is_reachable() {
        write_unrolled(copier, &plan, repeats);
    }
    path.resume(copier);
    copier.repeat_settled(&mut Unchanged, id);
}

fn write_unrolled(copier: &mut Copier, plan: &Plan, repeats: Value) {
    let header = copier.source[plan.evolution.id].header;
    let iterations = copier.writer().binary(Op::And, Type::I64, repeats, Value::small(-FACTOR as i32));
    let end = copier.counter_after(plan.counter, iterations);
    let open = copier.rewriter.open_loop(copier.phi_values(header), false);
    copier.set_phis(header, open.phis.iter().copied());
    for _ in 0..FACTOR {
        copier.contents(&mut Unchanged, header);
        copier.set_phis(header, copier.next_phi_values(header).into_iter().map(|(_, value)| value));
    }
    let test = Test::new(Cond::Ne, plan.count.ty, copier.get(plan.counter.phi), end);
    copier.rewriter.repeat_while(open, test, copier.phi_values(header));
}
