//! Final value replacement and loop deletion: skips to the last iteration of a loop that only computes closed forms.
//!
//! `for (i = 0; i < n; i++) { s += i; }` becomes `i = n - 1; s += C(i, 2); s += i`, and nothing if `s` is unused.
//!
//! It is safe because the iterations that are skipped have no effect, and are sure to end. Where that takes an
//! assumption, the loop stays for when the assumption fails, so an endless loop stays endless.

use crate::ir::{Function, LoopId, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::evolution::{Evolution, Polynomial, TripCount, loop_ends};
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::rewrite::{Changes, Copier, FastPath, Rewriter, Unchanged};

const LARGEST_LOOP: usize = 400;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    rewriter.replace_loops(function, |id| plan(function, id), write)
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    count: TripCount,
    phis: Vec<(Value, Polynomial)>,
}

fn plan(function: &Function, id: LoopId) -> Option<Plan<'_>> {
    if function.is_settled(id) || function[id].insts().len() > LARGEST_LOOP {
        return None;
    }
    let flow = LoopFlow::new(function, id);
    let has_effect = |(_, value): (_, Value)| function[value].op.has_effect() && !function[value].op.is_terminator();
    if flow.exits.len() != 1 || flow.values(function).any(has_effect) {
        return None;
    }
    let mut evolution = Evolution::new(function, id);
    let count = TripCount::find(&mut evolution, &flow)?;
    evolution.assume(&count);
    let phis = evolution.solved_phis()?;
    function.inner_loops(id).all(|inner| loop_ends(function, inner)).then_some(Plan { evolution, count, phis })
}

fn write(copier: &mut Copier, id: LoopId, plan: Plan) {
    let path = FastPath::begin(copier, &plan.evolution);
    let repeats = path.repeats(copier, &plan.count);
    path.set_fallback_aside(copier);
    copier.advance(id, &plan.phis, repeats);
    copier.iteration(&mut Unchanged.deciding(plan.count.exit.block, plan.count.exit.edge), id);
}
