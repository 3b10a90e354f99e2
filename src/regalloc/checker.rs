//! Proves an allocation right by running it on names in place of numbers, as regalloc2's checker does.
//!
//! The state says which value each register and frame slot holds. Joins keep what all their edges agree on, and loops
//! are repeated until nothing changes. Every operand must then be where its instruction is going to look for it.

use super::{Allocation, Class, Home, Location, Machine, Move, Node, Reg};
use crate::ir::{BlockId, Function, Op, Value};

/// The states of a function take blocks times slots of memory. Past this many cells it goes unchecked.
const MAX_CELLS: usize = 1 << 22;

/// Registers, then spill slots, then stack parameters, then stack arguments.
type State = Vec<Option<Value>>;

struct Checker<'a> {
    function: &'a Function,
    machine: &'a Machine,
    allocation: &'a Allocation,
    first_outgoing: usize,
}

pub fn check(function: &Function, machine: &Machine, allocation: &Allocation) -> Result<(), String> {
    let incoming = |node: &Node| if let Home::Incoming(number) = node.home { number + 1 } else { 0 };
    let incoming_count = allocation.nodes[..function.insts.len()].iter().map(incoming).max().unwrap_or(0);
    let first_outgoing = Reg::COUNT + (allocation.slot_count + incoming_count) as usize;
    let width = first_outgoing + allocation.outgoing_count as usize;
    if width * function.blocks.len() > MAX_CELLS {
        return Ok(());
    }
    let checker = Checker { function, machine, allocation, first_outgoing };
    let mut entries: Vec<Option<State>> = vec![None; function.blocks.len()];
    entries[0] = Some(vec![None; width]);
    // States only lose knowledge, so what fails on an early round would fail on the last.
    let mut is_stable = false;
    while !is_stable {
        is_stable = true;
        for block in function.block_ids() {
            let mut exit = entries[block.index()].clone().ok_or("a block is unreachable")?;
            checker.run_block(block, &mut exit)?;
            for (side, edge) in function[block].edges().iter().enumerate() {
                let arriving = checker.run_edge(block, side, exit.clone())?;
                let entry = entries[edge.to.index()].get_or_insert_with(|| arriving.clone());
                for (known, _) in entry.iter_mut().zip(arriving).filter(|(known, arrived)| **known != *arrived) {
                    is_stable &= known.take().is_none() || edge.to > block;
                }
            }
        }
    }
    Ok(())
}

impl Checker<'_> {
    fn cell(&self, location: Location) -> Result<usize, String> {
        match location {
            Location::Register(reg) => Ok(reg.index()),
            Location::Spill(value) => match self.allocation.nodes[value.index()].home {
                Home::Slot(slot) => Ok(Reg::COUNT + slot as usize),
                Home::Incoming(number) => Ok(Reg::COUNT + (self.allocation.slot_count + number) as usize),
                Home::None => Err(format!("{value:?} has no slot")),
            },
            Location::Outgoing(number) => Ok(self.first_outgoing + number as usize),
            Location::Constant(_) => Err("a constant is written to".to_owned()),
        }
    }

    fn expect(&self, state: &State, location: Location, value: Value, at: usize) -> Result<(), String> {
        let found = state[self.cell(location)?];
        (found == Some(value))
            .then_some(())
            .ok_or_else(|| format!("v{at}: {location:?} holds {found:?}, not {value:?}"))
    }

    fn run_move(&self, step: Move, state: &mut State) -> Result<(), String> {
        state[self.cell(step.to)?] = match step.from {
            Location::Constant(value) => Some(value),
            from => state[self.cell(from)?],
        };
        Ok(())
    }

    fn place(value: Value, register: Option<Reg>) -> Location {
        register.map_or(Location::Spill(value), Location::Register)
    }

    fn run_block(&self, block: BlockId, state: &mut State) -> Result<(), String> {
        let mut edits = self.allocation.edits(block).iter().peekable();
        for at in self.function[block].insts() {
            while let Some(&(_, step)) = edits.next_if(|&&(before, _)| before as usize == at) {
                self.run_move(step, state)?;
            }
            self.check_operands(at, state)?;
            let (value, assignment) = (Value::of(at), self.allocation.nodes[at].assignment);
            for reg in self.allocation.nodes[at].demand.clobbers.iter().chain([self.machine.scratch]) {
                state[reg.index()] = None;
            }
            if self.function[value].op == Op::Allocate {
                let unsaved = self.machine.allocatable - self.machine.callee_saved - assignment.busy;
                unsaved.iter().for_each(|reg| state[reg.index()] = None);
            }
            if let Some(reg) = assignment.result {
                state[reg.index()] = Some(value);
            }
            if self.allocation.nodes[at].home != Home::None {
                state[self.cell(Location::Spill(value))?] = Some(value);
            }
        }
        Ok(())
    }

    fn check_operands(&self, at: usize, state: &mut State) -> Result<(), String> {
        let (inst, demand) = (&self.function.insts[at], self.allocation.nodes[at].demand);
        if inst.op == Op::Call && self.machine.class == Class::General {
            let in_registers = self.machine.arguments.into_iter().map(Location::Register);
            for (&argument, place) in
                self.function.list(inst).iter().zip(in_registers.chain((0..).map(Location::Outgoing)))
            {
                self.expect(state, place, argument, at)?;
            }
            state[self.first_outgoing..].fill(None);
            let callee = Location::Register(self.machine.callee);
            return demand.operands().try_for_each(|_| self.expect(state, callee, inst.callee(), at));
        }
        for operand in demand.operands() {
            let (value, register) = (inst.operands()[operand], self.allocation.nodes[at].assignment.operands[operand]);
            let is_allowed =
                register.map_or(demand.in_register >> operand & 1 == 0, |reg| !demand.clobbers.contains(reg));
            if !is_allowed {
                return Err(format!("v{at}: operand {operand} may not be in {register:?}"));
            }
            self.expect(state, Self::place(value, register), value, at)?;
        }
        Ok(())
    }

    fn run_edge(&self, block: BlockId, side: usize, mut state: State) -> Result<State, String> {
        for &step in self.allocation.edge_moves(block, side) {
            self.run_move(step, &mut state)?;
        }
        let edge = self.function[block].edges[side];
        if self.machine.class == Class::Vector && !self.allocation.has_vectors_in(edge.to) {
            if !self.allocation.edge_moves(block, side).is_empty() {
                return Err(format!("b{}: a vector is moved on the way out of vector code", block.0));
            }
            state[..Reg::COUNT].fill(None);
        }
        for (phi, _) in self.machine.class.phis(self.function, &self.function[edge.to]) {
            let place = Self::place(phi, self.allocation.nodes[phi.index()].assignment.result);
            self.expect(&state, place, self.function.phi_input(phi, edge.slot), phi.index())?;
            state[self.cell(place)?] = None;
        }
        Ok(state)
    }
}
