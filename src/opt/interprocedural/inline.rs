//! Replaces calls with the bodies of their callees, bottom-up.

use super::recursion::{self, self_calls};
use crate::ir::{Function, SymbolId};
use crate::opt::analysis::Facts;
use crate::opt::analysis::call_graph::CallGraph;
use crate::opt::clean_up;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::inlining::{MOST_ORIGINS, inline_calls, size};

/// The largest callee, in instructions, for a call anywhere, for one in a loop, and for the only call there is.
const SMALL: usize = 40;
const IN_LOOP: usize = 160;
const ONLY_CALL: usize = 500;
/// A caller stops growing here.
const LARGEST_CALLER: usize = 4000;
/// In each round the whole program may take in this much, and this many times its own size.
const ALLOWANCE: usize = 20_000;
const GROWTH: usize = 2;
/// The arrays of callees may add this much to a frame.
const LARGEST_FRAME: u32 = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Round {
    First,
    Second,
}

pub fn run(functions: &mut [Function], graph: &CallGraph, facts: &Facts, round: Round, rewriter: &mut Rewriter) {
    let mut sizes: Vec<_> = functions.iter().map(size).collect();
    let mut budget = ALLOWANCE + GROWTH * sizes.iter().sum::<usize>();
    let mut is_recursive: Vec<_> =
        graph.callees.iter().enumerate().map(|(node, callees)| callees.contains(&node)).collect();
    for component in &graph.components {
        for &caller in component.iter().filter(|&&node| node < graph.indirect()) {
            let is_promising =
                |&callee: &usize| callee == graph.indirect() || sizes.get(callee).is_some_and(|&size| size <= SMALL);
            if round == Round::Second && !graph.callees[caller].iter().any(is_promising) {
                continue;
            }
            if round == Round::Second {
                clean_up(&mut functions[caller], facts, rewriter);
            }
            let in_cycle = is_recursive[caller] || component.len() > 1;
            let mut policy = Policy {
                functions,
                graph,
                sizes: &sizes,
                is_recursive: &is_recursive,
                caller,
                in_cycle,
                round,
                budget: &mut budget,
            };
            if inline_calls(&functions[caller], rewriter, |symbol, output, in_loop| {
                policy.choose(symbol, output, in_loop)
            }) {
                rewriter.deliver(&mut functions[caller], "inline");
            }
            clean_up(&mut functions[caller], facts, rewriter);
            if round == Round::First && self_calls(&functions[caller]).next().is_some() {
                recursion::shorten(&mut functions[caller], facts, rewriter);
            }
            is_recursive[caller] = self_calls(&functions[caller]).next().is_some();
            sizes[caller] = size(&functions[caller]);
        }
    }
}

struct Policy<'a, 'b> {
    functions: &'a [Function],
    graph: &'a CallGraph,
    sizes: &'a [usize],
    is_recursive: &'a [bool],
    caller: usize,
    in_cycle: bool,
    round: Round,
    budget: &'b mut usize,
}

impl<'a> Policy<'a, '_> {
    fn choose(&mut self, symbol: SymbolId, caller: &Function, in_loop: bool) -> Option<&'a Function> {
        let index = self.graph.index(symbol).filter(|&index| index != self.caller && !self.is_recursive[index])?;
        let (callee, size) = (&self.functions[index], self.sizes[index]);
        let limit = match self.graph.call_counts[index] {
            // Each level of a recursion would pay for the callee's registers and frame.
            1 if !self.graph.has_unseen_callers[index] && !self.in_cycle => ONLY_CALL,
            _ if in_loop || (self.in_cycle && self.round == Round::First) => IN_LOOP,
            _ => SMALL,
        };
        let frame = || caller.slots.iter().chain(&callee.slots).sum::<u32>();
        let fits_frame = callee.slots.is_empty() || (!self.in_cycle && frame() <= LARGEST_FRAME);
        let has_origins = caller.inlined.len() + callee.inlined.len() < MOST_ORIGINS;
        let has_room = size <= SMALL / 4 || (caller.insts.len() < LARGEST_CALLER && size <= *self.budget);
        (size <= limit && fits_frame && has_origins && has_room).then(|| {
            *self.budget = self.budget.saturating_sub(size);
            callee
        })
    }
}
