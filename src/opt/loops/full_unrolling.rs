//! Full unrolling: replaces a small loop that has a few iterations with a copy of its body for each.
//!
//! `for (i = 0; i < 2; i++) { s += a[i]; }` becomes `s += a[0]; s += a[1]`.
//!
//! It is safe because each copy keeps the loop's tests, which fold only where they are decided.

use crate::ir::{Function, LoopId, Op};
use crate::opt::analysis::Facts;
use crate::opt::analysis::induction::{Counter, is_outside};
use crate::opt::rewrite::LoopClosedSsa;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier, Unchanged};

const MOST_ITERATIONS: usize = 16;
/// Of all copies together.
const MOST_INSTS: usize = 240;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let is_short: Vec<_> = function.loop_ids().map(|id| is_short(function, id) == Some(true)).collect();
    is_short.contains(&true)
        && rewriter.rewrite(function, &mut Unroller { is_short, live_outs: LoopClosedSsa::new(function) })
}

fn is_short(function: &Function, id: LoopId) -> Option<bool> {
    let around = Some(&function[id]).filter(|around| around.is_innermost)?;
    let counter = Counter::find(function, id, |value| is_outside(function, around, value))?;
    let [first, step, bound] =
        [function.phi_input(counter.phi, 0), counter.step, counter.bound].map(|value| function.constant(value));
    let (step, bound) = (step?, bound?);
    let next =
        |&count: &i64| Some(counter.ty.wrap(count.wrapping_add(step))).filter(|&next| counter.cond.holds(next, bound));
    let iterations = std::iter::successors(Some(first?), next).take(MOST_ITERATIONS + 1).count();
    // The call would take the time, not the loop around it.
    let weight = |op| if op == Op::Call { MOST_INSTS / 4 } else { usize::from(op > Op::Phi) };
    let size: usize = function.insts[around.insts()].iter().map(|inst| weight(inst.op)).sum();
    Some(iterations <= MOST_ITERATIONS && iterations * size <= MOST_INSTS)
}

struct Unroller {
    is_short: Vec<bool>,
    live_outs: LoopClosedSsa,
}

impl Changes for Unroller {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        if !self.is_short[id.0 as usize] || !self.live_outs.allow_copies(copier, id) {
            return copier.repeat(self, id);
        }
        // The counter is a constant in each copy, so the last one folds its back edge away.
        copier.iteration(&mut Unchanged, id);
        while copier.arrive(copier.source[id].header) {
            copier.iteration(&mut Unchanged, id);
        }
    }
}
