//! A function's instructions, blocks and loops.

use std::ops::{Index, IndexMut, Range, RangeInclusive};

use super::{DataType, Definitions, Inlined, Inst, Op, SourceVariable, SymbolId, Value};
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(pub u32);

impl BlockId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub fn previous(self) -> Self {
        Self(self.0 - 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoopId(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub to: BlockId,
    /// This edge's place among the target's predecessors, and so among its phis' operands.
    pub slot: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub start: u32,
    /// Where the phis end. Deleted instructions can follow, and no edge should have to look through those.
    pub body: u32,
    pub end: u32,
    /// A range of `Function::predecessors`.
    pub predecessors: Range<u32>,
    pub edges: [Edge; 2],
    pub edge_count: u8,
    /// The innermost loop around the block.
    pub in_loop: Option<LoopId>,
    /// On a loop's header: the loop is a fast path or stands behind one, and the optimiser restructures it no further.
    pub is_settled: bool,
}

impl Block {
    pub fn insts(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// They may all have been deleted.
    pub fn has_phis(&self) -> bool {
        self.body > self.start
    }

    /// The index of the terminator.
    pub fn last(&self) -> usize {
        self.end as usize - 1
    }

    #[inline]
    pub fn edges(&self) -> &[Edge] {
        &self.edges[..self.edge_count as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub header: BlockId,
    pub latch: BlockId,
    /// The instructions are `start..end`.
    pub start: u32,
    pub end: u32,
    pub parent: Option<LoopId>,
    pub is_innermost: bool,
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        (self.header..=self.latch).contains(&block)
    }

    pub fn blocks(&self) -> RangeInclusive<usize> {
        self.header.index()..=self.latch.index()
    }

    pub fn insts(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub symbol: SymbolId,
    /// From the name to the closing brace.
    pub span: Span,
    pub insts: Vec<Inst>,
    /// The operands of phis and calls.
    pub lists: Vec<Value>,
    pub blocks: Vec<Block>,
    pub predecessors: Vec<BlockId>,
    /// In the order of their headers, so a loop comes before those inside it.
    pub loops: Vec<Loop>,
    /// The size in bytes of each frame slot.
    pub slots: Vec<u32>,
    /// The rest is for a debugger.
    pub result: Option<DataType>,
    pub variables: Vec<SourceVariable>,
    pub inlined: Vec<Inlined>,
}

impl Function {
    /// Empties the function and keeps its buffers.
    pub fn reset(&mut self, symbol: SymbolId, span: Span) {
        (self.symbol, self.span, self.result) = (symbol, span, None);
        self.insts.clear();
        self.lists.clear();
        self.blocks.clear();
        self.predecessors.clear();
        self.loops.clear();
        self.slots.clear();
        self.variables.clear();
        self.inlined.clear();
    }

    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len() as u32).map(BlockId)
    }

    pub fn loop_ids(&self) -> impl Iterator<Item = LoopId> + use<> {
        (0..self.loops.len() as u32).map(LoopId)
    }

    /// The loops inside one, at any depth.
    pub fn inner_loops(&self, id: LoopId) -> impl Iterator<Item = LoopId> + '_ {
        (id.0 + 1..self.loops.len() as u32).map(LoopId).take_while(move |&inner| self[id].contains(self[inner].header))
    }

    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        let range = &self[block].predecessors;
        &self.predecessors[range.start as usize..range.end as usize]
    }

    pub fn block_of(&self, value: Value) -> BlockId {
        BlockId(self.blocks.partition_point(|block| block.end as usize <= value.index()) as u32)
    }

    pub fn terminator(&self, block: BlockId) -> &Inst {
        &self.insts[self[block].last()]
    }

    /// The loop that `block` is the header of.
    pub fn loop_at(&self, block: BlockId) -> Option<LoopId> {
        self[block].in_loop.filter(|&id| self[id].header == block)
    }

    /// See [`Block::is_settled`].
    pub fn is_settled(&self, id: LoopId) -> bool {
        self[self[id].header].is_settled
    }

    /// Whether a loop has none inside it, is not settled, and has at most so many instructions.
    pub fn is_open_inner_loop(&self, id: LoopId, most_insts: usize) -> bool {
        self[id].is_innermost && !self.is_settled(id) && self[id].insts().len() <= most_insts
    }

    /// The phis of `block`, without those that have been deleted.
    pub fn phis(&self, block: BlockId) -> impl Iterator<Item = Value> + '_ {
        let leading = self[block].start as usize..self[block].body as usize;
        leading.filter(|&index| self.insts[index].op == Op::Phi).map(Value::of)
    }

    /// The parameters that are in use.
    pub fn parameters(&self) -> impl Iterator<Item = Value> + '_ {
        let leading = (0..self.insts.len()).map(Value::of).take_while(|&value| self[value].op <= Op::Param);
        leading.filter(|&value| self[value].op == Op::Param)
    }

    pub fn is_parameter(&self, value: Value, number: usize) -> bool {
        self.defined_by(value, Op::Param).is_some_and(|parameter| parameter.number() as usize == number)
    }

    pub fn list(&self, inst: &Inst) -> &[Value] {
        &self.lists[inst.list()]
    }

    /// What `phi` receives from the predecessor in `slot`.
    pub fn phi_input(&self, phi: Value, slot: u32) -> Value {
        self.lists[self[phi].list_start() + slot as usize]
    }

    /// Calls `visit` with each operand of `inst` that is the result of an instruction.
    #[inline]
    pub fn for_each_operand(&self, inst: &Inst, mut visit: impl FnMut(Value)) {
        inst.args.iter().filter(|arg| arg.is_inst()).for_each(|&arg| visit(arg));
        if inst.op.has_list() {
            self.list(inst).iter().filter(|arg| arg.is_inst()).for_each(|&arg| visit(arg));
        }
    }

    /// The instruction that defines `value`, unless it is an inline constant.
    #[inline(always)]
    pub fn definition(&self, value: Value) -> Option<&Inst> {
        self.insts.definition(value)
    }

    /// The instruction that defines `value`, if it is an `op`.
    #[inline]
    pub fn defined_by(&self, value: Value, op: Op) -> Option<&Inst> {
        self.insts.defined_by(value, op)
    }

    #[inline]
    pub fn constant(&self, value: Value) -> Option<i64> {
        self.insts.constant(value)
    }

    /// `x` and `c`, if `value` is `x op c` for a constant `c`.
    #[inline]
    pub fn with_constant(&self, value: Value, op: Op) -> Option<(Value, i64)> {
        let inst = self.defined_by(value, op)?;
        Some((inst.args[0], self.constant(inst.args[1])?))
    }

    #[inline]
    pub fn symbol_at(&self, address: Value) -> Option<SymbolId> {
        self.insts.symbol_at(address)
    }

    /// Whether `value` is available everywhere.
    #[inline]
    pub fn is_floating(&self, value: Value) -> bool {
        self.insts.is_floating(value)
    }

    /// Finds the loops from the edges that go backward.
    pub(super) fn find_loops(&mut self) {
        let mut open: Option<LoopId> = None;
        for header in self.block_ids() {
            while let Some(id) = open.filter(|&id| self[id].latch < header) {
                open = self[id].parent;
            }
            if let &[_, latch] = self.predecessors(header)
                && latch >= header
            {
                let (start, end) = (self[header].start, self[latch].end);
                if let Some(parent) = open {
                    self.loops[parent.0 as usize].is_innermost = false;
                }
                self.loops.push(Loop { header, latch, start, end, parent: open, is_innermost: true });
                open = Some(LoopId(self.loops.len() as u32 - 1));
            }
            self.blocks[header.index()].in_loop = open;
        }
    }
}

impl Index<Value> for Function {
    type Output = Inst;

    fn index(&self, value: Value) -> &Inst {
        &self.insts[value.index()]
    }
}

impl IndexMut<Value> for Function {
    fn index_mut(&mut self, value: Value) -> &mut Inst {
        &mut self.insts[value.index()]
    }
}

impl Index<BlockId> for Function {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block.index()]
    }
}

impl Index<LoopId> for Function {
    type Output = Loop;

    fn index(&self, id: LoopId) -> &Loop {
        &self.loops[id.0 as usize]
    }
}
