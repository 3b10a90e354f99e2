//! Keeps vector registers to the blocks that only run on processors that have them.
//!
//! A live range is one stretch of the layout, so it also passes over blocks in which its value is dead. A move that
//! kept it in its register there could run where the test for AVX2 has failed.

use super::state::BlockStates;
use crate::ir::{BlockId, Function};

/// A pattern does not count: it floats, and makes no code where it stands.
fn involves_vectors(function: &Function, block: BlockId) -> bool {
    function.insts[function[block].insts()].iter().any(|inst| inst.involves_vectors() && !inst.op.is_floating())
}

/// By block, whether some path gets through it without a vector instruction. No vector is live in such a block.
pub fn unguarded_blocks(function: &Function) -> Vec<bool> {
    let mut is_unguarded = vec![false; function.blocks.len()];
    for block in function.block_ids() {
        let is_entered = block.0 == 0 || function.predecessors(block).iter().any(|from| is_unguarded[from.index()]);
        is_unguarded[block.index()] = is_entered && !involves_vectors(function, block);
    }
    is_unguarded
}

/// By block, whether it has a vector instruction or carries a vector along in a register. An innermost loop that starts
/// with such a block counts as a whole, so that vector code is left at its exits and not in every iteration.
pub fn blocks_in_use(function: &Function, states: &[BlockStates]) -> Vec<bool> {
    let is_in_use = |block: BlockId| !states[block.index()].entry.busy.is_empty() || involves_vectors(function, block);
    let mut in_use: Vec<_> = function.block_ids().map(is_in_use).collect();
    for around in function.loops.iter().filter(|around| around.is_innermost) {
        if in_use[around.header.index()] {
            in_use[around.blocks()].fill(true);
        }
    }
    in_use
}
