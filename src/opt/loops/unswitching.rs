//! Unswitching: takes an invariant branch out of a loop, and gives each outcome a copy of the loop.
//!
//! `while (c) { if (x) { a } else { b } }` becomes `if (x) { while (c) { a } } else { while (c) { b } }`.
//!
//! Most such branches guard an inner loop, and without them the nest can be hoisted, interchanged or vectorised. It is
//! safe because a test can neither fail nor be seen.

use crate::ir::{BlockId, Function, LoopId, Op, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::invariants::is_outside;
use crate::opt::rewrite::{Changes, Copier, Rewriter, Unchanged};

const LARGEST_LOOP: usize = 200;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    rewriter.replace_loops(function, |id| invariant_branch(function, id), write)
}

fn invariant_branch(function: &Function, id: LoopId) -> Option<BlockId> {
    let around =
        Some(&function[id]).filter(|around| around.insts().len() <= LARGEST_LOOP && !function.is_settled(id))?;
    let is_invariant = |&block: &BlockId| {
        let inst = function.terminator(block);
        inst.op == Op::Branch && inst.pair().iter().all(|&operand| is_outside(function, around, operand))
    };
    let branch = (around.header.0..=around.latch.0).map(BlockId).find(is_invariant);
    // Beside a call, a branch that always goes one way costs nothing.
    branch.filter(|_| function.insts[around.insts()].iter().all(|inst| inst.op != Op::Call))
}

fn write(copier: &mut Copier, id: LoopId, block: BlockId) {
    let (function, otherwise) = (copier.source, copier.writer().label());
    let (header, [first, second]) = (function[id].header, function[block].edges);
    let test = copier.translate(Value::of(function[block].last())).test();
    copier.rewriter.require(test, otherwise, &copier.phi_values(header));
    copier.repeat(&mut Unchanged.deciding(block, first), id);
    if copier.rewriter.arrive(otherwise) {
        copier.set_phis(header, copier.rewriter.arrived.clone());
        copier.repeat(&mut Unchanged.deciding(block, second), id);
    }
}
