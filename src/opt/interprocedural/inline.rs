//! Bottom-up inlining: chooses the calls that are replaced with the bodies of their callees.
//!
//! `int twice(int x) { return x + x; } … y = twice(a)` becomes `y = a + a`.
//!
//! It is safe because arguments are values, and the copy gets frame slots of its own. The size of a callee says whether
//! a call is worth replacing; its weight says whether the caller and the program can afford it.

use crate::ir::{Function, SymbolId};
use crate::opt::analysis::call_graph::{CallGraph, self_calls};
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::budget::{Budget, weight};
use crate::opt::rewrite::inlining::{Allowance, frame_bytes, has_room, inline_calls, size};

/// The largest callee, in instructions, for a call anywhere, for one in a loop, and for the only call there is.
const SMALL: usize = 40;
const IN_LOOP: usize = 160;
const ONLY_CALL: usize = 500;
/// A callee may weigh this many times the limit on its size.
const WEIGHT_PER_INST: usize = 4;
/// A callee that weighs no more than this is hardly larger than its call, and is not charged for.
const FREE_WEIGHT: usize = 24;
/// A caller takes in no more than this in one round, however large it is.
const MOST_TAKEN_IN: usize = 6000;
/// The arrays of callees may add this much to a frame.
const LARGEST_FRAME: u64 = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Round {
    First,
    Second,
}

/// What the choice needs to know of a callee.
#[derive(Clone, Copy)]
struct Summary {
    size: usize,
    frame_bytes: u64,
    is_recursive: bool,
}

impl Summary {
    fn of(function: &Function) -> Self {
        let is_recursive = self_calls(function).next().is_some();
        Self { size: size(function), frame_bytes: frame_bytes(function), is_recursive }
    }
}

pub struct Inliner<'a> {
    graph: &'a CallGraph,
    round: Round,
    /// By function.
    summaries: Vec<Summary>,
}

impl<'a> Inliner<'a> {
    pub fn new(functions: &[Function], graph: &'a CallGraph, round: Round) -> Self {
        Self { graph, round, summaries: functions.iter().map(Summary::of).collect() }
    }

    pub fn update(&mut self, index: usize, function: &Function) {
        self.summaries[index] = Summary::of(function);
    }

    /// Whether a function still calls itself, something that it could take in, or something unknown.
    pub fn is_promising(&self, caller: usize) -> bool {
        let fits = |callee: usize| self.summaries[callee].size <= self.largest_size(callee, false, false);
        let is_promising = |&callee: &usize| {
            callee == caller || callee == self.graph.indirect() || (callee < self.summaries.len() && fits(callee))
        };
        self.graph.callees[caller].iter().any(is_promising)
    }

    /// Writes `caller` with the chosen callees in it, if there are any.
    pub fn run(
        &self,
        functions: &[Function],
        caller: usize,
        is_mutually_recursive: bool,
        allowance: &mut Allowance,
        rewriter: &mut Rewriter,
    ) -> bool {
        let in_cycle = is_mutually_recursive || self.summaries[caller].is_recursive;
        let budget = Budget::for_function(&functions[caller]);
        let (mut frame, mut taken_in) = (self.summaries[caller].frame_bytes, 0);
        inline_calls(&functions[caller], rewriter, |symbol: SymbolId, so_far: &Function, in_loop| {
            let index = self.graph.index(symbol).filter(|&index| index != caller)?;
            let (callee, summary, limit) =
                (&functions[index], self.summaries[index], self.largest_size(index, in_loop, in_cycle));
            let is_wanted = !summary.is_recursive && summary.size <= limit && weight(callee) <= WEIGHT_PER_INST * limit;
            let fits_frame = summary.frame_bytes == 0 || (!in_cycle && frame + summary.frame_bytes <= LARGEST_FRAME);
            let cost = if weight(callee) <= FREE_WEIGHT { 0 } else { weight(callee) };
            let mut pay = || taken_in + cost <= MOST_TAKEN_IN && has_room(budget, so_far) && allowance.spend(cost);
            (is_wanted && fits_frame && (cost == 0 || pay())).then(|| {
                (frame, taken_in) = (frame + summary.frame_bytes, taken_in + cost);
                callee
            })
        })
    }

    fn largest_size(&self, callee: usize, in_loop: bool, in_cycle: bool) -> usize {
        match self.graph.call_counts[callee] {
            // Each level of a recursion would pay for the callee's registers and frame.
            1 if !self.graph.has_unseen_callers[callee] && !in_cycle => ONLY_CALL,
            _ if in_loop || (in_cycle && self.round == Round::First) => IN_LOOP,
            _ => SMALL,
        }
    }
}
