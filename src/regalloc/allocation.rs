//! What the allocator decides, and its notes on the way there.

use super::{Demand, Reg, RegSet};
use crate::ir::{BlockId, Type, Value};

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
#[repr(C, align(4))]
pub struct Assignment {
    pub operands: [Option<Reg>; 4],
    /// For an `Allocate`, the registers that its slow path must keep.
    pub busy: RegSet,
    pub result: Option<Reg>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Home {
    /// The value is never read from memory.
    #[default]
    None,
    /// It is stored in this slot straight after its definition.
    Slot(u32),
    /// It is the stack parameter with this number.
    Incoming(u32),
}

/// The position of a use that does not exist.
pub(super) const NEVER: u32 = u32::MAX;

/// All that is known of one instruction and its result. The sweeps then have one array to index, not one for each fact.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub struct Node {
    pub assignment: Assignment,
    pub home: Home,
    /// The next instruction that is neither deleted nor floating, or the end of the block. This skips a quarter.
    pub successor: u32,
    /// The last position at which the value is needed, or 0 if it never is.
    pub(super) end: u32,
    /// The earliest use that the backward sweep has met, and then the earliest that the scan has not passed.
    pub(super) next_use: u32,
    /// When the value was last read from a register.
    pub(super) last_read: u32,
    pub(super) preferred: RegSet,
    /// The registers that something destroys while the value is live, or one that wants to share its register.
    pub(super) clobbered: RegSet,
    /// Values that would best share a register name one of their number, whose `preferred` speaks for all.
    pub(super) group: u32,
    pub demand: Demand,
    /// Where the value was last put. It may have left since.
    pub(super) register: Reg,
    pub(super) is_read_whole: bool,
    /// For each operand that the instruction reads, the use that follows this one.
    pub(super) later_uses: [u32; 4],
}

#[derive(Default)]
pub struct Allocation {
    /// By instruction, and then some that are left from a longer function.
    pub nodes: Vec<Node>,
    /// Moves to make before an instruction, in the order of the instructions.
    pub(super) edits: Vec<(u32, Move)>,
    pub(super) edge_moves: Vec<Move>,
    pub(super) blocks: Vec<BlockMoves>,
    /// By block, whether it uses vector registers. Empty for general registers.
    pub(super) has_vectors: Vec<bool>,
    /// Has every callee-saved register that is written.
    pub used: RegSet,
    pub makes_calls: bool,
    pub allocates: bool,
    pub slot_count: u32,
    /// The most stack arguments of any call.
    pub outgoing_count: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct BlockMoves {
    /// The bounds of a range of `Allocation::edits`.
    pub edits: [u32; 2],
    /// By edge, the bounds of a range of `Allocation::edge_moves`.
    pub edges: [[u32; 2]; 2],
    /// By edge of a branch that has any moves, the registers whose contents matter there.
    pub needed: [RegSet; 2],
}

impl Allocation {
    pub(super) fn reset(&mut self) {
        self.edits.clear();
        self.edge_moves.clear();
        self.blocks.clear();
        (self.used, self.outgoing_count, self.slot_count) = (RegSet::EMPTY, 0, 0);
        (self.makes_calls, self.allocates) = (false, false);
    }

    #[inline]
    pub fn edits(&self, block: BlockId) -> &[(u32, Move)] {
        let [start, end] = self.blocks[block.index()].edits;
        &self.edits[start as usize..end as usize]
    }

    pub fn edits_before(&self, at: usize) -> impl Iterator<Item = &Move> {
        let first = self.edits.partition_point(|&(before, _)| (before as usize) < at);
        self.edits[first..].iter().take_while(move |&&(before, _)| before as usize == at).map(|(_, step)| step)
    }

    /// The moves to make, in order, when `block` leaves by its edge number `side`.
    #[inline]
    pub fn edge_moves(&self, block: BlockId, side: usize) -> &[Move] {
        let [start, end] = self.blocks[block.index()].edges[side];
        &self.edge_moves[start as usize..end as usize]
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
