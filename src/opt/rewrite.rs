//! Copies a function through the folding writer, and lets a pass change the copy as it is made.
//!
//! Each edge takes along the values that its target's phis will get. So a pass can copy a block any number of times,
//! or send an edge elsewhere, and the phis come out right.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::ir::{self, BlockId, Edge, Function, Inst, Label, LoopId, Op, Test, Type, UseCounts, Value, Writer};

/// What a pass does differently from a plain copy.
pub trait Changes: Sized {
    /// Called once a block's phis have their values.
    fn enter(&mut self, _: &mut Copier, _: BlockId) {}

    /// Gives what stands for the instruction `value`.
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        copier.copy(value)
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        copier.terminator(block);
    }

    /// Called at the end of the preheader, where the header's phis stand for their first values.
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        copier.repeat(self, id);
    }
}

pub struct Unchanged;

impl Changes for Unchanged {}

/// Leaves out the marked instructions. What stands for them stays as it is.
pub struct Omit<'a>(pub &'a [bool]);

impl Changes for Omit<'_> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        if self.0[value.index()] { copier.get(value) } else { copier.copy(value) }
    }
}

/// The function being written, and the buffers that one thread reuses.
#[derive(Default)]
pub struct Workshop {
    pub writer: Writer,
    /// Variables of a pass's own, which follow every edge and get phis where they need them.
    pub cells: Vec<(Type, Value)>,
    /// By edge tag, its ranges of `carried`: the values for phis, and then the cells.
    edges: Vec<(Range<usize>, usize)>,
    carried: Vec<(Type, Value)>,
    /// The values that the edges to the latest label have brought.
    pub arrived: Vec<Value>,
    scratch: Vec<Value>,
    tags: Vec<u32>,
    pub uses: UseCounts,
}

/// A loop of the new function whose body is being written.
pub struct OpenLoop {
    header: Label,
    pub phis: Vec<Value>,
    cell_phis: Vec<Value>,
}

impl Workshop {
    /// Writes a changed copy of `source`. It always gives `true`, for a pass to return.
    pub fn rewrite(&mut self, source: &Function, changes: &mut impl Changes) -> bool {
        self.begin(source).all_blocks(changes);
        true
    }

    /// Starts a copy of `source`, with its parameters and floating values.
    pub fn begin<'a>(&'a mut self, source: &'a Function) -> Copier<'a> {
        self.writer.begin(source.symbol, source.span);
        self.cells.clear();
        self.edges.clear();
        self.carried.clear();
        let function = &mut self.writer.function;
        function.result.clone_from(&source.result);
        Copier::new(source, self, 0, |writer, parameter| writer.emit(*parameter))
    }

    /// Replaces `function` with the copy that `pass` has written, less its dead code.
    pub fn deliver(&mut self, function: &mut Function, pass: &str) {
        self.writer.finish();
        std::mem::swap(function, &mut self.writer.function);
        debug_assert_eq!(ir::verify(function), Ok(()), "after {pass}");
        self.uses.prune(function);
    }

    /// The tag of an edge that leaves now with `values`.
    pub fn depart(&mut self, values: impl IntoIterator<Item = (Type, Value)>) -> u32 {
        let start = self.carried.len();
        self.carried.extend(values);
        self.edges.push((start..self.carried.len(), self.cells.len()));
        self.carried.extend_from_slice(&self.cells);
        self.edges.len() as u32 - 1
    }

    pub fn jump(&mut self, label: Label, values: impl IntoIterator<Item = (Type, Value)>) {
        let tag = self.depart(values);
        self.writer.jump(label, tag);
    }

    /// Continues at `label` and fills [`Self::arrived`], if any edge goes there.
    pub fn arrive(&mut self, label: Label) -> bool {
        self.writer.bind(label, &mut self.tags);
        self.arrived.clear();
        let Some((first, cell_count)) = self.tags.first().map(|&tag| self.edges[tag as usize].clone()) else {
            return false;
        };
        self.cells.clear();
        for row in 0..first.len() + cell_count {
            self.scratch.clear();
            self.scratch.extend(self.tags.iter().map(|&tag| self.carried[self.edges[tag as usize].0.start + row].1));
            let ty = self.carried[first.start + row].0;
            let merged = self.writer.phi(ty, &self.scratch);
            if row < first.len() { self.arrived.push(merged) } else { self.cells.push((ty, merged)) }
        }
        true
    }

    /// Goes on if `test` holds, and otherwise to `label` with `values`.
    pub fn require(&mut self, test: Test, label: Label, values: &[(Type, Value)]) {
        let holds = self.writer.label();
        let edges = [(holds, self.depart([])), (label, self.depart(values.iter().copied()))];
        self.writer.branch(test, edges);
        self.arrive(holds);
    }

    pub fn open_loop(&mut self, initial: impl IntoIterator<Item = (Type, Value)>) -> OpenLoop {
        let header = self.writer.begin_loop();
        let phis = initial.into_iter().map(|(ty, value)| self.writer.loop_phi(ty, value)).collect();
        self.cells.iter_mut().for_each(|(ty, value)| *value = self.writer.loop_phi(*ty, *value));
        OpenLoop { header, phis, cell_phis: self.cells.iter().map(|&(_, phi)| phi).collect() }
    }

    /// Sends the edges to `again`, which carry the next values of the loop's phis, back to its header.
    pub fn close_loop(&mut self, open: OpenLoop, again: Option<Label>) {
        if again.is_some_and(|again| self.arrive(again)) {
            self.writer.jump(open.header, 0);
            self.writer.end_loop(open.header);
            let inputs = self.arrived.iter().chain(self.cells.iter().map(|(_, value)| value));
            for (&phi, &input) in open.phis.iter().chain(&open.cell_phis).zip(inputs) {
                self.writer.set_back_input(phi, input);
            }
        }
    }
}

/// One copy of a function's body.
pub struct Copier<'a> {
    pub source: &'a Function,
    pub shop: &'a mut Workshop,
    /// By instruction of the source, what stands for it now.
    values: Vec<Value>,
    /// By block, the label of the edges that have yet to arrive there.
    labels: Vec<Option<Label>>,
    /// Values that a block must treat as phis of itself, because the loop that defines them has several copies.
    pub escapes: FxHashMap<BlockId, Vec<Value>>,
    origin: u16,
    first_origin: u16,
}

impl<'a> Copier<'a> {
    /// A copy at the writer's current place, of a function that is inlined at `origin` unless that is 0.
    pub fn new(
        source: &'a Function,
        shop: &'a mut Workshop,
        origin: u16,
        mut parameter: impl FnMut(&mut Writer, &Inst) -> Value,
    ) -> Self {
        let writer = &mut shop.writer;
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
            shop,
            values,
            labels: vec![None; source.blocks.len()],
            escapes: FxHashMap::default(),
            origin,
            first_origin,
        }
    }

    pub fn writer(&mut self) -> &mut Writer {
        &mut self.shop.writer
    }

    /// The new function so far.
    pub fn output(&self) -> &Function {
        &self.shop.writer.function
    }

    #[inline]
    pub fn get(&self, value: Value) -> Value {
        if value.is_inst() { self.values[value.index()] } else { value }
    }

    pub fn set(&mut self, value: Value, replacement: Value) {
        self.values[value.index()] = replacement;
    }

    /// An instruction of the source with its new operands. What is written next takes its position.
    #[inline]
    pub fn translate(&mut self, value: Value) -> Inst {
        let inst = &self.source[value];
        self.shop.writer.position = inst.position;
        self.shop.writer.origin = if inst.origin == 0 { self.origin } else { self.first_origin + inst.origin };
        Inst { args: inst.args.map(|arg| self.get(arg)), ..*inst }
    }

    pub fn arguments(&self, call: Value) -> Vec<Value> {
        self.source.list(&self.source[call]).iter().map(|&argument| self.get(argument)).collect()
    }

    #[inline]
    pub fn copy(&mut self, value: Value) -> Value {
        let inst = self.translate(value);
        match inst.op {
            Op::Call => {
                let arguments = self.arguments(value);
                self.shop.writer.emit_with_list(inst, &arguments)
            }
            _ => self.shop.writer.add(inst),
        }
    }

    /// Has a load or a store of the source read or write a cell instead.
    pub fn access_cell(&mut self, cell: usize, access: Value) -> Value {
        if self.source[access].op == Op::Store {
            self.shop.cells[cell].1 = self.get(self.source[access].args[0]);
        }
        self.shop.cells[cell].1
    }

    /// Copies an instruction out of its turn.
    pub fn copy_early(&mut self, value: Value) {
        self.values[value.index()] = self.copy(value);
    }

    /// The phis of `block`, each with its type and what stands for it now.
    pub fn phi_values(&self, block: BlockId) -> Vec<(Type, Value)> {
        self.source.phis(block).map(|phi| (self.source[phi].ty, self.get(phi))).collect()
    }

    pub fn set_phis(&mut self, block: BlockId, values: impl IntoIterator<Item = Value>) {
        self.source.phis(block).zip(values).for_each(|(phi, value)| self.set(phi, value));
    }

    pub fn label(&mut self, block: BlockId) -> Label {
        *self.labels[block.index()].get_or_insert_with(|| self.shop.writer.label())
    }

    /// The label and the tag of an edge that leaves now.
    pub fn edge(&mut self, edge: Edge) -> (Label, u32) {
        let (label, source) = (self.label(edge.to), self.source);
        let escapes = self.escapes.get(&edge.to).into_iter().flatten().map(|&value| (value, value));
        let inputs = source.phis(edge.to).map(|phi| (phi, source.phi_input(phi, edge.slot))).chain(escapes);
        let get = |value: Value| if value.is_inst() { self.values[value.index()] } else { value };
        (label, self.shop.depart(inputs.map(|(phi, input)| (source[phi].ty, get(input)))))
    }

    pub fn follow(&mut self, edge: Edge) {
        let (label, tag) = self.edge(edge);
        self.shop.writer.jump(label, tag);
    }

    pub fn terminator(&mut self, block: BlockId) {
        self.routed_terminator(block, Self::edge);
    }

    /// Copies the terminator of `block`, with the label and the tag that `route` gives for each edge.
    pub fn routed_terminator(&mut self, block: BlockId, mut route: impl FnMut(&mut Self, Edge) -> (Label, u32)) {
        let (inst, edges) = (self.translate(Value::of(self.source[block].last())), self.source[block].edges);
        match inst.op {
            Op::Jump => {
                let (label, tag) = route(self, edges[0]);
                self.shop.writer.jump(label, tag);
            }
            Op::Branch => {
                let targets = edges.map(|edge| route(self, edge));
                self.shop.writer.branch(inst.test(), targets);
            }
            _ => self.shop.writer.leave(inst),
        }
    }

    /// Copies the terminator of `block`, and has `take` write each edge as a block of its own.
    pub fn split_edges(&mut self, block: BlockId, mut take: impl FnMut(&mut Self, Edge)) {
        let inst = self.translate(Value::of(self.source[block].last()));
        match *self.source[block].edges() {
            [only] => take(self, only),
            [first, second] => {
                let labels = [(); 2].map(|()| (self.shop.writer.label(), self.shop.depart([])));
                self.shop.writer.branch(inst.test(), labels);
                // The edge that goes further is written first, so that the other can fall through.
                let mut sides = [(labels[0].0, first), (labels[1].0, second)];
                sides.sort_by_key(|&(_, edge)| edge.to <= block.next());
                for (label, edge) in sides {
                    if self.shop.arrive(label) {
                        take(self, edge);
                    }
                }
            }
            _ => self.shop.writer.leave(inst),
        }
    }

    /// Starts a copy of `block`, if any edge is waiting to go there.
    pub fn arrive(&mut self, block: BlockId) -> bool {
        if !self.labels[block.index()].take().is_some_and(|label| self.shop.arrive(label)) {
            return false;
        }
        let escapes = self.escapes.get(&block).into_iter().flatten().copied();
        for (phi, &value) in self.source.phis(block).chain(escapes).zip(&self.shop.arrived) {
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

    /// Copies one turn of a loop. [`Self::arrive`] at its header starts the next.
    pub fn turn(&mut self, changes: &mut impl Changes, id: LoopId) {
        self.blocks(changes, self.source[id].header, self.source[id].latch);
    }

    /// Copies a loop as a loop.
    pub fn repeat(&mut self, changes: &mut impl Changes, id: LoopId) {
        if !self.shop.writer.is_reachable() {
            return;
        }
        let header = self.source[id].header;
        let open = self.shop.open_loop(self.phi_values(header));
        self.set_phis(header, open.phis.iter().copied());
        self.turn(changes, id);
        self.shop.close_loop(open, self.labels[header.index()].take());
    }
}
