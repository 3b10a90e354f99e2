//! Recursive inlining and partial inlining: makes a function that calls itself do so less often.
//!
//! A small one takes in a copy of itself at each call. Each call that is left then first tests for the base cases,
//! which are half of all calls in a tree: `y = f(n - 1)` becomes `y = n - 1 < 2 ? n - 1 : f(n - 1)`.
//!
//! It is safe because the tests change nothing, so a call that follows them may make them again, and a check among them
//! fails just where the call's own would have.

use crate::ir::{BlockId, Function, Inst, Label, Op, Value};
use crate::opt::analysis::call_graph::{is_self_call, self_calls};
use crate::opt::analysis::effects::is_harmless;
use crate::opt::rewrite::budget::weight;
use crate::opt::rewrite::inlining::{Allowance, Returns, body_at, has_origins_for, inline_calls, size};
use crate::opt::rewrite::{Changes, Copier, Rewriter};

/// The most instructions that unfolding may leave, and the most weight that either step may add.
const LARGEST_UNFOLDED: usize = 160;
const MOST_COPIED: usize = 8000;
/// The most instructions that the tests for the base cases may take.
const LARGEST_HEAD: usize = 24;

/// Replaces each call that `function` makes of itself with a copy of it.
pub fn unfold(function: &Function, allowance: &mut Allowance, rewriter: &mut Rewriter) -> bool {
    (1 + self_calls(function).count()) * size(function) <= LARGEST_UNFOLDED
        && pay_for_copies(function, function, allowance)
        && inline_calls(function, rewriter, |symbol, _, _| (symbol == function.symbol).then_some(function))
}

/// Copies the first tests of `original` in front of each call that `function` makes of itself.
pub fn test_base_cases_first(
    function: &Function,
    original: &Function,
    allowance: &mut Allowance,
    rewriter: &mut Rewriter,
) -> bool {
    head(original).is_some_and(|is_head| {
        pay_for_copies(function, original, allowance) && rewriter.rewrite(function, &mut Guard { original, is_head })
    })
}

/// Even a copy of a function's head walks all of it, and takes along all of its inlining records.
fn pay_for_copies(function: &Function, body: &Function, allowance: &mut Allowance) -> bool {
    let cost = self_calls(function).count() * weight(body);
    (1..=MOST_COPIED).contains(&cost) && allowance.spend(cost)
}

/// By block, whether it is among the first few, which only read and test, and lead to a return.
fn head(function: &Function) -> Option<Vec<bool>> {
    let (mut is_head, mut total) = (Vec::with_capacity(function.blocks.len()), 0);
    for block in function.block_ids() {
        let insts = || function.insts[function[block].insts()].iter().filter(|inst| inst.op > Op::Param);
        let belongs = function[block].in_loop.is_none()
            && (block.0 == 0 || function.predecessors(block).iter().any(|from| is_head[from.index()]))
            && insts().all(only_looks)
            && total + insts().count() <= LARGEST_HEAD;
        total += if belongs { insts().count() } else { 0 };
        is_head.push(belongs);
    }
    for block in function.block_ids().rev() {
        let leads_to_return = function[block].edges().iter().any(|edge| is_head[edge.to.index()]);
        is_head[block.index()] &= leads_to_return || function.terminator(block).op == Op::Return;
    }
    is_head[0].then_some(is_head)
}

fn only_looks(inst: &Inst) -> bool {
    is_harmless(inst) || inst.op.is_terminator() || matches!(inst.op, Op::Phi | Op::Pin | Op::Load | Op::Check)
}

/// Copies the head of the function in front of each of its calls.
struct Guard<'a> {
    original: &'a Function,
    is_head: Vec<bool>,
}

impl Changes for Guard<'_> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let call = copier.translate(value);
        let is_wanted = is_self_call(copier.source, &copier.source[value]) && copier.writer().is_reachable();
        if !is_wanted || !has_origins_for(copier.output(), self.original) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Cond, Inlined, SymbolId, Test, Type, Writer};
    use crate::opt::rewrite::inlining::MOST_ORIGINS;
    use crate::source::Span;

    /// `void f(int n) { if (n > 0) { f(n); } }`, with the records of so many inlined calls.
    fn recursive(origins: usize) -> Function {
        let mut writer = Writer::default();
        writer.begin(SymbolId(0), Span::default());
        let (n, labels) = (writer.numbered(Op::Param, Type::I64, 0), [writer.label(), writer.label()]);
        writer.branch(Test::new(Cond::Le, Type::I64, n, Value::ZERO), labels.map(|label| (label, 0)));
        for label in labels {
            writer.bind(label, &mut Vec::new());
            if label == labels[1] {
                let callee = writer.address(SymbolId(0));
                writer.emit_with_list(Inst::unary(Op::Call, Type::I64, callee), &[n]);
            }
            writer.leave(Inst::unary(Op::Return, Type::I64, Value::ZERO));
        }
        writer.finish();
        Function { inlined: vec![Inlined { callee: SymbolId(0), position: 0, origin: 0 }; origins], ..writer.function }
    }

    #[test]
    fn unfolding_stops_short_of_the_limit_on_origins() {
        for (origins, is_unfolded) in [(100, true), (MOST_ORIGINS / 2, false)] {
            let mut allowance = Allowance::for_program(&[]);
            assert_eq!(unfold(&recursive(origins), &mut allowance, &mut Rewriter::default()), is_unfolded);
        }
    }

    #[test]
    fn base_cases_are_not_copied_past_the_limit_on_origins() {
        for (origins, added) in [(MOST_ORIGINS - 101, 101), (MOST_ORIGINS - 100, 0)] {
            let (mut allowance, mut rewriter) = (Allowance::for_program(&[]), Rewriter::default());
            assert!(test_base_cases_first(&recursive(origins), &recursive(100), &mut allowance, &mut rewriter));
            assert_eq!(rewriter.writer.function.inlined.len(), origins + added);
        }
    }
}
