//! Makes a function that calls itself do so less often.
//!
//! Its tail calls become a loop, a small one takes in copies of itself, and each call that is left first tests for
//! the base cases, which are half of all calls in a tree.

use super::tail_calls;
use crate::ir::{BlockId, Function, Inst, Label, Op, Value};
use crate::opt::analysis::{Facts, effects::is_harmless};
use crate::opt::clean_up;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::inlining::{Returns, body_at, inline_calls, size};
use crate::opt::rewrite::{Changes, Copier};

const UNFOLDINGS: usize = 3;
const LARGEST_UNFOLDED: usize = 160;
/// The most instructions that the tests for the base cases may take.
const LARGEST_HEAD: usize = 12;
const MOST_GUARDS: usize = 32;

fn is_self_call(function: &Function, inst: &Inst) -> bool {
    inst.op == Op::Call && function.symbol_at(inst.callee()) == Some(function.symbol)
}

pub fn self_calls(function: &Function) -> impl Iterator<Item = &Inst> {
    function.insts.iter().filter(|inst| is_self_call(function, inst))
}

pub fn shorten(function: &mut Function, facts: &Facts, rewriter: &mut Rewriter) {
    // Each copy would add the function's arrays to its frame.
    if !function.slots.is_empty() {
        return;
    }
    let original = function.clone();
    let finish = |function: &mut Function, rewriter: &mut Rewriter| {
        rewriter.deliver(function, "recursion");
        clean_up(function, facts, rewriter);
    };
    if tail_calls::run(function, rewriter) {
        finish(function, rewriter);
    }
    let looped = function.clone();
    for _ in 0..UNFOLDINGS {
        if size(function) + self_calls(function).count() * size(&looped) <= LARGEST_UNFOLDED
            && inline_calls(function, rewriter, |symbol, _, _| (symbol == looped.symbol).then_some(&looped))
        {
            finish(function, rewriter);
        }
    }
    if let Some(is_head) = head(&original).filter(|_| self_calls(function).count() <= MOST_GUARDS) {
        rewriter.rewrite(function, &mut Guard { original: &original, is_head });
        finish(function, rewriter);
    }
}

/// By block, whether it is among the first few, which only test the parameters and perhaps return.
fn head(function: &Function) -> Option<Vec<bool>> {
    let (mut is_head, mut total) = (Vec::with_capacity(function.blocks.len()), 0);
    for block in function.block_ids() {
        let insts = || function.insts[function[block].insts()].iter().filter(|inst| inst.op > Op::Param);
        let belongs = function[block].in_loop.is_none()
            && (block.0 == 0 || function.predecessors(block).iter().any(|from| is_head[from.index()]))
            && insts().all(|inst| inst.op == Op::Phi || inst.op.is_terminator() || is_harmless(inst))
            && total + insts().count() <= LARGEST_HEAD;
        total += if belongs { insts().count() } else { 0 };
        is_head.push(belongs);
    }
    function
        .block_ids()
        .any(|block| is_head[block.index()] && function.terminator(block).op == Op::Return)
        .then_some(is_head)
}

/// Copies the head of the function in front of each of its calls.
struct Guard<'a> {
    original: &'a Function,
    is_head: Vec<bool>,
}

impl Changes for Guard<'_> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let call = copier.translate(value);
        if !is_self_call(copier.source, &copier.source[value]) || !copier.writer().is_reachable() {
            return copier.copy(value);
        }
        let (after, deeper) = (copier.writer().label(), copier.writer().label());
        let mut head = Head { returns: Returns { after, ty: call.ty }, is_head: &self.is_head, deeper };
        body_at(copier, value, self.original).all_blocks(&mut head);
        if copier.rewriter.arrive(deeper) {
            let result = copier.copy(value);
            copier.rewriter.jump(after, [(call.ty, result)]);
        }
        if copier.rewriter.arrive(after) { copier.rewriter.arrived[0] } else { Value::ZERO }
    }
}

struct Head<'a> {
    returns: Returns,
    is_head: &'a [bool],
    /// The call itself, where every way out of the head leads.
    deeper: Label,
}

impl Changes for Head<'_> {
    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        match copier.source[block].edges() {
            [] => self.returns.leave(copier, block),
            edges if edges.iter().all(|edge| !self.is_head[edge.to.index()]) => copier.rewriter.jump(self.deeper, []),
            _ => copier.routed_terminator(block, |copier, edge| match self.is_head[edge.to.index()] {
                true => copier.edge(edge),
                false => (self.deeper, copier.rewriter.depart([])),
            }),
        }
    }
}
