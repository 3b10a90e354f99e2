//! Register allocation: second-chance linear scan over SSA form.
//!
//! The method is that of Traub, Holloway and Smith ("Quality and speed in linear-scan register allocation", 1998).
//! One backward sweep finds live ranges ([`liveness`]). One forward sweep ([`scan`]) hands out registers, and splits
//! a range wherever it must take one back: the value is then stored once, after its definition, and gets a second
//! chance at its next use. Each block with several predecessors settles on its own state ([`joins`]), and moves on
//! the edges repair the differences afterwards ([`edges`]).
//!
//! One run deals with one [`Class`] of registers, and takes no notice of the values of the other.

#[cfg(debug_assertions)]
mod checker;
#[cfg(all(test, debug_assertions))]
mod checker_tests;
mod choices;
mod clobbers;
mod edges;
mod joins;
mod liveness;
mod moves;
mod plain;
mod registers;
mod scan;
mod slots;
mod state;
mod vectors;

use std::ops::Range;

#[cfg(debug_assertions)]
pub use checker::check;
pub use registers::{Reg, RegSet};

use crate::ir::{BlockId, Function, Type, Value};

/// A kind of register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    General,
    /// These carry no arguments, and not every processor has them: see [`vectors`].
    Vector,
}

impl Class {
    /// The phis of `block` that registers of this class hold.
    fn phis(self, function: &Function, block: BlockId) -> impl Iterator<Item = Value> {
        function.phis(block).filter(move |&phi| function[phi].ty.is_vector() == (self == Self::Vector))
    }
}

/// What the allocator knows of one class of the target's registers.
#[derive(Clone, Copy)]
pub struct Machine {
    pub class: Class,
    pub allocatable: RegSet,
    pub callee_saved: RegSet,
    pub arguments: [Reg; 6],
    /// Where the address of an indirect call goes.
    pub callee: Reg,
    /// Never allocated. It breaks cycles of moves.
    pub scratch: Reg,
}

/// What one instruction asks for. The masks have a bit for each of its operands.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// The operands that it reads from a register or a spill slot.
    pub operands: u8,
    /// Those of them that must be in a register.
    pub in_register: u8,
    /// Registers that it destroys. Only a call may have operands in them.
    pub clobbers: RegSet,
}

impl Demand {
    /// The first and the last operand, if there are one or two and nothing is destroyed. Doing one twice is quicker
    /// than finding out.
    #[inline(always)]
    fn plain_pair(self) -> Option<[usize; 2]> {
        /// A bit for each mask that has one or two bits.
        const PLAIN_MASKS: u32 = 0b0001_0111_0111_1110;
        let mask = u32::from(self.operands % 16);
        (PLAIN_MASKS >> mask & 1 != 0 && self.clobbers.is_empty())
            .then(|| [mask.trailing_zeros() as usize % 4, (mask | 1).ilog2() as usize])
    }

    pub fn operands(self) -> impl Iterator<Item = usize> {
        RegSet(self.operands.into()).iter().map(|bit| bit.index() % 4)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Register(Reg),
    /// The spill slot of this value.
    Spill(Value),
    /// An inline or floating value, which is made anew.
    Constant(Value),
    /// The stack argument with this number.
    Outgoing(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub from: Location,
    pub to: Location,
    pub ty: Type,
}

/// The registers of one instruction. An operand or a phi with none is in its spill slot.
#[derive(Clone, Copy, Default)]
pub struct Assignment {
    pub result: Option<Reg>,
    pub operands: [Option<Reg>; 4],
    /// For an `Allocate`, the registers that its slow path must keep.
    pub busy: RegSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// The value is never read from memory.
    None,
    /// It is stored in this slot straight after its definition.
    Slot(u32),
    /// It is the stack parameter with this number.
    Incoming(u32),
}

#[derive(Default)]
pub struct Allocation {
    /// By instruction.
    pub assignments: Vec<Assignment>,
    pub homes: Vec<Home>,
    /// Moves to make before an instruction, in the order of the instructions.
    edits: Vec<(u32, Move)>,
    edge_moves: Vec<Move>,
    blocks: Vec<BlockMoves>,
    /// By block, whether it uses vector registers. Empty for general registers.
    has_vectors: Vec<bool>,
    pub used: RegSet,
    pub makes_calls: bool,
    pub allocates: bool,
    pub slot_count: u32,
    /// The most stack arguments of any call.
    pub outgoing_count: u32,
}

#[derive(Clone, Default)]
struct BlockMoves {
    edits: Range<usize>,
    edges: [Range<usize>; 2],
    /// By edge, the registers whose contents matter there.
    needed: [RegSet; 2],
}

impl Allocation {
    fn reset(&mut self, insts: usize) {
        self.assignments.clear();
        self.assignments.resize(insts, Assignment::default());
        self.homes.clear();
        self.homes.resize(insts, Home::None);
        self.edits.clear();
        self.edge_moves.clear();
        self.blocks.clear();
        (self.used, self.outgoing_count) = (RegSet::EMPTY, 0);
        (self.makes_calls, self.allocates) = (false, false);
    }

    pub fn edits(&self, block: BlockId) -> &[(u32, Move)] {
        &self.edits[self.blocks[block.index()].edits.clone()]
    }

    pub fn edits_before(&self, at: usize) -> impl Iterator<Item = &Move> {
        let first = self.edits.partition_point(|&(before, _)| (before as usize) < at);
        self.edits[first..].iter().take_while(move |&&(before, _)| before as usize == at).map(|(_, step)| step)
    }

    /// The moves to make, in order, when `block` leaves by its edge number `side`.
    pub fn edge_moves(&self, block: BlockId, side: usize) -> &[Move] {
        &self.edge_moves[self.blocks[block.index()].edges[side].clone()]
    }

    /// Whether the moves of one edge of a branch write nothing that the other edge needs, and none of `read`.
    pub fn can_move_early(&self, block: BlockId, side: usize, read: RegSet) -> bool {
        let needed = self.blocks[block.index()].needed[1 - side] | read;
        let is_harmless = |to| matches!(to, Location::Register(reg) if !needed.contains(reg));
        self.edge_moves(block, side).iter().all(|step| is_harmless(step.to))
    }

    pub fn has_vectors_in(&self, block: BlockId) -> bool {
        self.has_vectors[block.index()]
    }
}

/// Buffers that are reused from one function to the next.
#[derive(Default)]
pub struct Allocator {
    liveness: liveness::Liveness,
    states: Vec<state::BlockStates>,
    moves: moves::ParallelMoves,
    spilled: Vec<Value>,
}

impl Allocator {
    /// Replaces the contents of `allocation`.
    pub fn allocate(
        &mut self,
        function: &Function,
        demands: &[Demand],
        machine: &Machine,
        allocation: &mut Allocation,
    ) {
        self.liveness.compute(function, demands, machine);
        allocation.reset(function.insts.len());
        let mut scan = scan::Scan::new(self, allocation, function, demands, *machine);
        scan.run();
        scan.resolve_edges();
        if machine.class == Class::Vector {
            allocation.has_vectors = vectors::blocks_in_use(function, &self.states);
        }
        slots::assign(function, &self.liveness, &mut self.spilled, allocation);
    }
}
