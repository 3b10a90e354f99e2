//! Writes the body of a leaf in place of a call, as its caller is lowered.

use std::ops::Range;

use super::leaves::Leaf;
use super::{Label, Writer};
use crate::ir::{BlockId, Function, Inlined, Inst, Op, SymbolId, Type, Value};

/// An instruction has 16 bits to say which inlined call it comes from.
const MOST_CALLS: usize = 1 << 15;

/// Buffers that are reused from one call to the next.
#[derive(Default)]
pub struct Inliner {
    /// By instruction of the leaf, what stands for it.
    values: Vec<Value>,
    /// By block of the leaf, where its edges go. Each edge is tagged with its slot.
    labels: Vec<Label>,
    /// What the returns give. Their edges are tagged with places in this.
    results: Vec<Value>,
    tags: Vec<u32>,
    inputs: Vec<Value>,
}

impl Inliner {
    pub fn has_room(caller: &Function) -> bool {
        caller.inlined.len() < MOST_CALLS
    }

    /// Gives the result, which has type `ty`.
    pub fn inline(
        &mut self,
        writer: &mut Writer,
        callee: SymbolId,
        leaf: &Leaf,
        arguments: &[Value],
        ty: Type,
    ) -> Value {
        let position = writer.position;
        writer.function.inlined.push(Inlined { callee, position, origin: 0 });
        let insts = match leaf {
            Leaf::Straight(insts) => insts,
            Leaf::Branching(function) => &function.insts[..],
        };
        self.values.clear();
        self.values.extend(insts.iter().map(|inst| match inst.op {
            // A call with too few arguments has been reported.
            Op::Param => arguments.get(inst.number() as usize).copied().unwrap_or(Value::ZERO),
            op if op.is_floating() => writer.add(*inst),
            _ => Value::ZERO,
        }));
        writer.origin = writer.function.inlined.len() as u16;
        let result = match leaf {
            Leaf::Straight(_) => {
                let last = insts.len() - 1;
                self.copy(writer, insts, 0..last);
                self.get(insts[last].returned().unwrap_or(Value::ZERO))
            }
            Leaf::Branching(function) => self.blocks(writer, function, ty),
        };
        (writer.position, writer.origin) = (position, 0);
        result
    }

    fn get(&self, value: Value) -> Value {
        if value.is_inst() { self.values[value.index()] } else { value }
    }

    /// Copies all but the phis among some instructions of the leaf.
    fn copy(&mut self, writer: &mut Writer, insts: &[Inst], positions: Range<usize>) {
        for at in positions.filter(|&at| insts[at].op > Op::Phi) {
            writer.position = insts[at].position;
            self.values[at] = writer.add(insts[at].map_operands(|operand| self.get(operand)));
        }
    }

    fn blocks(&mut self, writer: &mut Writer, leaf: &Function, ty: Type) -> Value {
        self.labels.clear();
        self.labels.extend(leaf.block_ids().map(|_| writer.label()));
        self.results.clear();
        let after = writer.label();
        for block in leaf.block_ids() {
            if block.0 != 0 {
                self.enter(writer, leaf, block);
            }
            if writer.is_reachable() {
                self.copy(writer, &leaf.insts, leaf[block].start as usize..leaf[block].last());
                self.leave(writer, leaf, block, after);
            }
            if let Some(around) = leaf[block].in_loop.map(|id| leaf[id]).filter(|around| around.latch == block)
                && writer.end_loop(self.labels[around.header.index()]).is_some()
            {
                for phi in leaf.phis(around.header) {
                    writer.set_back_input(self.get(phi), self.get(leaf.phi_input(phi, 1)));
                }
            }
        }
        writer.bind(after, &mut self.tags);
        self.inputs.clear();
        self.inputs.extend(self.tags.iter().map(|&tag| self.results[tag as usize]));
        if self.inputs.is_empty() { Value::ZERO } else { writer.phi(ty, &self.inputs) }
    }

    fn enter(&mut self, writer: &mut Writer, leaf: &Function, block: BlockId) {
        writer.bind(self.labels[block.index()], &mut self.tags);
        if !writer.is_reachable() {
            self.labels[block.index()] = writer.label();
            return;
        }
        let is_header = leaf.loop_at(block).is_some();
        if is_header {
            self.labels[block.index()] = writer.begin_loop();
        }
        for phi in leaf.phis(block) {
            self.inputs.clear();
            for index in 0..self.tags.len() {
                self.inputs.push(self.get(leaf.phi_input(phi, self.tags[index])));
            }
            let (ty, inputs) = (leaf[phi].ty, &self.inputs);
            self.values[phi.index()] = if is_header { writer.loop_phi(ty, inputs[0]) } else { writer.phi(ty, inputs) };
        }
    }

    fn leave(&mut self, writer: &mut Writer, leaf: &Function, block: BlockId, after: Label) {
        let inst = leaf.terminator(block).map_operands(|operand| self.get(operand));
        let edges = leaf[block].edges.map(|edge| (self.labels[edge.to.index()], edge.slot));
        writer.position = inst.position;
        match inst.op {
            Op::Jump => writer.jump(edges[0].0, edges[0].1),
            Op::Branch => writer.branch(inst.test(), edges),
            Op::Return => {
                writer.jump(after, self.results.len() as u32);
                self.results.push(inst.returned().unwrap_or(Value::ZERO));
            }
            _ => writer.leave(inst),
        }
    }
}
