//! Full unrolling: replaces a small loop that has a few iterations with a copy of its body for each.
//!
//! `for (i = k; i < k + 2; i++) { s += a[i]; }` becomes `s += a[k]; s += a[k + 1]`.
//!
//! It is safe because the copies keep every test but the counter's, and the loop stays for a counter that wraps.

use crate::ir::{Function, LoopId, Op};
use crate::opt::analysis::Facts;
use crate::opt::analysis::evolution::{Evolution, TripCount};
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::rewrite::{Changes, Copier, FastPath, Rewriter, Unchanged};

const MOST_ITERATIONS: u64 = 16;
/// Of all copies together.
const MOST_INSTS: usize = 240;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    rewriter.replace_loops(function, |id| plan(function, id), write)
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    count: TripCount,
    repeats: u64,
}

fn plan(function: &Function, id: LoopId) -> Option<Plan<'_>> {
    if !function.is_open_inner_loop(id, 2 * MOST_INSTS) {
        return None;
    }
    let mut evolution = Evolution::new(function, id);
    let count = TripCount::find(&mut evolution, &LoopFlow::new(function, id))?;
    let repeats = if count.never_repeats() { 0 } else { count.constant_repeats()? };
    // The call would take the time, not the loop around it.
    let weight = |op| if op == Op::Call { MOST_INSTS / 4 } else { usize::from(op > Op::Phi) };
    let size: usize = function.insts[function[id].insts()].iter().map(|inst| weight(inst.op)).sum();
    (repeats < MOST_ITERATIONS && (repeats as usize + 1) * size <= MOST_INSTS).then_some(Plan {
        evolution,
        count,
        repeats,
    })
}

fn write(copier: &mut Copier, id: LoopId, plan: Plan) {
    let (function, exit) = (copier.source, plan.count.exit);
    if plan.repeats > 0 {
        let path = FastPath::begin(copier, &plan.evolution);
        path.require_repeats(copier, &plan.count);
        path.set_fallback_aside(copier);
    }
    for _ in 0..plan.repeats {
        copier.iteration(&mut Unchanged.deciding(exit.block, exit.staying_edge(function)), id);
        copier.arrive(function[id].header);
    }
    copier.iteration(&mut Unchanged.deciding(exit.block, exit.edge), id);
}
