//! Rare paths, which follow the function's body so that the common ones run straight on.

use super::Emitter;
use super::operands::Operand;
use crate::ir::{BlockId, Cond, Helper, Inst, Op, Type};
use crate::regalloc::{Assignment, Reg};
use crate::x64::Target;
use crate::x64::abi::{CALLER_SAVED, RAX, RDI, RDX, RSI};
use crate::x64::encode::Label;
use crate::x64::encode::{Alu, Place};

#[derive(Clone, Copy)]
pub struct Stub {
    label: Label,
    /// The instruction whose rare path this is.
    at: usize,
    then: Continuation,
    has_frame: bool,
}

#[derive(Clone, Copy)]
enum Continuation {
    Never,
    Resume(Label),
    Edge(BlockId, usize),
}

fn global(helper: Helper) -> Place {
    Place::Static { target: Target::Symbol(helper.symbol()), offset: 0 }
}

impl Emitter<'_> {
    /// Puts the rare path of instruction `at` at `label`.
    pub(super) fn defer(&mut self, label: Label, at: usize, resume: Option<Label>) {
        let then = resume.map_or(Continuation::Never, Continuation::Resume);
        self.scratch.stubs.push(Stub { label, at, then, has_frame: self.has_frame });
    }

    /// Puts the moves of a branch's edge at `label`.
    pub(super) fn defer_edge(&mut self, label: Label, from: BlockId, side: usize) {
        let (at, then) = (self.function[from].last(), Continuation::Edge(from, side));
        self.scratch.stubs.push(Stub { label, at, then, has_frame: self.has_frame });
    }

    pub(super) fn stubs(&mut self) {
        // Edges come first: they do run, and so had better be near.
        for wants_edges in [true, false] {
            for index in 0..self.scratch.stubs.len() {
                let stub = self.scratch.stubs[index];
                if matches!(stub.then, Continuation::Edge(..)) == wants_edges {
                    self.stub(stub);
                }
            }
        }
        self.scratch.stubs.clear();
    }

    fn stub(&mut self, Stub { label, at, then, has_frame }: Stub) {
        let (inst, assignment) = (&self.function.insts[at], &self.allocation.nodes[at].assignment);
        self.buffer.make_room();
        self.buffer.bind(label);
        self.assume_frame(has_frame);
        self.locate(inst);
        match then {
            Continuation::Never => self.fail(inst, assignment),
            Continuation::Edge(from, side) => self.take_edge(from, side, None),
            Continuation::Resume(resume) => {
                match inst.op {
                    Op::Allocate => self.refill_heap(inst, assignment),
                    Op::HasAvx2 => self.buffer.call(Target::Symbol(Helper::DetectAvx2.symbol())),
                    _ => self.divide_by_minus_one(inst.ty),
                }
                self.buffer.jump(None, resume);
            }
        }
    }

    pub(super) fn check(&mut self, at: usize, inst: &Inst, assignment: &Assignment) {
        let failure = self.buffer.label();
        let cond = self.compare(inst, assignment);
        self.buffer.jump(Some(cond.negated()), failure);
        self.defer(failure, at, None);
    }

    pub(super) fn fail(&mut self, inst: &Inst, assignment: &Assignment) {
        let (a, b) = (self.operand(inst, assignment, 0), self.second(inst, assignment));
        let first = if b.uses(RDI) { RAX } else { RDI };
        self.copy_extended(inst.compared, first, a);
        self.copy_extended(inst.compared, RSI, b);
        self.copy(Type::I64, RDI, Operand::reg(first));
        self.load_site(RDX, inst.position, inst.trap as u8);
        self.buffer.call(Target::Symbol(Helper::Fail.symbol()));
    }

    fn copy_extended(&mut self, ty: Type, to: Reg, from: Operand) {
        match from {
            Operand::Place(place) if ty == Type::I32 => self.buffer.sign_extend(to, place),
            _ => self.copy(Type::I64, to, from),
        }
    }

    /// Reads the runtime's flag, and starts again if that had yet to be set.
    pub(super) fn test_for_avx2(&mut self, at: usize, to: Reg) {
        if self.settings.has_v3 || self.settings.pretend_no_avx2 {
            return self.buffer.load_immediate(Type::I32, to, (!self.settings.pretend_no_avx2).into());
        }
        let (retry, detect) = (self.buffer.label(), self.buffer.label());
        self.buffer.bind(retry);
        self.buffer.load(Type::I32, to, global(Helper::HasAvx2));
        self.buffer.test(Type::I32, Place::Reg(to), to);
        self.buffer.jump(Some(Cond::Lt), detect);
        self.defer(detect, at, Some(retry));
    }

    /// Takes memory from the runtime's current chunk, and starts again if a new one had to be fetched.
    pub(super) fn allocate(&mut self, at: usize, inst: &Inst, assignment: &Assignment) {
        let (retry, refill) = (self.buffer.label(), self.buffer.label());
        self.buffer.bind(retry);
        self.copy(Type::I64, RAX, self.operand(inst, assignment, 0));
        self.buffer.alu(Alu::Add, Type::I64, RAX, global(Helper::HeapNext));
        self.buffer.alu(Alu::Cmp, Type::I64, RAX, global(Helper::HeapLimit));
        self.buffer.jump(Some(Cond::Above), refill);
        if let Some(to) = assignment.result {
            self.buffer.load(Type::I64, to, global(Helper::HeapNext));
        }
        self.buffer.store(Type::I64, global(Helper::HeapNext), RAX);
        self.defer(refill, at, Some(retry));
    }

    fn refill_heap(&mut self, inst: &Inst, assignment: &Assignment) {
        let rescued = || (assignment.busy & CALLER_SAVED).iter().zip((self.frame.rescue_area as i32..).step_by(8));
        let (saves, restores) = (rescued(), rescued());
        for (reg, offset) in saves {
            self.buffer.store(Type::I64, self.in_frame(offset), reg);
        }
        self.copy(Type::I64, RDI, self.operand(inst, assignment, 0));
        self.load_site(RSI, inst.position, 0);
        self.buffer.call(Target::Symbol(Helper::HeapRefill.symbol()));
        for (reg, offset) in restores {
            self.buffer.load(Type::I64, reg, self.in_frame(offset));
        }
    }
}
