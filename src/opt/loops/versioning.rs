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
use crate::opt::rewrite::{Changes, Copier, FastPath, LoopClosedSsa, Omit, Rewriter};

const LARGEST_LOOP: usize = 600;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let writes = facts.effects.loop_writes(function);
    let plans: Vec<_> = function.loop_ids().map(|id| plan(function, id, writes[id.0 as usize])).collect();
    plans.iter().any(Option::is_some) && {
        let omitted = vec![false; function.insts.len()];
        rewriter.rewrite(function, &mut Versioner { plans, omitted, live_outs: LoopClosedSsa::new(function) })
    }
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

struct Versioner<'a> {
    /// By loop.
    plans: Vec<Option<Plan<'a>>>,
    /// By instruction, whether the fast copy leaves it out.
    omitted: Vec<bool>,
    live_outs: LoopClosedSsa,
}

impl Changes for Versioner<'_> {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let Some(plan) = self.plans[id.0 as usize].take().filter(|_| self.live_outs.allow_copies(copier, id)) else {
            return copier.repeat(self, id);
        };
        let path = FastPath::begin(copier, &plan.evolution);
        if let Some((count, sweeps)) = &plan.sweeps {
            let repeats = path.require_repeats(copier, count);
            path.require_sweeps(copier, sweeps, &[(id, repeats)]);
        }
        path.set_fallback_aside(copier);
        plan.evolution.invariants.inside.iter().for_each(|value| self.omitted[value.index()] = true);
        for sweep in plan.sweeps.iter().flat_map(|(_, sweeps)| sweeps) {
            self.omitted[sweep.check.index()] = true;
            copier.set(sweep.check, Value::ZERO);
        }
        copier.repeat(&mut Omit(&self.omitted), id);
    }
}
