//! Finds the moves that turn the state at the end of a block into the state at the start of its successor.

use super::scan::Scan;
use super::state::State;
use super::{Location, Move};
use crate::ir::{BlockId, Edge, Op, Value};

impl Scan<'_> {
    pub(super) fn resolve_edges(&mut self) {
        let function = self.function;
        for block in function.block_ids() {
            for (side, &edge) in function[block].edges().iter().enumerate() {
                // A block with one way in and no phis starts as that way ends.
                let target = &function[edge.to];
                if target.predecessors.len() == 1 && function.insts[target.start as usize].op > Op::Phi {
                    self.allocation.blocks[block.index()].needed[side] = self.states[edge.to.index()].entry.busy;
                    continue;
                }
                self.add_moves(block, edge);
                let moves = &mut self.allocation.edge_moves;
                let start = moves.len();
                self.moves.sequence(self.machine.scratch, |step| moves.push(step));

                let mut needed = self.states[edge.to.index()].entry.busy;
                for step in moves[start..].iter().rev() {
                    if let Location::Register(reg) = step.to {
                        needed.remove(reg);
                    }
                    if let Location::Register(reg) = step.from {
                        needed.insert(reg);
                    }
                }
                let recorded = &mut self.allocation.blocks[block.index()];
                (recorded.edges[side], recorded.needed[side]) = (start..moves.len(), needed);
            }
        }
    }

    fn add_moves(&mut self, from: BlockId, edge: Edge) {
        let function = self.function;
        let (exit, entry) = (self.states[from.index()].exit, self.states[edge.to.index()].entry);
        let own = function[edge.to].insts();
        for reg in (entry.busy - entry.shared_with(&exit)).iter() {
            let value = entry.holders[reg.index()];
            let is_own_phi = own.contains(&value.index()) && function[value].op == Op::Phi;
            if !is_own_phi {
                let from = self.source(&exit, value);
                self.moves.add(Move { from, to: Location::Register(reg), ty: function[value].ty });
            }
        }
        for phi in self.machine.class.phis(function, edge.to) {
            let input = function.phi_input(phi, edge.slot);
            let to = self.allocation.assignments[phi.index()].result.map_or(Location::Spill(phi), Location::Register);
            let from = match to {
                // Made anew in the phi's own width, which a register that holds it need not have.
                _ if function.is_floating(input) => Location::Constant(input),
                Location::Register(reg) if exit.holds(reg, input) => continue,
                _ => self.source(&exit, input),
            };
            self.moves.add(Move { from, to, ty: function[phi].ty });
        }
    }

    fn source(&mut self, exit: &State, value: Value) -> Location {
        exit.find(value).map_or_else(|| self.fallback(value), Location::Register)
    }
}
