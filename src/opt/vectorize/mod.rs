//! Loop vectorisation for AVX2: does several iterations of a counted loop at once, one in each lane.
//!
//! `for (i = 0; i < n; i++) { if (a[i] > 0) { s += a[i]; } }` gets a loop in front of it that does
//! `t += a[i..i + 8] & (a[i..i + 8] > 0)`, and then adds the lanes of `t` to `s`.
//!
//! An outer loop is vectorised the same way, with its inner loops run once for all lanes (Nuzman and Zaks, "Outer-loop
//! vectorization", 2008). Several vectors at a time then make it unroll-and-jam too.
//!
//! | Step | File |
//! |---|---|
//! | Decide whether a loop can be vectorised | [`plan`] |
//! | Tell the values that differ by lane from those that do not | [`shapes`] |
//! | Group the accesses, and find what must be tested at run time | [`places`], [`hazards`] |
//! | Decide whether it pays | [`cost`] |
//! | Write the tests, the vector loops and the reductions behind them | [`skeleton`] |
//! | Write one step, with masks for branches (Allen and others, 1983) | [`step`], [`masks`] |
//! | Write its loads and stores | [`memory`], [`shuffles`] |
//! | Write its arithmetic with what AVX2 has | [`arithmetic`] |
//!
//! It is safe because the original loop stays, and takes over at the start of any step that it must see for itself:
//! one in which a check would fail, or a number is too wide to divide. Such a step has stored nothing by then.

mod arithmetic;
mod cost;
mod hazards;
mod masks;
mod memory;
mod places;
mod plan;
mod shapes;
mod shuffles;
mod skeleton;
mod step;

use self::plan::Plan;
use crate::ir::{Dominators, Function, LoopId};
use crate::opt::analysis::Facts;
use crate::opt::rewrite::{Changes, Copier, LoopClosedSsa, Rewriter};

/// How many instructions a step writes for each of the original, those that are dead at once included.
const GROWTH: usize = 4;

pub fn inner_loops(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    run(function, facts, rewriter, |id| function[id].is_innermost)
}

pub fn outer_loops(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    run(function, facts, rewriter, |id| !function[id].is_innermost)
}

fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter, is_wanted: impl Fn(LoopId) -> bool) -> bool {
    let is_candidate = |id| is_wanted(id) && plan::is_candidate(function, id);
    if !function.loop_ids().any(is_candidate) {
        return false;
    }
    let (writes, dominators) = (facts.effects.loop_writes(function), Dominators::new(function));
    let plan = |id| is_candidate(id).then(|| Plan::new(function, id, writes[id.0 as usize], &dominators)).flatten();
    let plans: Vec<_> = function.loop_ids().map(plan).collect();
    plans.iter().any(Option::is_some) && {
        let live_outs = LoopClosedSsa::new(function);
        rewriter.rewrite(function, &mut Vectorizer { plans, live_outs, assumes_avx2: facts.assumes_avx2 })
    }
}

struct Vectorizer<'a> {
    /// By loop.
    plans: Vec<Option<Plan<'a>>>,
    live_outs: LoopClosedSsa,
    assumes_avx2: bool,
}

impl Changes for Vectorizer<'_> {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        match self.plans[id.0 as usize].take().filter(|plan| copier.can_afford(id, GROWTH * (plan.factor as usize + 1)))
        {
            Some(plan) => skeleton::write(copier, &plan, &self.live_outs, self.assumes_avx2),
            None => copier.repeat(self, id),
        }
    }
}
