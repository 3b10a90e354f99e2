//! Jump threading: sends an edge past a block that only tests a flag, when the edge itself decides the flag.
//!
//! `if (a) { f = true; } else { f = false; } if (f) { x(); }` becomes `if (a) { x(); }`.
//!
//! Inlined predicates and stored conditions leave many such blocks. It is safe because the block has no effect, and its
//! test is made on the edge with the value that the edge would have brought.

use crate::ir::{BlockId, Edge, Function, Op, Value};
use crate::opt::analysis::Facts;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    skip_flag_tests(function, rewriter)
}

pub fn skip_flag_tests(function: &Function, rewriter: &mut Rewriter) -> bool {
    rewriter.uses.count(function);
    let is_skippable: Vec<_> = function.block_ids().map(|block| is_skippable(function, block, rewriter)).collect();
    is_skippable.contains(&true) && rewriter.rewrite(function, &mut Threader { is_skippable })
}

/// Whether the block is an empty join, or is one phi and a test of it and nothing else needs the phi.
fn is_skippable(function: &Function, block: BlockId, rewriter: &Rewriter) -> bool {
    if function.loop_at(block).is_some() {
        return false;
    }
    let mut contents = function[block].insts().map(Value::of).filter(|&value| function[value].op > Op::Site);
    let (Some(phi), Some(branch)) = (contents.next(), contents.next().map(|value| &function[value])) else {
        // The way into a loop and the way back to its start stay blocks of their own.
        let is_join = function.predecessors(block).len() > 1;
        return matches!(*function[block].edges(), [edge] if is_join && function.loop_at(edge.to).is_none());
    };
    let is_decided = |&input: &Value| !input.is_inst() || function[input].op == Op::Compare;
    (function[phi].op, branch.op) == (Op::Phi, Op::Branch)
        && branch.left() == phi
        && !branch.right().is_inst()
        && rewriter.uses.of(phi) == 1
        && function.list(&function[phi]).iter().any(is_decided)
}

struct Threader {
    is_skippable: Vec<bool>,
}

impl Changes for Threader {
    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        let source = copier.source;
        let can_skip = |edge: &Edge| self.is_skippable[edge.to.index()];
        if !source[block].edges().iter().any(can_skip) {
            return copier.terminator(block);
        }
        copier.split_edges(block, |copier, edge| {
            if !can_skip(&edge) {
                return copier.follow(edge);
            }
            let inputs: Vec<_> = source.phis(edge.to).map(|phi| copier.get(source.phi_input(phi, edge.slot))).collect();
            copier.set_phis(edge.to, inputs);
            copier.terminator(edge.to);
        });
    }
}
