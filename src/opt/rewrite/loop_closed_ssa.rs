//! Loop-closed SSA form, made on demand: a loop that is to be copied more than once needs a phi at its exit for each of
//! its values that is used after it.

use super::Copier;
use crate::ir::{Function, LoopId, Op, Value};

pub struct LoopClosedSsa {
    /// By instruction, the position of its last use. A phi uses an input at the end of the block that it comes from.
    last_uses: Vec<u32>,
}

impl LoopClosedSsa {
    pub fn new(function: &Function) -> Self {
        let mut last_uses = vec![0; function.insts.len()];
        let mut note = |value: Value, at: usize| last_uses[value.index()] = last_uses[value.index()].max(at as u32);
        for block in function.block_ids() {
            for at in function[block].insts() {
                let inst = &function.insts[at];
                if inst.op == Op::Phi {
                    let inputs = function.list(inst).iter().zip(function.predecessors(block));
                    inputs
                        .filter(|(input, _)| input.is_inst())
                        .for_each(|(&input, &from)| note(input, function[from].last()));
                } else {
                    function.for_each_operand(inst, |operand| note(operand, at));
                }
            }
        }
        Self { last_uses }
    }

    /// The values of a loop that are used after it, other than by the phis at its exits.
    pub fn live_outs(&self, function: &Function, id: LoopId) -> impl Iterator<Item = Value> {
        let end = function[id].end;
        let is_live_out = move |&value: &Value| self.last_uses[value.index()] >= end && !function.is_floating(value);
        function[id].insts().map(Value::of).filter(is_live_out)
    }

    /// Has the loop's exit merge the copies of each such value. That fails if there are several exits to choose from,
    /// or if the budget has no room.
    pub fn allow_copies(&self, copier: &mut Copier, id: LoopId) -> bool {
        let (function, around) = (copier.source, &copier.source[id]);
        if !copier.can_afford(id, 2) {
            return false;
        }
        let values: Vec<_> = self.live_outs(function, id).collect();
        let targets = function.blocks[around.blocks()].iter().flat_map(|block| block.edges()).map(|edge| edge.to);
        let mut exits = targets.filter(|&to| !around.contains(to));
        match exits.next() {
            Some(exit) if !values.is_empty() => {
                exits.all(|other| other == exit) && copier.live_outs.insert(exit, values).is_none()
            }
            _ => true,
        }
    }
}
