//! Shrink-wrapping: the first blocks run before the frame is set up, so that an early exit never pays for it.
//!
//! In `if (n > 1) { f(n - 1); f(n - 2); }` the pushes go inside the braces, and the way around them is a bare `ret`.

use super::Emitter;
use super::operands::Operand;
use crate::ir::{BlockId, Function, Op, Value};
use crate::regalloc::{Allocation, Home, Location, Move, Reg, RegSet};
use crate::x64::abi::{CALLEE_SAVED, RAX};

/// The most instructions, deleted ones included, that are looked through to see whether a block only returns.
const LONGEST_RETURN: usize = 4;

/// A bit for each of the first blocks that can do without the frame. None is set unless that leads to an exit.
pub fn frameless_blocks(function: &Function, allocation: &Allocation) -> u32 {
    // These wait in their registers until there is a frame to store them in.
    let registers =
        stored_parameters(function, allocation).map(|at| RegSet::of_any(allocation.nodes[at].assignment.result));
    let waiting = registers.fold(RegSet::EMPTY, |all, one| all | one);
    let (mut frameless, mut has_exit) = (0u32, false);
    for block in function.block_ids().take(u32::BITS as usize) {
        let is_exit = function.terminator(block).op == Op::Return;
        let bare = Bare { function, allocation, untouchable: CALLEE_SAVED | waiting.only_if(!is_exit) };
        let arrives_bare = |&from: &BlockId| {
            let side = usize::from(function[from].edges[0].to != block);
            frameless >> from.0 & 1 != 0 && allocation.edge_moves(from, side).iter().all(|step| bare.allows_move(step))
        };
        if function[block].in_loop.is_none()
            && function.predecessors(block).iter().all(arrives_bare)
            && bare.allows_block(block)
        {
            frameless |= 1 << block.0;
            let returns = |side| short_cut(function, allocation, block, side).is_some();
            has_exit |= is_exit || (0..function[block].edges().len()).any(returns);
        } else if frameless == 0 {
            break;
        }
    }
    if has_exit { frameless } else { 0 }
}

/// If an edge leads to a block that does nothing but return, where the result is before the edge, if there is one.
fn short_cut(function: &Function, allocation: &Allocation, from: BlockId, side: usize) -> Option<Option<Operand>> {
    let to = function[from].edges[side].to;
    let (block, exit) = (&function[to], function.terminator(to));
    let is_idle = || function.insts[block.insts()].iter().all(|inst| inst.op <= Op::Phi || inst.op == Op::Return);
    if exit.op != Op::Return || block.insts().len() > LONGEST_RETURN || !is_idle() || !allocation.edits(to).is_empty() {
        return None;
    }
    let Some(result) = exit.returned() else { return Some(None) };
    let Some(reg) = allocation.nodes[block.last()].assignment.operands[0] else {
        return result.as_inline().map(|constant| Some(Operand::Immediate(constant)));
    };
    match *allocation.edge_moves(from, side) {
        [] => Some(Some(Operand::reg(reg))),
        [Move { to, .. }] if to != Location::Register(reg) => None,
        [Move { from: Location::Register(from), .. }] => Some(Some(Operand::reg(from))),
        [Move { from: Location::Constant(value), .. }] => {
            value.as_inline().map(|known| Some(Operand::Immediate(known)))
        }
        _ => None,
    }
}

/// The parameters that come in registers and are also kept in the frame.
fn stored_parameters<'a>(function: &'a Function, allocation: &'a Allocation) -> impl Iterator<Item = usize> + use<'a> {
    let parameters = (0..function.insts.len()).take_while(|&at| matches!(function.insts[at].op, Op::Param | Op::Nop));
    parameters.filter(|&at| matches!(allocation.nodes[at].home, Home::Slot(_)))
}

/// What code can do before the frame is set up.
struct Bare<'a> {
    function: &'a Function,
    allocation: &'a Allocation,
    /// The registers that it may not write.
    untouchable: RegSet,
}

impl Bare<'_> {
    fn allows_move(&self, step: &Move) -> bool {
        let can_read = match step.from {
            Location::Constant(value) => self.function.defined_by(value, Op::Slot).is_none(),
            from => matches!(from, Location::Register(_)),
        };
        can_read && matches!(step.to, Location::Register(reg) if !self.untouchable.contains(reg))
    }

    fn allows_block(&self, block: BlockId) -> bool {
        let Self { function, allocation, untouchable } = *self;
        let allows_inst = |at: usize| {
            let (inst, assignment) = (&function.insts[at], allocation.nodes[at].assignment);
            let is_in_frame = |(&arg, reg): (&Value, Option<Reg>)| {
                arg.is_inst()
                    && reg.is_none()
                    && (function[arg].op == Op::Slot || allocation.nodes[arg.index()].home != Home::None)
            };
            match inst.op {
                Op::Param => true,
                Op::Call | Op::Allocate => false,
                _ if inst.involves_vectors() => false,
                // These may use a register of their own choosing.
                op if (Op::Shl..=Op::DivUnsigned).contains(&op) && untouchable != CALLEE_SAVED => false,
                _ => {
                    allocation.nodes[at].home == Home::None
                        && (RegSet::of_any(assignment.result) & untouchable).is_empty()
                        && !inst.operands().iter().zip(assignment.operands).any(is_in_frame)
                }
            }
        };
        function[block].insts().all(allows_inst)
            && allocation.edits(block).iter().all(|(_, step)| self.allows_move(step))
    }
}

impl Emitter<'_> {
    /// A block with one way in and no phis sets up the frame itself, so that a branch can go straight to it.
    fn sets_up_own_frame(&self, block: BlockId) -> bool {
        matches!(*self.function.predecessors(block), [from] if !self.frame.is_set_up_in(from))
            && self.frame.is_set_up_in(block)
            && !self.function[block].has_phis()
    }

    #[inline(always)]
    pub(super) fn sets_up_frame_on_edge(&self, to: BlockId) -> bool {
        !self.has_frame && self.frame.is_set_up_in(to) && !self.sets_up_own_frame(to)
    }

    #[inline(always)]
    pub(super) fn enter_frame_of(&mut self, block: BlockId) {
        if self.frame.is_shrink_wrapped() && self.sets_up_own_frame(block) {
            self.assume_frame(false);
            return self.late_prologue();
        }
        self.assume_frame(self.frame.is_set_up_in(block));
    }

    /// Sets up the frame after some code has run without.
    pub(super) fn late_prologue(&mut self) {
        self.buffer.make_room();
        self.prologue();
        stored_parameters(self.function, self.allocation).for_each(|at| self.store_at_home(at));
    }

    /// Returns in place of taking an edge that would set up the frame only to take it down. Tells whether it could.
    pub(super) fn return_early(&mut self, from: BlockId, side: usize) -> bool {
        let Some(result) = short_cut(self.function, self.allocation, from, side) else { return false };
        let exit = self.function.terminator(self.function[from].edges[side].to);
        self.locate(exit);
        result.into_iter().for_each(|result| self.copy(exit.ty, RAX, result));
        self.buffer.ret();
        true
    }
}
