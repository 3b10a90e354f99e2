//! The tests that are known to hold on an edge.

use crate::ir::{BlockId, Function, Op, Test};

/// How many branches before an edge are looked at.
const TESTS_SEARCHED: usize = 6;

/// The test that sends control from `from` to `to`, if `from` ends in a branch.
pub fn edge_test(function: &Function, from: BlockId, to: BlockId) -> Option<Test> {
    let test = Some(function.terminator(from)).filter(|inst| inst.op == Op::Branch)?.test();
    Some(if function[from].edges[0].to == to { test } else { test.negated() })
}

/// Tests that hold whenever control goes from `from` to `to`, the nearest first.
pub fn tests_on_the_way(function: &Function, from: BlockId, to: BlockId) -> impl Iterator<Item = Test> {
    let earlier = |&(block, _): &(BlockId, BlockId)| match *function.predecessors(block) {
        [only] => Some((only, block)),
        [preheader, latch] if latch >= block => Some((preheader, block)),
        _ => None,
    };
    std::iter::successors(Some((from, to)), earlier)
        .take(TESTS_SEARCHED)
        .filter_map(|(from, to)| edge_test(function, from, to))
}
