//! Stack frames.
//!
//! There is no frame pointer. From `rsp` up, a frame holds stack arguments, spill slots, room for the slow path of an
//! allocation, the function's own slots, spill slots for vectors, and the callee-saved registers.

use super::Emitter;
use crate::ir::{BlockId, Cond, Function, Op, Type, Value};
use crate::regalloc::{Allocation, Home, Location, Move, Reg, RegSet};
use crate::x64::VectorConstant;
use crate::x64::abi::{CALLEE_SAVED, CALLER_SAVED, RAX, RSP};
use crate::x64::encode::{Alu, Place};
use crate::x64::unwind::Event;

const PAGE: u32 = 4096;
const VECTOR_BYTES: u32 = size_of::<VectorConstant>() as u32;

#[derive(Default)]
pub struct Frame {
    saved: RegSet,
    /// The bytes of those and of the return address.
    pushed: u32,
    /// The bytes below the saved registers.
    size: u32,
    spills: u32,
    vector_spills: u32,
    pub rescue_area: u32,
    pub slot_offsets: Vec<u32>,
    /// A bit for each of the first blocks that runs before the frame is set up, so that an early exit never pays for it.
    frameless: u32,
}

impl Frame {
    pub fn lay_out(&mut self, function: &Function, allocation: &Allocation, vector_slots: u32) {
        let (calls, allocates) = (allocation.makes_calls, allocation.allocates);
        self.saved = allocation.used & CALLEE_SAVED;
        self.pushed = 8 + 8 * self.saved.len();
        self.spills = 8 * allocation.outgoing_count;
        self.rescue_area = self.spills + 8 * allocation.slot_count;
        self.size = self.rescue_area + if allocates { 8 * CALLER_SAVED.len() } else { 0 };
        self.slot_offsets.clear();
        for bytes in &function.slots {
            self.slot_offsets.push(self.size);
            self.size += bytes.next_multiple_of(8);
        }
        // The runtime's error functions align the stack themselves, so a check leaves a leaf a leaf.
        if calls || allocates || vector_slots > 0 {
            self.size += self.depth() % 16;
        }
        self.vector_spills = self.size;
        self.size += VECTOR_BYTES * vector_slots;
        self.frameless = 0;
        // An early exit is not the only one.
        if self.depth() > 8 && function.blocks.iter().filter(|block| block.edge_count == 0).count() > 1 {
            self.find_frameless(function, allocation);
        }
    }

    /// How far the caller's stack pointer is above `rsp`.
    pub fn depth(&self) -> u32 {
        self.pushed + self.size
    }

    pub fn home(&self, home: Home) -> i32 {
        match home {
            Home::Slot(slot) => (self.spills + 8 * slot) as i32,
            Home::Incoming(number) => (self.depth() + 8 * number) as i32,
            Home::None => unreachable!("a value that is read from the frame has a home"),
        }
    }

    /// The slot is aligned to only half its size, as the stack is.
    pub fn vector_home(&self, home: Home) -> i32 {
        let Home::Slot(slot) = home else { unreachable!("a vector that is read from the frame has a slot") };
        (self.vector_spills + VECTOR_BYTES * slot) as i32
    }

    pub fn is_set_up_in(&self, block: BlockId) -> bool {
        block.0 >= u32::BITS || self.frameless >> block.0 & 1 == 0
    }

    fn find_frameless(&mut self, function: &Function, allocation: &Allocation) {
        // These wait in their registers until there is a frame to store them in.
        let registers =
            stored_parameters(function, allocation).map(|at| RegSet::of_any(allocation.nodes[at].assignment.result));
        let waiting = registers.fold(RegSet::EMPTY, |all, one| all | one);
        let mut has_exit = false;
        for block in function.block_ids().take(u32::BITS as usize) {
            let is_exit = function.terminator(block).op == Op::Return;
            let bare = Bare { function, allocation, untouchable: CALLEE_SAVED | waiting.only_if(!is_exit) };
            let arrives_bare = |&from: &BlockId| {
                let side = usize::from(function[from].edges[0].to != block);
                !self.is_set_up_in(from) && allocation.edge_moves(from, side).iter().all(|step| bare.allows_move(step))
            };
            if function[block].in_loop.is_none()
                && function.predecessors(block).iter().all(arrives_bare)
                && bare.allows_block(block)
            {
                self.frameless |= 1 << block.0;
                has_exit |= is_exit;
            } else if self.frameless == 0 {
                return;
            }
        }
        if !has_exit {
            self.frameless = 0;
        }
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

impl Emitter<'_, '_> {
    #[inline(always)]
    pub(super) fn note(&mut self, event: Event) {
        self.scratch.events.push((self.buffer.mark(), event));
    }

    /// Tells the unwinder whether the code from here on runs with the frame set up.
    #[inline(always)]
    pub(super) fn assume_frame(&mut self, is_set_up: bool) {
        let depth = if is_set_up { self.frame.depth() } else { 8 };
        if (self.depth, self.has_frame) != (depth, is_set_up) {
            self.describe_frame(depth, is_set_up);
        }
    }

    fn describe_frame(&mut self, depth: u32, is_set_up: bool) {
        if std::mem::replace(&mut self.depth, depth) != depth {
            self.note(Event::Depth(depth));
        }
        if std::mem::replace(&mut self.has_frame, is_set_up) != is_set_up && !self.frame.saved.is_empty() {
            self.note(if is_set_up { Event::Saved(self.frame.saved) } else { Event::Unsaved(self.frame.saved) });
        }
    }

    fn deepen(&mut self, bytes: i32) {
        self.depth = self.depth.wrapping_add_signed(bytes);
        self.note(Event::Depth(self.depth));
    }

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
        if self.frame.frameless != 0 && self.sets_up_own_frame(block) {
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

    pub(super) fn prologue(&mut self) {
        for reg in self.frame.saved.iter() {
            self.buffer.push(reg);
            self.deepen(8);
        }
        if self.frame.size >= PAGE {
            self.probe_stack();
        }
        if self.frame.size > 0 {
            self.buffer.alu_immediate(Alu::Sub, Type::I64, Place::Reg(RSP), self.frame.size as i32);
        }
        self.assume_frame(true);
    }

    /// Touches each page of the frame in turn, so that it cannot reach past the guard page unnoticed.
    fn probe_stack(&mut self) {
        let next_page = self.buffer.label();
        self.buffer.load_immediate(Type::I64, RAX, 0);
        self.buffer.bind(next_page);
        self.buffer.alu_immediate(Alu::Sub, Type::I64, Place::Reg(RAX), PAGE as i32);
        self.buffer.test(Type::I32, Place::Indexed { base: RSP, index: RAX, scale: 0, offset: 0 }, RAX);
        self.buffer.alu_immediate(Alu::Cmp, Type::I64, Place::Reg(RAX), -(self.frame.size as i32));
        self.buffer.jump(Some(Cond::Gt), next_page);
    }

    pub(super) fn epilogue(&mut self) {
        if !self.has_frame {
            return;
        }
        if self.frame.size > 0 {
            self.buffer.alu_immediate(Alu::Add, Type::I64, Place::Reg(RSP), self.frame.size as i32);
            self.deepen(-(self.frame.size as i32));
        }
        let mut saved = self.frame.saved;
        while let Some(reg) = saved.last() {
            saved.remove(reg);
            self.buffer.pop(reg);
            self.deepen(-8);
        }
    }
}
