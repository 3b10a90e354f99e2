//! Chooses what the registers hold at the start of each iteration of a loop.

use super::choices::BEYOND_LOOP;
use super::scan::Scan;
use super::{Demand, Effort, Reg, RegSet};
use crate::ir::{Inst, Loop, Value};

impl Scan<'_> {
    /// Gives registers to a loop's phis, and then to the values from outside that it reads most.
    #[inline(never)]
    pub(super) fn enter_loop(&mut self, around: &Loop, arriving: RegSet) {
        let header = &self.function[around.header];
        let clobbers = header.in_loop.map_or(RegSet::EMPTY, |id| self.liveness.loop_clobbers[id.0 as usize]);
        let mut wanted = std::mem::take(self.invariants);
        wanted.clear();
        if around.is_innermost && self.machine.effort > Effort::Least {
            self.find_invariants(around, &mut wanted);
        }
        for reg in (clobbers & self.state.busy).iter() {
            let value = self.state.holders[reg.index()];
            let is_used = self.nodes[value.index()].next_use < around.end;
            if is_used && !around.is_innermost && !self.function.is_floating(value) {
                wanted.push((value, 1));
            }
            self.release(reg);
        }
        let choices = self.machine.allocatable - self.place_phis(header, 0, arriving);
        for &(value, _) in &wanted {
            if self.register_of(value).is_some() {
                continue;
            }
            // A clobbered register still serves the paths through the loop that make no call.
            let mut idle = |choices| self.idle_register(value, around.start as usize, choices);
            if let Some(reg) = idle(choices - clobbers).or_else(|| idle(choices)) {
                self.occupy(reg, value);
                self.nodes[value.index()].preferred = RegSet::only(reg);
            }
        }
        (*self.invariants, self.reserved) = (wanted, self.state.busy);
    }

    /// A register among `choices` that is free, or that holds nothing which the loop reads.
    fn idle_register(&mut self, value: Value, at: usize, choices: RegSet) -> Option<Reg> {
        self.pick_free(value, self.free() & choices).or_else(|| {
            let (reg, _) = self.victim(at, choices).filter(|&(_, distance)| distance >= BEYOND_LOOP)?;
            self.release(reg);
            Some(reg)
        })
    }

    /// Lists the values from outside that an innermost loop reads, with how often, the most read first.
    fn find_invariants(&self, around: &Loop, reads: &mut Vec<(Value, u32)>) {
        let (function, start) = (self.function, around.start as usize);
        let is_outside = |value: Value| {
            let index = value.index_or(function.insts.len() - 1);
            (index < start) | function.insts[index].op.is_floating()
        };
        let from_outside = |inst: &Inst| {
            inst.operands().into_iter().rev().fold(0, |bits, value| bits << 1 | u8::from(is_outside(value)))
        };
        // Blocks that end the function run once.
        for block in function.blocks[around.blocks()].iter().filter(|block| block.edge_count != 0) {
            let positions = block.body as usize..block.end as usize;
            for (inst, node) in function.insts[positions.clone()].iter().zip(&self.nodes[positions]) {
                let outside = Demand { operands: node.demand.operands & from_outside(inst), ..node.demand };
                for value in outside.operands().map(|operand| inst.operands()[operand]) {
                    let has_room = reads.len() < 2 * Reg::COUNT;
                    match reads.iter_mut().find(|(known, _)| *known == value) {
                        Some((_, count)) => *count += 1,
                        None if has_room => reads.push((value, 1)),
                        None => {}
                    }
                }
            }
        }
        reads.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    }

    /// A value that lost its register inside a loop before anything read it there need never have had one. Taking it
    /// out of the loop's states spares the back edge a load in every iteration.
    pub(super) fn forget_bystanders(&mut self, ended: &Loop) {
        let entry = &self.states[ended.header.index()].entry;
        for reg in (entry.busy - entry.shared_with(&self.state)).iter() {
            let value = self.states[ended.header.index()].entry.holders[reg.index()];
            let is_invariant = value.index() < ended.start as usize || self.function.is_floating(value);
            if !is_invariant || self.nodes[value.index()].last_read >= ended.start {
                continue;
            }
            for states in &mut self.states[ended.blocks()] {
                for state in [&mut states.entry, &mut states.exit] {
                    if state.holds(reg, value) {
                        state.busy.remove(reg);
                    }
                }
            }
        }
    }
}
