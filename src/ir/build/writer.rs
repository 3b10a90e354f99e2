//! Appends instructions and blocks to a function, in layout order.
//!
//! Code that cannot be reached is dropped as it is written. Each edge carries a tag of the caller's choosing, which
//! comes back when the edge's label is bound: that is all a caller needs to place phis.

use rustc_hash::FxHashMap;

use crate::ir::{Block, BlockId, Edge, Function, Helper, Inst, Op, Region, SymbolId, Test, Type, Value};
use crate::source::Span;

/// A place that edges can go to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(u32);

#[derive(Clone, Copy)]
struct LabelState {
    /// The latest edge to here, an index into `Writer::pending`.
    latest: Option<u32>,
    /// Set for the header of a loop, the one kind of label that is bound before its edge is known.
    header: Option<BlockId>,
}

#[derive(Clone, Copy)]
struct PendingEdge {
    from: BlockId,
    side: u8,
    tag: u32,
    earlier: Option<u32>,
}

#[derive(Default)]
pub struct Writer {
    pub function: Function,
    /// Stamped on each instruction.
    pub position: u32,
    pub origin: u16,
    /// Whether to keep every jump, so that each statement has code to stop at.
    pub keeps_jumps: bool,
    reachable: bool,
    has_loops: bool,
    labels: Vec<LabelState>,
    pending: Vec<PendingEdge>,
    /// The labels of the latest branch, and the block that it ends.
    last_branch: Option<(BlockId, [Label; 2])>,
    /// By symbol, the instruction that may still hold its address; stale entries are recognised when read.
    addresses: Vec<Value>,
    /// Wide constants and patterns, by their bits and their type.
    constants: FxHashMap<(i64, Type), Value>,
}

impl Writer {
    pub fn begin(&mut self, symbol: SymbolId, span: Span) {
        self.function.reset(symbol, span);
        self.labels.clear();
        self.pending.clear();
        if !self.constants.is_empty() {
            self.constants = FxHashMap::default();
        }
        (self.position, self.origin, self.last_branch) = (span.start, 0, None);
        self.open_block(0);
    }

    pub fn finish(&mut self) {
        debug_assert!(!self.reachable, "the last block has no terminator");
        if std::mem::take(&mut self.has_loops) {
            self.function.find_loops();
        }
    }

    #[inline(always)]
    pub fn is_reachable(&self) -> bool {
        self.reachable
    }

    /// Appends `inst` as it is.
    #[inline]
    pub fn emit(&mut self, inst: Inst) -> Value {
        if !self.reachable {
            return Value::ZERO;
        }
        self.function.insts.push(Inst { position: self.position, origin: self.origin, ..inst });
        Value::of(self.function.insts.len() - 1)
    }

    /// Appends a phi or a call.
    #[inline(always)]
    pub fn emit_with_list(&mut self, inst: Inst, list: &[Value]) -> Value {
        let start = self.function.lists.len();
        // Most lists are too short for a call of `memcpy` to pay.
        list.iter().for_each(|&value| self.function.lists.push(value));
        let value = self.emit(inst.with_list(start..start + list.len()));
        if inst.op == Op::Phi && self.reachable {
            self.function.blocks.last_mut().expect("a function has a block").body = value.index() as u32 + 1;
        }
        value
    }

    /// Calls a helper that writes to `region`.
    pub fn fill_with_helper(&mut self, helper: Helper, region: Region, arguments: &[Value]) {
        let callee = self.address(helper.symbol());
        self.emit_with_list(Inst { region, ..Inst::unary(Op::Call, Type::I64, callee) }, arguments);
    }

    #[inline]
    pub fn constant(&mut self, constant: i64) -> Value {
        Value::inline(constant).unwrap_or_else(|| self.shared_constant(Inst::constant(constant)))
    }

    /// Appends a wide constant or a pattern, unless the function has it already.
    pub(in crate::ir) fn shared_constant(&mut self, inst: Inst) -> Value {
        let key = (inst.constant_value(), inst.ty);
        if let Some(&known) = self.constants.get(&key) {
            return known;
        }
        let value = self.emit(inst);
        if self.reachable {
            self.constants.insert(key, value);
        }
        value
    }

    #[inline]
    pub fn address(&mut self, symbol: SymbolId) -> Value {
        let is_current = |known: &Value| {
            let inst = self.function.insts.get(known.index_or(usize::MAX));
            inst.is_some_and(|inst| inst.op == Op::Address && inst.number() == symbol.0)
        };
        self.addresses.get(symbol.index()).copied().filter(is_current).unwrap_or_else(|| self.new_address(symbol))
    }

    #[inline(never)]
    fn new_address(&mut self, symbol: SymbolId) -> Value {
        if self.addresses.len() <= symbol.index() {
            self.addresses.resize(symbol.index() + 1, Value::ZERO);
        }
        let value = self.numbered(Op::Address, Type::I64, symbol.0);
        self.addresses[symbol.index()] = value;
        value
    }

    /// Appends an instruction whose one operand is a number.
    pub fn numbered(&mut self, op: Op, ty: Type, number: u32) -> Value {
        self.emit(Inst::unary(op, ty, Value::small(number as i32)))
    }

    /// The value that is `inputs[n]` after the current block's `n`th predecessor.
    pub fn phi(&mut self, ty: Type, inputs: &[Value]) -> Value {
        match inputs.iter().all(|&input| input == inputs[0]) {
            true => inputs[0],
            false => self.emit_with_list(Inst::unary(Op::Phi, ty, Value::ZERO), inputs),
        }
    }

    #[inline]
    pub fn label(&mut self) -> Label {
        self.labels.push(LabelState { latest: None, header: None });
        Label(self.labels.len() as u32 - 1)
    }

    /// Ends the block with a `Return` or a `Fail`.
    pub fn leave(&mut self, inst: Inst) {
        if self.reachable {
            self.close_block(inst, 0);
        }
    }

    pub fn jump(&mut self, label: Label, tag: u32) {
        if !self.reachable {
            return;
        }
        let (from, side) = self.remove_empty_block(label).unwrap_or_else(|| (self.close_with_jump(), 0));
        self.add_edge(label, from, side, tag);
    }

    /// Goes to the first target if `test` holds, else to the second.
    pub fn branch(&mut self, test: Test, targets: [(Label, u32); 2]) {
        if !self.reachable {
            return;
        }
        match self.fold_test(test) {
            Ok(test) => {
                let from = self.close_block(Inst::testing(Op::Branch, test.ty, test), 2);
                self.add_edge(targets[0].0, from, 0, targets[0].1);
                self.add_edge(targets[1].0, from, 1, targets[1].1);
                self.last_branch = Some((from, [targets[0].0, targets[1].0]));
            }
            Err(holds) => {
                let (label, tag) = targets[usize::from(!holds)];
                self.jump(label, tag);
            }
        }
    }

    /// Whether control reaches `label` from here and nowhere else, so that it need not be bound.
    #[inline]
    pub(super) fn only_falls_into(&self, label: Label) -> bool {
        self.reachable && self.labels[label.0 as usize].latest.is_none()
    }

    /// Continues at `label` if its one edge is a side of a branch and has this `tag`. Tells whether it did.
    #[inline]
    pub(super) fn bind_side(&mut self, label: Label, tag: u32) -> bool {
        let edge = self.labels[label.0 as usize].latest.map(|edge| self.pending[edge as usize]);
        let Some(edge) = edge.filter(|edge| !self.reachable && edge.earlier.is_none() && edge.tag == tag) else {
            return false;
        };
        let to = BlockId(self.function.blocks.len() as u32);
        let from = &mut self.function.blocks[edge.from.index()];
        if from.edge_count != 2 {
            return false;
        }
        from.edges[usize::from(edge.side != 0)] = Edge { to, slot: 0 };
        self.open_block(1);
        self.function.predecessors.push(edge.from);
        true
    }

    /// Continues at `label`, and fills `tags` with those of the edges to it. The last block must have ended.
    pub fn bind(&mut self, label: Label, tags: &mut Vec<u32>) {
        debug_assert!(!self.reachable);
        tags.clear();
        let mut next = self.labels[label.0 as usize].latest;
        while let Some(edge) = next {
            tags.push(edge);
            next = self.pending[edge as usize].earlier;
        }
        tags.reverse();
        let to = BlockId(self.function.blocks.len() as u32);
        match tags[..] {
            [] => return,
            [only] if self.can_resume(self.pending[only as usize].from) => {
                self.function.insts.pop();
                self.reachable = true;
            }
            _ => {
                self.open_block(tags.len());
                for (slot, &edge) in tags.iter().enumerate() {
                    let PendingEdge { from, side, .. } = self.pending[edge as usize];
                    self.function.blocks[from.index()].edges[side as usize] = Edge { to, slot: slot as u32 };
                    self.function.predecessors.push(from);
                }
            }
        }
        for edge in tags {
            *edge = self.pending[*edge as usize].tag;
        }
    }

    /// If the two edges to `label` are the arms of a small conditional, and `is_simple` says so of their tags, makes
    /// one block of it all. Gives a test, and fills `tags` with the tags for when it holds and when it does not.
    pub fn flatten(&mut self, label: Label, tags: &mut Vec<u32>, is_simple: impl Fn(u32) -> bool) -> Option<Test> {
        let second = self.pending[self.labels[label.0 as usize].latest? as usize];
        let first = Some(self.pending[second.earlier? as usize]).filter(|first| first.earlier.is_none())?;
        let has_two_arms = self.function[first.from].edge_count == 1;
        let fork = self.fork(1 + u32::from(has_two_arms), Op::Jump)?;
        let [near, far] = if has_two_arms { [first, second] } else { [second, first] };
        let is_whole = near.from == fork.next() && far.from == if has_two_arms { near.from.next() } else { fork };
        (is_whole && is_simple(near.tag) && is_simple(far.tag)).then(|| {
            tags.clear();
            tags.extend([near.tag, far.tag]);
            self.absorb_arms(fork)
        })
    }

    /// Goes on in the last block, whose terminator is gone.
    pub(super) fn resume(&mut self) {
        (self.reachable, self.last_branch) = (true, None);
    }

    /// Starts a loop here. At most one edge may go to its label, and then [`Self::end_loop`] must follow.
    pub fn begin_loop(&mut self) -> Label {
        let label = self.label();
        if self.reachable {
            let preheader = self.close_with_jump();
            self.function.blocks[preheader.index()].edges[0] = Edge { to: preheader.next(), slot: 0 };
            self.open_block(1);
            // The second place is kept for the latch.
            self.function.predecessors.extend([preheader, preheader]);
            self.labels[label.0 as usize].header = Some(preheader.next());
        }
        label
    }

    /// A phi of the loop just begun. It has one input until [`Self::set_back_input`] gives it the other.
    pub fn loop_phi(&mut self, ty: Type, initial: Value) -> Value {
        let phi = self.emit_with_list(Inst::unary(Op::Phi, ty, Value::ZERO), &[initial]);
        self.function.lists.push(initial);
        phi
    }

    /// Gives the tag of the edge back to the header, if there is one.
    pub fn end_loop(&mut self, label: Label) -> Option<u32> {
        let LabelState { latest, header } = self.labels[label.0 as usize];
        let (PendingEdge { from, side, tag, earlier }, header) = (self.pending[latest? as usize], header?);
        debug_assert!(earlier.is_none() && from.next().index() == self.function.blocks.len());
        self.function.blocks[from.index()].edges[side as usize] = Edge { to: header, slot: 1 };
        let predecessors = &mut self.function.blocks[header.index()].predecessors;
        self.function.predecessors[predecessors.end as usize] = from;
        predecessors.end += 1;
        // A latch serves one loop, and keeps its own exit.
        (self.last_branch, self.has_loops) = (None, true);
        Some(tag)
    }

    pub fn set_back_input(&mut self, phi: Value, input: Value) {
        let start = self.function[phi].list().start;
        self.function.lists[start + 1] = input;
        self.function[phi] = self.function[phi].with_list(start..start + 2);
    }

    #[inline(always)]
    fn open_block(&mut self, predecessor_count: usize) {
        let (start, first) = (self.function.insts.len() as u32, self.function.predecessors.len() as u32);
        let predecessors = first..first + predecessor_count as u32;
        self.function.blocks.push(Block { start, body: start, end: start, predecessors, ..Block::default() });
        self.reachable = true;
    }

    fn close_with_jump(&mut self) -> BlockId {
        self.close_block(Inst::unary(Op::Jump, Type::I64, Value::ZERO), 1)
    }

    fn close_block(&mut self, terminator: Inst, edge_count: u8) -> BlockId {
        self.emit(terminator);
        self.reachable = false;
        let current = self.function.blocks.len() - 1;
        let block = &mut self.function.blocks[current];
        (block.end, block.edge_count) = (self.function.insts.len() as u32, edge_count);
        BlockId(current as u32)
    }

    #[inline(always)]
    pub(super) fn add_edge(&mut self, label: Label, from: BlockId, side: u8, tag: u32) {
        let earlier = self.labels[label.0 as usize].latest.replace(self.pending.len() as u32);
        self.pending.push(PendingEdge { from, side, tag, earlier });
    }

    /// Takes back the last block, which no edge goes back to, and gives the edges that led to it.
    pub(super) fn remove_last_block(&mut self) -> Vec<(BlockId, u8)> {
        let function = &mut self.function;
        let removed = function.blocks.pop().expect("a function has a block");
        let id = BlockId(function.blocks.len() as u32);
        function.insts.truncate(removed.start as usize);
        (self.reachable, self.last_branch) = (false, None);
        let detach = |from: BlockId| {
            let edges = &mut function.blocks[from.index()].edges;
            let side = usize::from(edges[0].to != id);
            edges[side] = Edge::default();
            (from, side as u8)
        };
        let predecessors = function.predecessors.drain(removed.predecessors.start as usize..);
        predecessors.take(removed.predecessors.len()).map(detach).collect()
    }

    /// Whether `block` is the last one and ends in a jump, so that it can simply go on.
    fn can_resume(&self, block: BlockId) -> bool {
        !self.keeps_jumps && block.next().index() == self.function.blocks.len() && self.function[block].edge_count == 1
    }

    /// Removes the current block if it is empty and follows a branch, and gives the edge that led to it.
    fn remove_empty_block(&mut self, destination: Label) -> Option<(BlockId, u8)> {
        let (from, mut labels) = self.last_branch?;
        let current = BlockId(self.function.blocks.len() as u32 - 1);
        let is_empty = self.function[current].start as usize == self.function.insts.len();
        // Both edges of a branch never go to one block, and the edges of a latch stay as they are.
        let is_latch = || labels.iter().any(|label| self.labels[label.0 as usize].header.is_some());
        if self.keeps_jumps || !is_empty || from.next() != current || labels.contains(&destination) || is_latch() {
            return None;
        }
        if self.function.predecessors(current) != [from] {
            return None;
        }
        let side = u8::from(self.function[from].edges[0].to != current);
        self.function.blocks[from.index()].edges[side as usize] = Edge::default();
        self.function.blocks.pop();
        self.function.predecessors.pop();
        self.reachable = false;
        labels[side as usize] = destination;
        self.last_branch = Some((from, labels));
        Some((from, side))
    }
}
