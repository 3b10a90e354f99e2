//! Register allocation: second-chance linear scan over SSA form.
//!
//! The method is that of Traub, Holloway and Smith ("Quality and speed in linear-scan register allocation", 1998).
//! One backward sweep finds live ranges ([`liveness`]), and has the target select each instruction as it comes to it.
//! One forward sweep ([`scan`]) hands out registers, and splits a range wherever it must take one back: the value is
//! then stored once, after its definition, and gets a second chance at its next use. Each block with several
//! predecessors settles on its own state ([`joins`], [`loops`]), and moves on the edges repair the differences
//! afterwards ([`edges`]).
//!
//! One run deals with one [`Class`] of registers, and takes no notice of the values of the other.

mod allocation;
mod calls;
#[cfg(debug_assertions)]
mod checker;
#[cfg(all(test, debug_assertions))]
mod checker_tests;
mod choices;
mod clobbers;
mod edges;
mod joins;
mod live_sets;
mod liveness;
mod loops;
mod machine;
mod moves;
mod registers;
mod scan;
mod slots;
mod state;
mod vectors;

pub use allocation::{Allocation, Assignment, Home, Location, Move, Node};
#[cfg(debug_assertions)]
pub use checker::check;
pub use liveness::{Select, Sweep};
pub use machine::{Class, Demand, Effort, Machine};
pub use registers::{Reg, RegSet};

use crate::ir::{Function, Value};

/// Buffers that are reused from one function to the next.
#[derive(Default)]
pub struct Allocator {
    liveness: liveness::Liveness,
    states: Vec<state::BlockStates>,
    moves: moves::ParallelMoves,
    spilled: Vec<Value>,
    invariants: Vec<(Value, u32)>,
}

impl Allocator {
    /// Replaces the contents of `allocation`.
    pub fn allocate(
        &mut self,
        function: &mut Function,
        selector: &mut impl Select,
        machine: &Machine,
        allocation: &mut Allocation,
    ) {
        let mut all_nodes = std::mem::take(&mut allocation.nodes);
        let nodes = self.liveness.compute(function, selector, machine, &mut all_nodes);
        allocation.reset();
        let mut scan = scan::Scan::new(self, allocation, nodes, function, *machine);
        scan.run();
        scan.resolve_edges();
        if machine.class == Class::Vector {
            allocation.has_vectors = vectors::blocks_in_use(function, &self.states);
        }
        if !self.spilled.is_empty() {
            allocation.slot_count = slots::assign(function, &mut self.spilled, nodes);
        }
        allocation.nodes = all_nodes;
    }

    /// Selects instructions and allocates nothing. Gives what each asks of both classes together.
    pub fn select(&mut self, function: &mut Function, selector: &mut impl Select, machine: &Machine) -> Vec<Demand> {
        let mut nodes = Vec::new();
        self.liveness.compute(function, selector, &Machine { class: Class::Both, ..*machine }, &mut nodes);
        nodes.iter().map(|node| node.demand).collect()
    }
}
