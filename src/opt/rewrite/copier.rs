//! Copies a function through the folding writer, and lets a pass change the copy as it is made.
//!
//! Each edge takes along the values that its target's phis will get. So a pass can copy a block any number of times,
//! or send an edge elsewhere, and the phis come out right.

use rustc_hash::FxHashMap;

use super::{Changes, Rewriter, budget};
use crate::ir::{self, BlockId, Edge, Function, Inst, Label, LoopId, Op, Test, Type, Value, Writer};

/// About how many instructions choose between the copies of a loop.
const TESTS_IN_FRONT: usize = 30;

/// One copy of a function's body.
pub struct Copier<'a> {
    pub source: &'a Function,
    pub rewriter: &'a mut Rewriter,
    /// By instruction of the source, what stands for it now.
    values: Vec<Value>,
    /// By block, the label of the edges that have yet to arrive there.
    labels: Vec<Option<Label>>,
    /// Values that a block must treat as phis of itself, because the loop that defines them has several copies.
    pub live_outs: FxHashMap<BlockId, Vec<Value>>,
    origin: u16,
    first_origin: u16,
}

impl<'a> Copier<'a> {
    /// A copy at the writer's current place, of a function that is inlined at `origin` unless that is 0.
    pub fn new(
        source: &'a Function,
        rewriter: &'a mut Rewriter,
        origin: u16,
        mut parameter: impl FnMut(&mut Writer, &Inst) -> Value,
    ) -> Self {
        let writer = &mut rewriter.writer;
        let (first_slot, first_origin) = (writer.function.slots.len() as u32, writer.function.inlined.len() as u16);
        writer.function.slots.extend_from_slice(&source.slots);
        let nested = |call: &ir::Inlined| ir::Inlined {
            origin: if call.origin == 0 { origin } else { first_origin + call.origin },
            ..*call
        };
        writer.function.inlined.extend(source.inlined.iter().map(nested));
        let copy = |inst: &Inst| match inst.op {
            Op::Param => parameter(writer, inst),
            Op::Slot => writer.numbered(Op::Slot, Type::I64, first_slot + inst.number()),
            op if op.is_floating() => writer.add(*inst),
            _ => Value::ZERO,
        };
        let values = source.insts.iter().map(copy).collect();
        Self {
            source,
            rewriter,
            values,
            labels: vec![None; source.blocks.len()],
            live_outs: FxHashMap::default(),
            origin,
            first_origin,
        }
    }

    pub fn writer(&mut self) -> &mut Writer {
        &mut self.rewriter.writer
    }

    /// The new function so far.
    pub fn output(&self) -> &Function {
        &self.rewriter.writer.function
    }

    #[inline]
    pub fn get(&self, value: Value) -> Value {
        if value.is_inst() { self.values[value.index()] } else { value }
    }

    pub fn set(&mut self, value: Value, replacement: Value) {
        self.values[value.index()] = replacement;
    }

    /// An instruction of the source with its new operands. What is written next takes its position.
    #[inline(always)]
    pub fn translate(&mut self, value: Value) -> Inst {
        let inst = &self.source[value];
        self.rewriter.writer.position = inst.position;
        self.rewriter.writer.origin = if inst.origin == 0 { self.origin } else { self.first_origin + inst.origin };
        inst.map_operands(|operand| self.get(operand))
    }

    /// A test of the source with its new operands.
    pub fn translate_test(&self, test: Test) -> Test {
        Test { a: self.get(test.a), b: self.get(test.b), ..test }
    }

    pub fn arguments(&self, call: Value) -> Vec<Value> {
        self.source.list(&self.source[call]).iter().map(|&argument| self.get(argument)).collect()
    }

    /// Whether the copy of a binary operation has operands of the kinds that the original had, so that it folds no
    /// further.
    #[inline(always)]
    fn is_folded(&self, original: Value, copy: &Inst) -> bool {
        let is_alike = |old: Value, new: Value| match old.is_inst() {
            true => new.is_inst() && self.source[old].op == self.output()[new].op,
            false => true,
        };
        let original = &self.source[original];
        copy.op.is_binary()
            && copy.left() != copy.right()
            && is_alike(original.left(), copy.left())
            && is_alike(original.right(), copy.right())
    }

    #[inline(always)]
    pub fn copy(&mut self, value: Value) -> Value {
        let inst = self.translate(value);
        match inst.op {
            _ if self.is_folded(value, &inst) => self.rewriter.writer.emit(inst),
            Op::Call => {
                let arguments = self.arguments(value);
                self.rewriter.writer.emit_with_list(inst, &arguments)
            }
            _ => self.rewriter.writer.add(inst),
        }
    }

    /// Has a load or a store of the source read or write a cell instead.
    pub fn access_cell(&mut self, cell: usize, access: Value) -> Value {
        if self.source[access].op == Op::Store {
            self.rewriter.cells[cell].1 = self.get(self.source[access].stored());
        }
        self.rewriter.cells[cell].1
    }

    /// Copies an instruction ahead of its place.
    pub fn copy_early(&mut self, value: Value) {
        self.values[value.index()] = self.copy(value);
    }

    /// The phis of `block`, each with its type and what stands for it now.
    pub fn phi_values(&self, block: BlockId) -> Vec<(Type, Value)> {
        self.source.phis(block).map(|phi| (self.source[phi].ty, self.get(phi))).collect()
    }

    /// The same for what the phis of a loop's header would get from its latch now.
    pub fn next_phi_values(&self, header: BlockId) -> Vec<(Type, Value)> {
        self.source.phis(header).map(|phi| (self.source[phi].ty, self.get(self.source.phi_input(phi, 1)))).collect()
    }

    pub fn set_phis(&mut self, block: BlockId, values: impl IntoIterator<Item = Value>) {
        self.source.phis(block).zip(values).for_each(|(phi, value)| self.set(phi, value));
    }

    pub fn label(&mut self, block: BlockId) -> Label {
        *self.labels[block.index()].get_or_insert_with(|| self.rewriter.writer.label())
    }

    /// The label and the tag of an edge that leaves now.
    pub fn edge(&mut self, edge: Edge) -> (Label, u32) {
        let (label, source) = (self.label(edge.to), self.source);
        let live_outs = self.live_outs.get(&edge.to).into_iter().flatten().map(|&value| {
            // Of several copies of a check, none dominates the loads after the loop.
            (value, if source[value].op == Op::Check { Value::ZERO } else { value })
        });
        let inputs = source.phis(edge.to).map(|phi| (phi, source.phi_input(phi, edge.slot))).chain(live_outs);
        let get = |value: Value| if value.is_inst() { self.values[value.index()] } else { value };
        (label, self.rewriter.depart(inputs.map(|(phi, input)| (source[phi].ty, get(input)))))
    }

    pub fn follow(&mut self, edge: Edge) {
        let (label, tag) = self.edge(edge);
        self.rewriter.writer.jump(label, tag);
    }

    pub fn terminator(&mut self, block: BlockId) {
        self.routed_terminator(block, Self::edge);
    }

    /// Copies the terminator of `block`, where the cells end with the innermost loop.
    pub fn terminator_with_loop_cells(&mut self, block: BlockId) {
        let around = self.source[block].in_loop.map(|id| self.source[id]);
        self.routed_terminator(block, |copier, edge| {
            if around.is_none_or(|around| around.contains(edge.to)) {
                return copier.edge(edge);
            }
            let cells = std::mem::take(&mut copier.rewriter.cells);
            let exit = copier.edge(edge);
            copier.rewriter.cells = cells;
            exit
        });
    }

    /// Copies the terminator of `block`, with the label and the tag that `route` gives for each edge.
    pub fn routed_terminator(&mut self, block: BlockId, mut route: impl FnMut(&mut Self, Edge) -> (Label, u32)) {
        let (inst, edges) = (self.translate(Value::of(self.source[block].last())), self.source[block].edges);
        match inst.op {
            Op::Jump => {
                let (label, tag) = route(self, edges[0]);
                self.rewriter.writer.jump(label, tag);
            }
            Op::Branch => {
                let targets = edges.map(|edge| route(self, edge));
                self.rewriter.writer.branch(inst.test(), targets);
            }
            _ => self.rewriter.writer.leave(inst),
        }
    }

    /// Copies the terminator of `block`, and has `take` write each edge as a block of its own.
    pub fn split_edges(&mut self, block: BlockId, mut take: impl FnMut(&mut Self, Edge)) {
        let inst = self.translate(Value::of(self.source[block].last()));
        match *self.source[block].edges() {
            [only] => take(self, only),
            [first, second] => {
                let labels = [(); 2].map(|()| (self.rewriter.writer.label(), self.rewriter.depart([])));
                self.rewriter.writer.branch(inst.test(), labels);
                // The edge that goes further is written first, so that the other can fall through.
                let mut sides = [(labels[0].0, first), (labels[1].0, second)];
                sides.sort_by_key(|&(_, edge)| edge.to <= block.next());
                for (label, edge) in sides {
                    if self.rewriter.arrive(label) {
                        take(self, edge);
                    }
                }
            }
            _ => self.rewriter.writer.leave(inst),
        }
    }

    /// Starts a copy of `block`, if any edge is waiting to go there.
    pub fn arrive(&mut self, block: BlockId) -> bool {
        if !self.labels[block.index()].take().is_some_and(|label| self.rewriter.arrive(label)) {
            return false;
        }
        let live_outs = self.live_outs.get(&block).into_iter().flatten().copied();
        for (phi, &value) in self.source.phis(block).chain(live_outs).zip(&self.rewriter.arrived) {
            self.values[phi.index()] = value;
        }
        true
    }

    /// Copies all of `block` but its phis and its terminator.
    pub fn contents(&mut self, changes: &mut impl Changes, block: BlockId) {
        for at in self.source[block].start as usize..self.source[block].last() {
            if self.source.insts[at].op > Op::Phi {
                self.values[at] = changes.inst(self, Value::of(at));
            }
        }
    }

    fn block(&mut self, changes: &mut impl Changes, block: BlockId) {
        changes.enter(self, block);
        self.contents(changes, block);
        changes.leave(self, block);
    }

    /// Copies `first`, which has been started, and the blocks after it up to `last`.
    fn blocks(&mut self, changes: &mut impl Changes, first: BlockId, last: BlockId) {
        self.block(changes, first);
        let mut block = first.next();
        while block <= last {
            let around = self.source.loop_at(block);
            if self.arrive(block) {
                match around {
                    Some(id) => changes.whole_loop(self, id),
                    None => self.block(changes, block),
                }
            }
            block = around.map_or(block, |id| self.source[id].latch).next();
        }
    }

    pub fn all_blocks(&mut self, changes: &mut impl Changes) {
        self.blocks(changes, BlockId(0), BlockId(self.source.blocks.len() as u32 - 1));
    }

    /// Whether the budget has room for so many more copies of a loop, and for the rest of the function. A pass that
    /// asks first loses only this loop where there is none, and not its whole rewrite.
    pub fn can_afford(&self, id: LoopId, copies: usize) -> bool {
        let (source, around) = (self.source, &self.source[id]);
        let rest = budget::weight(source) - around.start as usize;
        self.rewriter.budget.has_room(self.output(), rest + copies * (around.insts().len() + TESTS_IN_FRONT))
    }

    /// Copies one iteration of a loop. [`Self::arrive`] at its header starts the next.
    pub fn iteration(&mut self, changes: &mut impl Changes, id: LoopId) {
        self.blocks(changes, self.source[id].header, self.source[id].latch);
    }

    /// Copies a loop as a loop.
    pub fn repeat(&mut self, changes: &mut impl Changes, id: LoopId) {
        self.repeat_as(changes, id, self.source.is_settled(id));
    }

    /// Copies a loop as one that later passes leave as it is.
    pub fn repeat_settled(&mut self, changes: &mut impl Changes, id: LoopId) {
        self.repeat_as(changes, id, true);
    }

    fn repeat_as(&mut self, changes: &mut impl Changes, id: LoopId, is_settled: bool) {
        if !self.rewriter.writer.is_reachable() {
            return;
        }
        let header = self.source[id].header;
        let open = self.rewriter.open_loop(self.phi_values(header), is_settled);
        self.set_phis(header, open.phis.iter().copied());
        self.iteration(changes, id);
        self.rewriter.close_loop(open, self.labels[header.index()].take());
    }
}
