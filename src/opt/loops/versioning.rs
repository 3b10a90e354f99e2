//! Loop versioning: gives an inner loop a second copy without checks, for when tests in front show that all would pass.
//!
//! `for (i = 0; i < n; i++) { check(i, a); s += a[i]; }` becomes `if (n <= length(a)) { for (…) { s += a[i]; } }`.
//!
//! An invariant check is made once, and an index that is linear in the counter is tested at its two ends. It is safe
//! because the original loop runs if any test fails, and reports the error at the right moment, if it comes to that.

use crate::ir::{Function, LoopId, Op, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::evolution::{Evolution, TripCount};
use crate::opt::analysis::invariants::Invariants;
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::analysis::sweeps::Sweep;
use crate::opt::rewrite::{Copier, FastPath, Rewriter, omit_tested};

const LARGEST_LOOP: usize = 600;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let (writes, mut omitted) = (facts.effects.loop_writes(function), vec![false; function.insts.len()]);
    rewriter.replace_loops(
        function,
        |id| plan(function, id, writes[id.0 as usize]),
        |copier, id, plan| write(copier, id, plan, &mut omitted),
    )
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    sweeps: Option<(TripCount, Vec<Sweep>)>,
}

fn plan(function: &Function, id: LoopId, writes: Regions) -> Option<Plan<'_>> {
    let checks = || function[id].insts().map(Value::of).filter(|&value| function[value].op == Op::Check);
    if !function.is_open_inner_loop(id, LARGEST_LOOP) || checks().next().is_none() {
        return None;
    }
    let mut evolution = Evolution::with_invariants(function, id, Invariants::behind_tests(function, id, writes));
    let flow = LoopFlow::new(function, id);
    let sweeps = TripCount::find(&mut evolution, &flow).and_then(|count| {
        evolution.assume(&count);
        let sweep = |(block, value)| Sweep::of(&mut evolution, &[id], &count, block, value);
        let sweeps: Vec<_> = flow.values(function).filter_map(sweep).collect();
        (!sweeps.is_empty()).then_some((count, sweeps))
    });
    (sweeps.is_some() || checks().any(|check| evolution.invariants.contains(check)))
        .then_some(Plan { evolution, sweeps })
}

fn write(copier: &mut Copier, id: LoopId, plan: Plan, omitted: &mut [bool]) {
    let path = FastPath::begin(copier, &plan.evolution);
    if let Some((count, sweeps)) = &plan.sweeps {
        let repeats = path.require_repeats(copier, count);
        path.require_sweeps(copier, sweeps, &[(id, repeats)]);
    }
    path.set_fallback_aside(copier);
    let mut changes = omit_tested(copier, &plan.evolution, plan.sweeps.iter().flat_map(|(_, sweeps)| sweeps), omitted);
    copier.repeat(&mut changes, id);
}
