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
//! | Find its count, its side exits and the roles of its phis | [`nest`], [`roles`] |
//! | Tell the values that differ by lane from those that do not | [`shapes`] |
//! | Group the accesses, and find what must be tested at run time | [`places`], [`hazards`] |
//! | Decide whether it pays | [`cost`] |
//! | Write the tests, and the vector loops with the reductions behind them | [`skeleton`], [`stage`] |
//! | Write one step, with masks for branches (Allen and others, 1983) | [`step`], [`control`], [`masks`] |
//! | Write its loads and stores | [`memory`], [`shuffles`] |
//! | Write its arithmetic with what AVX2 has | [`arithmetic`] |
//!
//! It is safe because the original loop stays, and takes over at the start of any step that it must see for itself:
//! one in which a check would fail, a number is too wide to divide, a search ends, or something rare happens. Such a
//! step *bails out*, and has stored nothing by then.

mod arithmetic;
mod control;
mod cost;
mod hazards;
mod masks;
mod memory;
mod nest;
mod places;
mod plan;
mod roles;
mod shapes;
mod shuffles;
mod skeleton;
mod stage;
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
    let flows: Vec<_> =
        function.loop_ids().map(|id| is_wanted(id).then(|| plan::candidate(function, id)).flatten()).collect();
    if flows.iter().all(Option::is_none) {
        return false;
    }
    let (writes, dominators) = (facts.effects.loop_writes(function), Dominators::new(function));
    let plan = |(flow, writes): (Option<_>, _)| Plan::new(function, facts, flow?, writes, &dominators);
    let plans: Vec<_> = flows.into_iter().zip(writes).map(plan).collect();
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
            Some(plan @ Plan { speculation: None, .. }) => {
                skeleton::write(copier, &plan, &self.live_outs, self.assumes_avx2)
            }
            Some(plan @ Plan { speculation: Some(counter), .. })
                if copier.writer().is_reachable() && self.live_outs.allow_copies(copier, id) =>
            {
                skeleton::write_speculative(copier, &plan, counter, self.assumes_avx2)
            }
            _ => copier.repeat(self, id),
        }
    }
}
