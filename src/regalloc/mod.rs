//! Register allocation: second-chance linear scan over SSA form.
//!
//! The method is that of Traub, Holloway and Smith ("Quality and speed in linear-scan register allocation", 1998).
//! One backward sweep finds live ranges ([`liveness`]). One forward sweep ([`scan`]) hands out registers, and splits
//! a range wherever it must take one back: the value is then stored once, after its definition, and gets a second
//! chance at its next use. Each block with several predecessors settles on its own state ([`joins`]), and moves on
//! the edges repair the differences afterwards ([`edges`]).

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

use std::ops::Range;

#[cfg(debug_assertions)]
pub use checker::check;
pub use registers::{Reg, RegSet};

use crate::ir::{BlockId, Function, Type, Value};

/// What the allocator knows of the target.
#[derive(Clone, Copy)]
pub struct Machine {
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

    fn operands(self) -> impl Iterator<Item = usize> {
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

    /// The moves to make, in order, when `block` leaves by its edge number `side`.
    pub fn edge_moves(&self, block: BlockId, side: usize) -> &[Move] {
        &self.edge_moves[self.blocks[block.index()].edges[side].clone()]
    }

    /// The registers whose contents matter if `block` leaves by its edge number `side`.
    pub fn needed_on_edge(&self, block: BlockId, side: usize) -> RegSet {
        self.blocks[block.index()].needed[side]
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
        slots::assign(function, &self.liveness, &mut self.spilled, allocation);
    }
}
