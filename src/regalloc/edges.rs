//! Finds the moves that turn the state at the end of a block into the state at the start of its successor.

use super::scan::Scan;
use super::state::{BlockStates, State};
use super::{Location, Move, RegSet};
use crate::ir::{Block, BlockId, Value};

impl Scan<'_> {
    #[inline(never)]
    pub(super) fn resolve_edges(&mut self) {
        let (function, states) = (self.function, std::mem::take(&mut self.states));
        for (id, block) in (0..).map(BlockId).zip(&function.blocks) {
            // A block with one way in and no phis starts as that way ends.
            if block.predecessors.len() <= 1 && !block.has_phis() {
                continue;
            }
            for (slot, &from) in function.predecessors(id).iter().enumerate() {
                let first = self.allocation.edge_moves.len();
                self.resolve(&states[from.index()].exit, &states[id.index()].entry, block, slot);
                if self.allocation.edge_moves.len() > first {
                    self.note_moves(from, id, first, states);
                }
            }
        }
    }

    /// Gives the edge the moves from `first` on.
    fn note_moves(&mut self, from: BlockId, to: BlockId, first: usize, states: &[BlockStates]) {
        let (block, allocation) = (&self.function[from], &mut *self.allocation);
        let side = usize::from(block.edges[0].to != to);
        allocation.blocks[from.index()].edges[side] = [first as u32, allocation.edge_moves.len() as u32];
        if block.edge_count == 2 {
            let needed = |side: usize| {
                needed_before(allocation.edge_moves(from, side), states[block.edges[side].to.index()].entry.busy)
            };
            allocation.blocks[from.index()].needed = [needed(0), needed(1)];
        }
    }

    #[inline(always)]
    fn resolve(&mut self, exit: &State, entry: &State, target: &Block, slot: usize) {
        let function = self.function;
        let mut unsettled = entry.busy - entry.shared_with(exit);
        for (phi, inst) in self.machine.class.phis(function, target) {
            let (input, own) = (function.lists[inst.list_start() + slot], self.nodes[phi.index()].assignment.result);
            unsettled = unsettled - RegSet::of_any(own);
            let from = match own {
                // Made anew in the phi's own width, which a register that holds it need not have.
                _ if function.is_floating(input) => Location::Constant(input),
                Some(reg) if exit.holds(reg, input) => continue,
                _ => self.source(exit, input),
            };
            self.moves.add(Move { from, to: own.map_or(Location::Spill(phi), Location::Register), ty: inst.ty });
        }
        for reg in unsettled.iter() {
            let value = entry.holders[reg.index()];
            let from = self.source(exit, value);
            self.moves.add(Move { from, to: Location::Register(reg), ty: function[value].ty });
        }
        self.moves.sequence(self.machine.scratch, |step| self.allocation.edge_moves.push(step));
    }

    fn source(&mut self, exit: &State, value: Value) -> Location {
        exit.find(value).map_or_else(|| self.fallback(value), Location::Register)
    }
}

/// The registers whose contents matter before `moves`, if those in `needed` matter after them.
fn needed_before(moves: &[Move], mut needed: RegSet) -> RegSet {
    for step in moves.iter().rev() {
        if let Location::Register(reg) = step.to {
            needed.remove(reg);
        }
        if let Location::Register(reg) = step.from {
            needed.insert(reg);
        }
    }
    needed
}
