//! Jump threading for an inlined predicate: each of its returns goes straight to where its result would lead.

use super::{Label, Writer};
use crate::ir::{BlockId, Op, Test, Value};

impl Writer {
    /// As [`Self::branch`], for a test whose first operand has no other use. If the
    /// block is nothing but a phi for it, the test is made on each edge instead.
    pub(super) fn branch_through_join(&mut self, test: Test, targets: [(Label, u32); 2]) {
        let function = &self.function;
        let join = BlockId(function.blocks.len() as u32 - 1);
        let is_alone = test.a == Value::of(function[join].start as usize) && test.a.index() + 1 == function.insts.len();
        let is_join = self.is_reachable() && is_alone && function[test.a].op == Op::Phi;
        let Some(constant) = test.b.as_inline().filter(|_| is_join && function.predecessors(join).len() > 1) else {
            return self.branch(test, targets);
        };
        let outcome = |input: Value| input.as_inline().map(|input| test.cond.holds(input.into(), constant.into()));
        let inputs = function.list(&function[test.a]).to_vec();
        let is_decisive = matches!(inputs[..], [a, b] if outcome(a).zip(outcome(b)).is_some_and(|(a, b)| a != b));
        // The last block comes first, while it can still go on.
        for ((from, side), input) in self.remove_last_block().into_iter().zip(inputs).rev() {
            let Some(holds) = outcome(input) else {
                let label = self.label();
                self.add_edge(label, from, side, 0);
                self.bind(label, &mut Vec::new());
                self.branch(Test { a: input, ..test }, targets);
                continue;
            };
            let (label, tag) = targets[usize::from(!holds)];
            let block = &self.function[from];
            let is_empty = block.edge_count == 1 && block.insts().len() == 1 && !block.predecessors.is_empty();
            // `return a && b` ends in a block that only stands for `false`. Its edges can differ from all others.
            if is_decisive && is_empty && from.next().index() == self.function.blocks.len() {
                self.remove_last_block().into_iter().for_each(|(from, side)| self.add_edge(label, from, side, tag));
            } else {
                self.add_edge(label, from, side, tag);
            }
        }
    }
}
