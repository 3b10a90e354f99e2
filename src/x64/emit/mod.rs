//! Writes the machine code of a function whose registers have been chosen. This file lays out its blocks and the edges
//! between them.

mod arithmetic;
mod divide;
mod frame;
mod operands;
mod stubs;
mod vector_moves;
mod vectors;

use self::frame::{Frame, stored_parameters};
use self::stubs::Stub;
use self::vector_moves::Vectors;
use crate::ir::{BlockId, Flags, Function, Inst, Op, Type, Value};
use crate::options::Level;
use crate::regalloc::{Allocation, Assignment, Home, Move, RegSet};
use crate::source::{LineCursor, Source};
use crate::x64::abi::{CALLEE, RAX};
use crate::x64::encode::Place;
use crate::x64::encode::{self, Buffer, Label, Mark};
use crate::x64::unwind::{self, Event};
use crate::x64::{Code, CompiledFunction, FunctionDebug, LineRow, Settings, Target};

const FUNCTION_ALIGNMENT: usize = 16;

/// Buffers that are reused from one function to the next.
pub struct Scratch<'a> {
    buffer: Buffer,
    frame: Frame,
    lists: Lists<'a>,
}

pub struct Lists<'a> {
    pub lines: LineCursor<'a>,
    pub events: Vec<(Mark, Event)>,
    pub stubs: Vec<Stub>,
    rows: Vec<(Mark, u32, u16)>,
    cold_blocks: Vec<BlockId>,
}

impl<'a> Scratch<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        let lists = Lists { lines: source.cursor(), events: vec![], stubs: vec![], rows: vec![], cold_blocks: vec![] };
        Self { buffer: Buffer::default(), frame: Frame::default(), lists }
    }
}

pub struct Emitter<'a, 's> {
    pub function: &'a Function,
    pub allocation: &'a Allocation,
    pub frame: &'a Frame,
    pub buffer: &'a mut Buffer,
    pub scratch: &'a mut Lists<'s>,
    settings: Settings,
    vectors: Option<Vectors<'a>>,
    block: BlockId,
    /// What the unwinder was last told.
    pub depth: u32,
    pub has_frame: bool,
}

pub fn emit(
    function: &Function,
    allocation: &Allocation,
    vectors: Option<&Allocation>,
    settings: Settings,
    scratch: &mut Scratch,
    code: &mut Code,
) {
    let Scratch { buffer, frame, lists } = scratch;
    frame.lay_out(function, allocation, vectors.map_or(0, |vectors| vectors.slot_count));
    // A label for each block, and one for the end of each loop.
    buffer.reset(function.blocks.len() + function.loops.len());
    lists.events.clear();
    lists.rows.clear();
    let (vectors, block) = (vectors.map(|vectors| Vectors::new(vectors, &mut code.constants)), BlockId(0));
    Emitter {
        function,
        allocation,
        frame,
        buffer,
        scratch: lists,
        settings,
        vectors,
        block,
        depth: 8,
        has_frame: false,
    }
    .body();

    let padding = code.text.len().next_multiple_of(FUNCTION_ALIGNMENT) - code.text.len();
    encode::pad(&mut code.text, padding as u32);
    let (offset, first_rule) = (code.text.len() as u32, code.unwind.len() as u32);
    buffer.finish(code);
    unwind::encode(lists.events.iter().map(|&(mark, event)| (buffer.offset(mark), event)), &mut code.unwind);

    let debug = settings.debug_info.then(|| {
        let row = |&(mark, position, origin)| LineRow { offset: buffer.offset(mark), position, origin };
        let from_frame_address = |slot: u32| frame.slot_offsets[slot as usize] as i32 - frame.depth() as i32;
        Box::new(FunctionDebug {
            span: function.span,
            result: function.result.clone(),
            rows: lists.rows.iter().map(row).collect(),
            variables: function.variables.iter().map(|named| (named.clone(), from_frame_address(named.slot))).collect(),
            inlined: function.inlined.clone(),
        })
    });
    let (size, unwind) = (code.text.len() as u32 - offset, first_rule..code.unwind.len() as u32);
    code.functions.push(CompiledFunction { symbol: function.symbol, offset, size, unwind, debug });
}

impl Emitter<'_, '_> {
    fn body(&mut self) {
        let function = self.function;
        self.locate_at(function.span.start, 0);
        if self.frame.is_set_up_in(BlockId(0)) {
            self.prologue();
        }
        let (mut cold, mut current) = (std::mem::take(&mut self.scratch.cold_blocks), BlockId(0));
        for next in function.block_ids().skip(1) {
            if self.is_cold(next) {
                cold.push(next);
            } else {
                self.block(std::mem::replace(&mut current, next), Some(next));
            }
        }
        cold.drain(..).for_each(|next| self.block(std::mem::replace(&mut current, next), Some(next)));
        self.block(current, None);
        self.scratch.cold_blocks = cold;
        if !self.scratch.stubs.is_empty() {
            self.stubs();
        }
    }

    /// Whether `block` leaves a loop from its middle, or ends the program. Either happens once.
    #[inline(always)]
    fn is_cold(&self, id: BlockId) -> bool {
        let (function, block) = (self.function, &self.function[id]);
        match block.in_loop {
            Some(around) => block.edges().iter().all(|edge| !function[around].contains(edge.to)),
            None => block.edge_count == 0 && function.terminator(id).op == Op::Fail,
        }
    }

    /// Starts a row of the line table.
    #[inline]
    pub(super) fn locate(&mut self, inst: &Inst) {
        self.locate_at(inst.position, inst.origin);
    }

    #[inline]
    fn locate_at(&mut self, position: u32, origin: u16) {
        if self.settings.debug_info {
            let mark = self.buffer.mark();
            self.scratch.rows.pop_if(|&mut (start, ..)| start == mark);
            self.scratch.rows.push((mark, position, origin));
        }
    }

    #[inline(never)]
    fn block(&mut self, id: BlockId, next: Option<BlockId>) {
        let function = self.function;
        let block = &function[id];
        let innermost =
            block.in_loop.filter(|&around| self.settings.level != Level::O0 && function[around].is_innermost);
        let aligned = innermost.map(|around| (function[around], Label(function.blocks.len() as u32 + around.0)));
        if let Some((_, end)) = aligned.filter(|(around, _)| around.header == id) {
            self.buffer.align_loop(end);
        }
        self.buffer.bind(Label(id.0));
        self.block = id;
        self.assume_frame(self.frame.is_set_up_in(id));

        self.instructions(id, next);
        if let Some((_, end)) = aligned.filter(|(around, _)| around.latch == id) {
            self.buffer.bind(end);
        }
    }

    #[inline(always)]
    fn instructions(&mut self, id: BlockId, next: Option<BlockId>) {
        let (positions, mut edits) = (self.function[id].insts(), self.allocation.edits(id));
        let is_detailed = self.settings.debug_info || self.vectors.is_some();
        // Instructions before here need nothing but their own code.
        let due = |edits: &[(u32, Move)]| if is_detailed { 0 } else { edits.first().map_or(u32::MAX, |edit| edit.0) };
        let mut plain_until = due(edits) as usize;
        let (insts, nodes) = (&self.function.insts[positions.clone()], &self.allocation.nodes[positions.clone()]);
        for (at, (inst, node)) in positions.zip(insts.iter().zip(nodes)) {
            if inst.op < Op::Param {
                continue;
            }
            if at >= plain_until {
                edits = self.prepare(at, inst, edits);
                plain_until = due(edits) as usize;
            }
            self.buffer.make_room();
            let assignment = &node.assignment;
            match inst.op {
                _ if is_detailed && inst.involves_vectors() => self.vector_instruction(at, inst),
                Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor => self.arithmetic(inst, assignment),
                Op::Load => self.load(inst, assignment),
                Op::Store => self.store(inst, assignment),
                Op::Call => self.call(inst, assignment),
                Op::Check => self.check(at, inst, assignment),
                Op::Jump => self.take_edge(id, 0, next),
                Op::Branch => self.branch(id, inst, assignment, next),
                Op::Return => self.return_from_function(inst, assignment),
                Op::Phi => {}
                Op::Param if !inst.flags.has(Flags::WIDENED) => {}
                _ => self.compute(at, inst, assignment),
            }
            if matches!(node.home, Home::Slot(_)) && self.has_frame {
                self.store_at_home(at);
            }
        }
    }

    /// Starts the row of instruction `at`, makes the moves that come before it, and gives the rest.
    #[inline(never)]
    fn prepare<'e>(&mut self, at: usize, inst: &Inst, mut edits: &'e [(u32, Move)]) -> &'e [(u32, Move)] {
        if inst.op > Op::Phi {
            self.locate(inst);
        }
        while let [(before, step), rest @ ..] = edits
            && *before as usize == at
        {
            self.make_move(step, false);
            edits = rest;
        }
        edits
    }

    #[inline(never)]
    fn store_at_home(&mut self, at: usize) {
        let node = &self.allocation.nodes[at];
        if let Some(reg) = node.assignment.result {
            self.buffer.store(Type::I64, self.in_frame(self.frame.home(node.home)), reg);
        }
    }

    #[inline(never)]
    fn return_from_function(&mut self, inst: &Inst, assignment: &Assignment) {
        match inst.returned() {
            Some(Value::ZERO) => self.clear(RAX),
            Some(_) => self.copy(inst.ty, RAX, self.operand(inst, assignment, 0)),
            None => {}
        }
        self.leave_vector_code();
        self.epilogue();
        self.buffer.ret();
    }

    #[inline(never)]
    fn call(&mut self, inst: &Inst, assignment: &Assignment) {
        self.leave_vector_code();
        if inst.flags.has(Flags::FOREIGN) {
            // A variadic function reads the number of vector arguments from `al`.
            self.clear(RAX);
        }
        match self.function.symbol_at(inst.callee()) {
            Some(symbol) => self.buffer.call(Target::Symbol(symbol)),
            None => self.buffer.call_indirect(CALLEE),
        }
        if let Some(to) = assignment.result {
            self.buffer.load(inst.ty, to, Place::Reg(RAX));
        }
    }

    /// Whether taking an edge is nothing but a jump.
    #[inline(always)]
    fn is_bare(&self, from: BlockId, side: usize) -> bool {
        let to = self.function[from].edges[side].to;
        self.allocation.edge_moves(from, side).is_empty()
            && self.frame.is_set_up_in(to) == self.has_frame
            && self.vectors.as_ref().is_none_or(|vectors| vectors.is_bare(from, side, to))
    }

    pub(super) fn take_edge(&mut self, from: BlockId, side: usize, next: Option<BlockId>) {
        let to = self.function[from].edges[side].to;
        if self.frame.is_set_up_in(to) && !self.has_frame {
            self.prologue();
            stored_parameters(self.function, self.allocation).for_each(|at| self.store_at_home(at));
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
    fn branch(&mut self, from: BlockId, inst: &Inst, assignment: &Assignment, next: Option<BlockId>) {
        let targets = self.function[from].edges.map(|edge| edge.to);
        // One edge is taken by the conditional jump. That is a back edge if there is one, and never the way on.
        let side = usize::from(targets[1] <= from || (targets[0] > from && next == Some(targets[0])));
        // Nothing may come between a comparison and its jump, or the processor cannot fuse them.
        let read = assignment.operands.into_iter().fold(RegSet::EMPTY, |read, reg| read | RegSet::of_any(reg));
        let moves_first = targets[side] <= from && self.can_move_early(from, side, read);
        if moves_first {
            self.make_edge_moves(from, side, false);
        }
        let cond = self.compare(inst, assignment);
        let (cond, other) = (if side == 0 { cond } else { cond.negated() }, 1 - side);
        if moves_first || self.is_bare(from, side) {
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

    /// Whether a back edge's moves can precede the branch, which is going to `read` these registers.
    fn can_move_early(&self, latch: BlockId, side: usize, read: RegSet) -> bool {
        let header = self.function[latch].edges[side].to;
        self.allocation.can_move_early(latch, side, read)
            && self.vectors.as_ref().is_none_or(|vectors| vectors.can_move_early(latch, side, header))
    }
}
