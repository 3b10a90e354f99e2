//! Chooses what the registers hold when a block is entered.

use wide::{CmpLt, i32x4};

use super::choices::BEYOND_LOOP;
use super::scan::Scan;
use super::state::State;
use super::{Reg, RegSet};
use crate::ir::{BlockId, Loop, Op, Value};

impl Scan<'_> {
    pub(super) fn enter(&mut self, block: BlockId) {
        let function = self.function;
        self.in_loop = function[block].in_loop.map(|id| &function[id]);
        self.reserved = match self.in_loop {
            Some(around) if around.header < block => self.states[around.header.index()].entry.busy,
            _ => RegSet::EMPTY,
        };
        let predecessors = function.predecessors(block);
        let forward = predecessors.iter().enumerate().filter(|&(_, &from)| from < block);
        // The edge that sets the state needs no moves. Moves cost most inside a loop, and then on a branch's edge,
        // where they take an extra jump.
        let weight = |from: BlockId| (function[from].in_loop.map(|id| id.0), function[from].edge_count);
        let Some((slot, &leader)) = forward.max_by_key(|&(_, &from)| weight(from)) else { return };

        let inherited = self.states[leader.index()].exit;
        self.inherit(&inherited, function[block].start);
        if self.is_barred.get(block.index()) == Some(&true) {
            self.state = State::EMPTY;
        }
        if predecessors.len() == 1 && function.insts[function[block].start as usize].op > Op::Phi {
            return;
        }
        if let Some(id) = function.loop_at(block) {
            self.enter_loop(&function[id], self.liveness.loop_clobbers[id.0 as usize], &inherited);
            self.reserved = self.state.busy;
        } else {
            if predecessors.len() > 1 {
                self.drop_uncommon(block, leader);
            }
            self.place_phis(block, slot as u32, &inherited);
        }
    }

    fn inherit(&mut self, inherited: &State, start: u32) {
        for reg in (inherited.busy - inherited.shared_with(&self.state)).iter() {
            self.note_holder(reg, inherited.holders[reg.index()]);
        }
        let dead = RegSet::by_fours(|four| {
            i32x4::new(four.map(|reg| self.ends[reg] as i32)).cmp_lt(i32x4::splat(start as i32))
        });
        self.state = State { busy: inherited.busy - dead, ..*inherited };
    }

    /// Drops what another edge would have to load, unless the loop around the join wants it.
    fn drop_uncommon(&mut self, block: BlockId, leader: BlockId) {
        let function = self.function;
        let mut doubtful = RegSet::EMPTY;
        for &from in function.predecessors(block).iter().filter(|&&from| from != leader) {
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
            if self.in_loop.is_none() || self.distance(value, function[block].start as usize) >= BEYOND_LOOP {
                self.release(reg);
            }
        }
    }

    fn place_phis(&mut self, block: BlockId, slot: u32, inherited: &State) {
        let function = self.function;
        let mut placed = RegSet::EMPTY;
        let mut is_complete = true;
        for phi in self.machine.class.phis(function, block) {
            let input = function.phi_input(phi, slot);
            let safe = self.free() - self.range(phi).clobbered;
            let at_hand = if function.is_floating(input) { None } else { inherited.find(input) };
            match at_hand.filter(|&reg| safe.contains(reg)) {
                Some(reg) => placed.insert(self.place_phi(phi, reg)),
                None => is_complete = false,
            }
        }
        if is_complete {
            return;
        }
        for phi in self.machine.class.phis(function, block) {
            if self.register_of(phi).is_some() {
                continue;
            }
            match self.claim(phi, function[block].start as usize, self.machine.allocatable - placed) {
                Some(reg) => placed.insert(self.place_phi(phi, reg)),
                None => _ = self.fallback(phi),
            }
        }
    }

    fn place_phi(&mut self, phi: Value, reg: Reg) -> Reg {
        self.occupy(reg, phi);
        self.range(phi).preferred = RegSet::only(reg);
        self.allocation.assignments[phi.index()].result = Some(reg);
        reg
    }

    /// Finds `value` a register among `choices` on the way into a block, where evicting costs no code.
    fn claim(&mut self, value: Value, at: usize, choices: RegSet) -> Option<Reg> {
        let range = *self.range(value);
        let safe = choices - range.clobbered;
        let preferred = self.liveness.ranges[range.group as usize].preferred;
        let free_and_safe = self.free() & safe;
        if let Some(reg) = (preferred & free_and_safe).first().or(self.pick_free(value, free_and_safe)) {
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

    /// Gives registers to a loop's phis, and then to the values from outside that it reads most.
    fn enter_loop(&mut self, around: &Loop, clobbers: RegSet, inherited: &State) {
        let start = around.start as usize;
        let mut wanted = if around.is_innermost { self.invariants(around) } else { Vec::new() };
        for reg in (clobbers & self.state.busy).iter() {
            let value = self.state.holders[reg.index()];
            let is_used = self.liveness.next_use(value, around.start) < around.end;
            if is_used && !around.is_innermost && !self.function.is_floating(value) {
                wanted.push((value, 1));
            }
            self.release(reg);
        }
        self.place_phis(around.header, 0, inherited);

        let of_phis = self.machine.class.phis(self.function, around.header).filter_map(|phi| self.register_of(phi));
        let choices = of_phis.fold(self.machine.allocatable, |choices, reg| choices - RegSet::only(reg));
        for (value, _) in wanted {
            if self.register_of(value).is_some() {
                continue;
            }
            let safe = choices - clobbers;
            let idle = |scan: &mut Self, choices| {
                scan.pick_free(value, scan.free() & choices).or_else(|| {
                    let (reg, _) = scan.victim(start, choices).filter(|&(_, distance)| distance >= BEYOND_LOOP)?;
                    scan.release(reg);
                    Some(reg)
                })
            };
            // A clobbered register still serves the paths through the loop that make no call.
            if let Some(reg) = idle(self, safe).or_else(|| idle(self, choices)) {
                self.occupy(reg, value);
                self.range(value).preferred = RegSet::only(reg);
            }
        }
    }

    /// The values from outside that an innermost loop reads, with how often, the most read first.
    fn invariants(&self, around: &Loop) -> Vec<(Value, u32)> {
        let function = self.function;
        let mut reads: Vec<(Value, u32)> = Vec::new();
        // Blocks that end the function run once.
        let repeated = function.blocks[around.blocks()].iter().filter(|block| block.edge_count != 0);
        for at in repeated.flat_map(|block| block.insts()) {
            for operand in self.demands[at].operands() {
                let value = function.insts[at].args[operand];
                if value.index() >= around.start as usize && !function.is_floating(value) {
                    continue;
                }
                let has_room = reads.len() < 2 * Reg::COUNT;
                match reads.iter_mut().find(|(known, _)| *known == value) {
                    Some((_, count)) => *count += 1,
                    None if has_room => reads.push((value, 1)),
                    None => {}
                }
            }
        }
        reads.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        reads
    }

    /// A value that lost its register inside a loop before anything read it there need never have had one. Taking it
    /// out of the loop's states spares the back edge a load on every turn.
    pub(super) fn forget_bystanders(&mut self, ended: &Loop) {
        let (entry, exit) = (self.states[ended.header.index()].entry, self.state);
        for reg in entry.busy.iter() {
            let value = entry.holders[reg.index()];
            let is_invariant = value.index() < ended.start as usize || self.function.is_floating(value);
            if !is_invariant || exit.holds(reg, value) || self.range(value).last_read >= ended.start {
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
