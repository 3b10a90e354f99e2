//! Turns the smallest conditionals into selects as they are written, while their blocks are still the last ones.
//!
//! That spares the program a branch that may mispredict, and the back end two or three blocks.

use crate::ir::{BlockId, Inst, Op, Test, Writer};

/// The most instructions in all arms together.
const LARGEST_ARMS: usize = 2;

impl Writer {
    /// The branch that the last `arms` blocks hang from, if they do little and end in `terminator`.
    pub(super) fn fork(&self, arms: u32, terminator: Op) -> Option<BlockId> {
        let function = &self.function;
        let fork = BlockId((function.blocks.len() as u32).checked_sub(arms + 1)?);
        let is_cheap =
            |inst: &Inst| inst.op <= Op::Site || (Op::Add..=Op::Sar).contains(&inst.op) || inst.op == terminator;
        let insts = &function.insts[function[fork].end as usize..];
        let is_small =
            !self.keeps_jumps && insts.len() <= LARGEST_ARMS + arms as usize && function[fork].edge_count == 2;
        let hangs = |arm| function.predecessors(BlockId(fork.0 + arm)) == [fork];
        // The branch of a latch is not a conditional.
        let is_forward = || function[fork].edges.iter().all(|edge| edge.to > fork || edge.to == BlockId(0));
        (is_small && insts.iter().all(is_cheap) && (1..=arms).all(hangs) && is_forward()).then_some(fork)
    }

    /// Makes the blocks after `fork` a part of it, and goes on there. Gives the test that led to the first of them.
    pub(super) fn absorb_arms(&mut self, fork: BlockId) -> Test {
        let function = &mut self.function;
        let test = function.terminator(fork).test();
        let test = if function[fork].edges[0].to == fork.next() { test } else { test.negated() };
        let start = function[fork].last();
        function.insts[start..].iter_mut().filter(|inst| inst.op.is_terminator()).for_each(|inst| *inst = Inst::NOP);
        function.predecessors.truncate(function[fork.next()].predecessors.start as usize);
        function.blocks.truncate(fork.next().index());
        function.blocks[fork.index()].edges = Default::default();
        self.resume();
        test
    }

    /// Ends the block with `exit`, a return. After `if (test) { return a; }` the two become one.
    pub fn leave_or_select(&mut self, mut exit: Inst) {
        if let Some(fork) = self.is_reachable().then(|| self.fork(2, Op::Return)).flatten() {
            let earlier = *self.function.terminator(fork.next());
            let test = self.absorb_arms(fork);
            exit.args[0] = self.select(exit.ty, test, earlier.args[0], exit.args[0]);
        }
        self.leave(exit);
    }
}
