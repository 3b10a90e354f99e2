//! Writes the machine code of a function whose registers have been chosen. This file lays out its blocks, and goes
//! through their instructions.

mod arithmetic;
mod divide;
mod edges;
mod frame;
mod operands;
mod shrink_wrapping;
mod stubs;
mod vector_moves;
mod vectors;

use self::frame::Frame;
use self::stubs::Stub;
use self::vector_moves::Vectors;
use crate::ir::{BlockId, Flags, Function, Inst, Loop, Op, Type, Value};
use crate::options::Level;
use crate::regalloc::{Allocation, Assignment, Home, Move};
use crate::source::Source;
use crate::x64::abi::{CALLEE, RAX};
use crate::x64::encode::Place;
use crate::x64::encode::{self, Buffer, Label, Mark};
use crate::x64::unwind::{self, Event};
use crate::x64::{Code, CompiledFunction, FunctionDebug, LineRow, Settings, Target};

const FUNCTION_ALIGNMENT: usize = 16;

/// Buffers that are reused from one function to the next.
#[derive(Default)]
pub struct Scratch {
    buffer: Buffer,
    frame: Frame,
    lists: Lists,
}

#[derive(Default)]
pub struct Lists {
    pub events: Vec<(Mark, Event)>,
    pub stubs: Vec<Stub>,
    rows: Vec<(Mark, u32, u16)>,
    cold_blocks: Vec<BlockId>,
}

pub struct Emitter<'a> {
    source: &'a Source<'a>,
    pub function: &'a Function,
    pub allocation: &'a Allocation,
    pub frame: &'a Frame,
    pub buffer: &'a mut Buffer,
    pub scratch: &'a mut Lists,
    settings: Settings,
    vectors: Option<Vectors<'a>>,
    block: BlockId,
    /// What the unwinder was last told.
    pub depth: u32,
    pub has_frame: bool,
}

pub fn emit(
    source: &Source,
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
        source,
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

impl Emitter<'_> {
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

    /// A loop that makes calls gains less than its padding costs on the way in.
    fn deserves_alignment(&self, around: &Loop) -> bool {
        let makes_calls = || self.function.insts[around.insts()].iter().any(|inst| inst.op == Op::Call);
        self.settings.level != Level::O0 && around.is_innermost && !(self.allocation.makes_calls && makes_calls())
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
        let aligned = block.in_loop.map(|around| (&function[around], Label(function.blocks.len() as u32 + around.0)));
        if let Some((_, end)) = aligned.filter(|(around, _)| around.header == id && self.deserves_alignment(around)) {
            self.buffer.align_loop(end);
        }
        self.buffer.bind(Label(id.0));
        self.block = id;
        self.enter_frame_of(id);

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
        let (insts, nodes) = (&self.function.insts[..positions.end], &self.allocation.nodes[..positions.end]);
        let mut following = positions.start;
        while let Some((inst, node)) = insts.get(following).zip(nodes.get(following)) {
            let at = std::mem::replace(&mut following, node.successor as usize);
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
                Op::Call => self.call(at, inst, assignment),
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
            Some(value) if value.is_inst() && self.returns_at_once(value.index()) => {}
            Some(_) => self.copy(inst.ty, RAX, self.operand(inst, assignment, 0)),
            None => {}
        }
        self.leave_vector_code();
        self.epilogue();
        self.buffer.ret();
    }

    #[inline(never)]
    fn call(&mut self, at: usize, inst: &Inst, assignment: &Assignment) {
        self.leave_vector_code();
        if inst.flags.has(Flags::FOREIGN) {
            // A variadic function reads the number of vector arguments from `al`.
            self.clear(RAX);
        }
        match self.function.symbol_at(inst.callee()) {
            Some(symbol) => self.buffer.call(Target::Symbol(symbol)),
            None => self.buffer.call_indirect(CALLEE),
        }
        if let Some(to) = assignment.result.filter(|_| !self.returns_at_once(at)) {
            self.buffer.load(inst.ty, to, Place::Reg(RAX));
        }
    }

    /// Whether instruction `at` is a call whose result can stay in `rax`, since the next returns it.
    fn returns_at_once(&self, at: usize) -> bool {
        matches!(&self.function.insts[at..], [call, next, ..]
            if next.op == Op::Return && call.op == Op::Call && next.returned() == Some(Value::of(at)))
    }
}
