//! Chooses what the registers hold when a block is entered.

use wide::{CmpLt, i32x4};

use super::choices::BEYOND_LOOP;
use super::scan::Scan;
use super::{Reg, RegSet};
use crate::ir::{Block, BlockId, Value};

impl Scan<'_> {
    /// `block` is not the first.
    #[inline(always)]
    pub(super) fn enter(&mut self, id: BlockId, block: &Block) {
        let function = self.function;
        (self.block, self.in_loop) = (id, block.in_loop.map(|id| &function[id]));
        let around = self.in_loop.filter(|around| around.header < id);
        self.reserved = around.map_or(RegSet::EMPTY, |around| self.states[around.header.index()].entry.busy);
        let header_of = self.in_loop.filter(|around| around.header == id);

        let predecessors = function.predecessors(id);
        let slot = if predecessors.len() == 1 || header_of.is_some() { 0 } else { self.leading_edge(predecessors) };
        if predecessors[slot].next() != id {
            self.inherit(predecessors[slot]);
        }
        let arriving = self.state.busy;
        let start = i32x4::splat(block.start as i32);
        let dead = RegSet::by_fours(|four| i32x4::new(four.map(|reg| self.ends[reg] as i32)).cmp_lt(start));
        self.state.busy = (arriving - dead).only_if(self.is_barred.get(id.index()) != Some(&true));
        if let Some(sets) = &self.live_sets {
            for reg in self.state.busy.iter() {
                if !sets.is_live_in(id, self.state.holders[reg.index()]) {
                    self.state.busy.remove(reg);
                }
            }
        }

        if let Some(around) = header_of {
            return self.enter_loop(around, arriving);
        }
        if predecessors.len() > 1 {
            self.drop_uncommon(block, predecessors, slot);
        }
        if block.has_phis() {
            self.place_phis(block, slot, arriving);
        }
    }

    /// The edge that sets the state needs no moves. Moves cost most inside a loop, and then on a branch's edge, where
    /// they take an extra jump.
    fn leading_edge(&self, predecessors: &[BlockId]) -> usize {
        let (mut best, mut best_weight) = (0, 0);
        for (slot, &from) in predecessors.iter().enumerate() {
            let from = &self.function[from];
            let weight = from.in_loop.map_or(0, |id| 4 * (u64::from(id.0) + 1)) + u64::from(from.edge_count);
            if weight >= best_weight {
                (best, best_weight) = (slot, weight);
            }
        }
        best
    }

    fn inherit(&mut self, from: BlockId) {
        let inherited = &self.states[from.index()].exit;
        let changed = inherited.busy - inherited.shared_with(&self.state);
        self.state = *inherited;
        changed.iter().for_each(|reg| self.note_holder(reg, self.state.holders[reg.index()]));
    }

    /// Drops what another edge would have to load, unless the loop around the join wants it.
    fn drop_uncommon(&mut self, block: &Block, predecessors: &[BlockId], leading: usize) {
        let function = self.function;
        let mut doubtful = RegSet::EMPTY;
        for (_, &from) in predecessors.iter().enumerate().filter(|&(slot, _)| slot != leading) {
            let other = &self.states[from.index()].exit;
            for reg in (self.state.busy - self.state.shared_with(other)).iter() {
                let value = self.state.holders[reg.index()];
                if value.index() >= function[from].end as usize && !function.is_floating(value) {
                    // That path never made it, so its range only passes over this block.
                    self.state.busy.remove(reg);
                } else if other.find(value).is_none() {
                    doubtful.insert(reg);
                }
            }
        }
        for reg in (doubtful & self.state.busy).iter() {
            let value = self.state.holders[reg.index()];
            let repeats = self.in_loop.is_some() && block.edge_count != 0;
            let is_made_anew = function.is_floating(value) && !self.reserved.contains(reg);
            if !repeats || is_made_anew || self.distance(value, block.start as usize) >= BEYOND_LOOP {
                self.release(reg);
            }
        }
    }

    /// Gives the registers that the phis take. `arriving` has those that were busy on the edge in `slot`.
    #[inline(never)]
    pub(super) fn place_phis(&mut self, block: &Block, slot: usize, arriving: RegSet) -> RegSet {
        let function = self.function;
        let mut placed = RegSet::EMPTY;
        let mut is_complete = true;
        for (phi, inst) in self.machine.class.phis(function, block) {
            let input = function.lists[inst.list_start() + slot];
            let safe = arriving & (self.free() - self.nodes[phi.index()].clobbered);
            let at_hand = (!function.is_floating(input)).then(|| self.nodes[input.index()].register);
            // If it goes on into a loop's phi, the register of that one spares the back edge a move.
            let group = self.nodes[phi.index()].group as usize;
            let awaited = self.nodes[group].preferred.only_if(group < block.start as usize) & self.free();
            let at_hand = at_hand.filter(|&reg| safe.contains(reg) && self.state.holders[reg.index()] == input);
            match (awaited - self.nodes[phi.index()].clobbered).first().or(at_hand) {
                Some(reg) => placed |= self.place_phi(phi, reg),
                None => is_complete = false,
            }
        }
        if is_complete {
            return placed;
        }
        for (phi, _) in self.machine.class.phis(function, block) {
            if self.nodes[phi.index()].assignment.result.is_some() {
                continue;
            }
            match self.claim(phi, block.start as usize, self.machine.allocatable - placed) {
                Some(reg) => placed |= self.place_phi(phi, reg),
                None => _ = self.fallback(phi),
            }
        }
        placed
    }

    #[inline(always)]
    fn place_phi(&mut self, phi: Value, reg: Reg) -> RegSet {
        self.occupy(reg, phi);
        let node = &mut self.nodes[phi.index()];
        (node.preferred, node.assignment.result) = (RegSet::only(reg), Some(reg));
        RegSet::only(reg)
    }

    /// Finds `value` a register among `choices` on the way into a block, where evicting costs no code.
    fn claim(&mut self, value: Value, at: usize, choices: RegSet) -> Option<Reg> {
        let node = &self.nodes[value.index()];
        let (safe, preferred) = (choices - node.clobbered, self.nodes[node.group as usize].preferred);
        let free_and_safe = self.free() & safe;
        if let Some(reg) = (preferred & free_and_safe).first().or_else(|| self.pick_free(value, free_and_safe)) {
            return Some(reg);
        }
        if let Some((reg, BEYOND_LOOP..)) = self.victim(at, safe) {
            self.release(reg);
            return Some(reg);
        }
        self.pick_free(value, self.free() & choices).or_else(|| {
            let own = self.distance(value, at);
            let (reg, _) = self.victim(at, choices).filter(|&(_, distance)| distance > own)?;
            self.release(reg);
            Some(reg)
        })
    }
}
