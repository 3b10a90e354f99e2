//! The one optimisation that is cheap enough for the single pass: tiny functions that call nothing go into loops.

use rustc_hash::FxHashMap;

use super::rewrite::budget::Budget;
use super::rewrite::inlining::{MOST_ORIGINS, inline_calls, size};
use super::scalar::jump_threading;
use crate::ir::{Function, Op, SymbolId};
use crate::opt::rewrite::Rewriter;

/// The longest body worth lowering a second time to find out, and the most instructions that it may come to.
pub const LEAF_BYTES: usize = 256;
const LEAF_INSTS: usize = 24;

/// The leaves that one thread has looked at.
#[derive(Default)]
pub struct Leaves {
    /// `None` for a function that turned out to be no small leaf.
    known: FxHashMap<SymbolId, Option<Function>>,
    rewriter: Rewriter,
}

/// The functions that are called directly from loops.
fn callees_in_loops(function: &Function) -> impl Iterator<Item = SymbolId> {
    let outermost = function.loops.iter().filter(|around| around.parent.is_none());
    let calls = outermost.flat_map(|around| &function.insts[around.insts()]).filter(|inst| inst.op == Op::Call);
    calls.filter_map(|call| function.symbol_at(call.callee()))
}

impl Leaves {
    /// `lower` gives the IR of a callee, if its source is short.
    pub fn inline(&mut self, function: &mut Function, mut lower: impl FnMut(SymbolId) -> Option<Function>) {
        let is_leaf = |callee: &Function| {
            callee.slots.is_empty() && size(callee) <= LEAF_INSTS && callee.insts.iter().all(|inst| inst.op != Op::Call)
        };
        let mut has_leaf = false;
        for callee in callees_in_loops(function) {
            has_leaf |= self.known.entry(callee).or_insert_with(|| lower(callee).filter(is_leaf)).is_some();
        }
        let choose = |callee, caller: &Function, in_loop: bool| {
            self.known.get(&callee).filter(|_| in_loop && caller.inlined.len() < MOST_ORIGINS)?.as_ref()
        };
        if !has_leaf {
            return;
        }
        // A call can only grow to a leaf, but threading multiplies edges by phis.
        self.rewriter.budget = Budget::UNLIMITED;
        if inline_calls(function, &mut self.rewriter, choose) && self.rewriter.deliver(function, "inline") {
            self.rewriter.budget = Budget::for_function(function);
            if jump_threading::skip_flag_tests(function, &mut self.rewriter) {
                self.rewriter.deliver(function, "jump threading");
            }
        }
    }
}
