//! Gives spilled values their frame slots. Values whose ranges are apart share one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::liveness::Liveness;
use super::{Allocation, Home};
use crate::ir::{BlockId, Function, Op, Value};

pub fn assign(function: &Function, liveness: &Liveness, spilled: &mut Vec<Value>, allocation: &mut Allocation) {
    allocation.slot_count = 0;
    let mut intervals: Vec<_> = spilled.drain(..).map(|value| (interval(function, liveness, value), value)).collect();
    intervals.sort_unstable();
    let mut taken = BinaryHeap::new();
    for ((start, end), value) in intervals {
        let slot = match taken.peek() {
            Some(&Reverse((earliest_end, slot))) if earliest_end < start => {
                taken.pop();
                slot
            }
            _ => {
                allocation.slot_count += 1;
                allocation.slot_count - 1
            }
        };
        taken.push(Reverse((end, slot)));
        allocation.homes[value.index()] = Home::Slot(slot);
    }
}

/// The first and last positions at which the slot of `value` matters.
fn interval(function: &Function, liveness: &Liveness, value: Value) -> (usize, usize) {
    let live = (value.index(), liveness.ranges[value.index()].end as usize);
    if function[value].op != Op::Phi {
        return live;
    }
    // The edges into a phi's block may write its slot.
    let block = BlockId(function.blocks.partition_point(|block| block.end as usize <= value.index()) as u32);
    let writes = function.predecessors(block).iter().map(|&from| function[from].last());
    writes.fold(live, |(start, end), write| (start.min(write), end.max(write)))
}
