//! Gives spilled values their frame slots. Values whose ranges are apart share one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Home, Node};
use crate::ir::{BlockId, Function, Op, Value};

/// Gives the number of slots.
pub fn assign(function: &Function, spilled: &mut Vec<Value>, nodes: &mut [Node]) -> u32 {
    let mut slot_count = 0;
    let mut intervals: Vec<_> = spilled.drain(..).map(|value| (interval(function, nodes, value), value)).collect();
    intervals.sort_unstable();
    let mut taken = BinaryHeap::new();
    for ((start, end), value) in intervals {
        let slot = match taken.peek() {
            Some(&Reverse((earliest_end, slot))) if earliest_end < start => {
                taken.pop();
                slot
            }
            _ => {
                slot_count += 1;
                slot_count - 1
            }
        };
        taken.push(Reverse((end, slot)));
        nodes[value.index()].home = Home::Slot(slot);
    }
    slot_count
}

/// The first and last positions at which the slot of `value` matters.
fn interval(function: &Function, nodes: &[Node], value: Value) -> (usize, usize) {
    let live = (value.index(), nodes[value.index()].end as usize);
    if function[value].op != Op::Phi {
        return live;
    }
    // The edges into a phi's block may write its slot.
    let block = BlockId(function.blocks.partition_point(|block| block.end as usize <= value.index()) as u32);
    let writes = function.predecessors(block).iter().map(|&from| function[from].last());
    writes.fold(live, |(start, end), write| (start.min(write), end.max(write)))
}
