//! Stack frames.
//!
//! There is no frame pointer. From `rsp` up, a frame holds stack arguments, spill slots, room for the slow path of an
//! allocation, the function's own slots, spill slots for vectors, and the callee-saved registers.

use super::Emitter;
use super::shrink_wrapping::frameless_blocks;
use crate::ir::{BlockId, Cond, Function, Type};
use crate::regalloc::{Allocation, Home, RegSet};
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
    /// A bit for each of the first blocks that runs before the frame is set up.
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
        let may_exit_early = self.depth() > 8 && function.blocks[0].edge_count == 2;
        self.frameless = if may_exit_early { frameless_blocks(function, allocation) } else { 0 };
    }

    pub fn is_shrink_wrapped(&self) -> bool {
        self.frameless != 0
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
}

impl Emitter<'_> {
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
