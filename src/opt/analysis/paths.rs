//! Questions about the ways through a function.

use crate::ir::{BlockId, Dominators, Function};

/// The last block outside all loops that every path to any of `sites` passes. Early returns come before it.
pub fn start_of_all(function: &Function, sites: &[BlockId]) -> BlockId {
    let dominators = Dominators::new(function);
    let mut start = sites.first().copied().unwrap_or_default();
    for &site in sites {
        while function[start].in_loop.is_some() || !dominators.dominates(start, site) {
            start = dominators.parent(start);
        }
    }
    start
}
