//! Jumps and branches, with the moves that their edges need.

use super::Emitter;
use crate::ir::{BlockId, Inst};
use crate::regalloc::{Assignment, RegSet};
use crate::x64::encode::Label;

/// A forward edge with no more moves than this has them made before its branch, which spares it a second jump.
const MOST_EARLY_MOVES: usize = 2;

impl Emitter<'_> {
    /// Whether taking an edge is nothing but a jump.
    #[inline(always)]
    fn is_bare(&self, from: BlockId, side: usize) -> bool {
        let to = self.function[from].edges[side].to;
        self.allocation.edge_moves(from, side).is_empty()
            && !self.sets_up_frame_on_edge(to)
            && self.vectors.as_ref().is_none_or(|vectors| vectors.is_bare(from, side, to))
    }

    pub(super) fn take_edge(&mut self, from: BlockId, side: usize, next: Option<BlockId>) {
        let to = self.function[from].edges[side].to;
        if self.sets_up_frame_on_edge(to) {
            if self.return_early(from, side) {
                return;
            }
            self.late_prologue();
        }
        self.make_edge_moves(from, side, false);
        if next != Some(to) {
            self.buffer.jump(None, Label(to.0));
        }
    }

    #[inline(always)]
    fn make_edge_moves(&mut self, from: BlockId, side: usize, keeps_flags: bool) {
        self.allocation.edge_moves(from, side).iter().for_each(|step| self.make_move(step, keeps_flags));
        if self.vectors.is_some() {
            self.make_vector_edge_moves(from, side);
        }
    }

    #[inline(never)]
    pub(super) fn branch(&mut self, from: BlockId, inst: &Inst, assignment: &Assignment, next: Option<BlockId>) {
        let targets = self.function[from].edges.map(|edge| edge.to);
        // One edge is taken by the conditional jump. That is a back edge if there is one, and never the way on.
        let side = usize::from(targets[1] <= from || (targets[0] > from && next == Some(targets[0])));
        // Nothing may come between a comparison and its jump, or the processor cannot fuse them.
        let read = || assignment.operands.into_iter().fold(RegSet::EMPTY, |read, reg| read | RegSet::of_any(reg));
        let is_bare = self.is_bare(from, side);
        let moves_first = !is_bare
            && (targets[side] <= from || self.is_cheap_to_anticipate(from, side))
            && self.can_move_early(from, side, read());
        if moves_first {
            self.make_edge_moves(from, side, false);
        }
        let cond = self.compare(inst, assignment);
        let (cond, other) = (if side == 0 { cond } else { cond.negated() }, 1 - side);
        if moves_first || is_bare {
            self.buffer.jump(Some(cond), Label(targets[side].0));
        } else if targets[side] > from {
            let label = self.buffer.label();
            self.buffer.jump(Some(cond), label);
            self.defer_edge(label, from, side);
        } else if self.can_move_early(from, side, RegSet::EMPTY) {
            self.make_edge_moves(from, side, true);
            self.buffer.jump(Some(cond), Label(targets[side].0));
        } else {
            let exit = self.buffer.label();
            self.buffer.jump(Some(cond.negated()), exit);
            self.take_edge(from, side, None);
            self.buffer.bind(exit);
        }
        self.take_edge(from, other, next);
    }

    /// Whether the other edge can afford the moves of this forward one. It cannot if it is a loop's way on.
    fn is_cheap_to_anticipate(&self, from: BlockId, side: usize) -> bool {
        let (block, to) = (&self.function[from], self.function[from].edges[side].to);
        self.has_frame
            && self.allocation.edge_moves(from, side).len() <= MOST_EARLY_MOVES
            && block.in_loop == self.function[to].in_loop
            && !self.is_cold(to)
            && self.vectors.as_ref().is_none_or(|vectors| vectors.is_bare(from, side, to))
    }

    /// Whether an edge's moves can precede the branch, which is going to `read` these registers.
    fn can_move_early(&self, from: BlockId, side: usize, read: RegSet) -> bool {
        let to = self.function[from].edges[side].to;
        self.allocation.can_move_early(from, side, read)
            && self.vectors.as_ref().is_none_or(|vectors| vectors.can_move_early(from, side, to))
    }
}
