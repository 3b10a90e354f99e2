//! The function that a pass is writing, and the values that its edges carry.

use std::ops::Range;

use super::budget::Budget;
use super::{Changes, Copier};
use crate::ir::{self, Function, Label, Test, Type, UseCounts, Value, Writer};

/// The function being written, and the buffers that one thread reuses.
#[derive(Default)]
pub struct Rewriter {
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
    pub budget: Budget,
    has_given_up: bool,
}

/// A loop of the new function whose body is being written.
pub struct OpenLoop {
    header: Label,
    pub phis: Vec<Value>,
    cell_phis: Vec<Value>,
}

impl Rewriter {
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
        self.has_given_up = false;
        let function = &mut self.writer.function;
        function.result.clone_from(&source.result);
        Copier::new(source, self, 0, |writer, parameter| writer.emit(*parameter))
    }

    /// Replaces `function` with the copy that `pass` has written, less its dead code. Fails, and changes nothing, if
    /// the copy has gone over the budget.
    pub fn deliver(&mut self, function: &mut Function, pass: &str) -> bool {
        if self.is_over_budget() {
            return false;
        }
        self.writer.finish();
        std::mem::swap(function, &mut self.writer.function);
        debug_assert_eq!(ir::verify(function), Ok(()), "after {pass}");
        self.uses.prune(function);
        true
    }

    fn is_over_budget(&mut self) -> bool {
        self.has_given_up |= !self.budget.allows(&self.writer.function, self.carried.len());
        self.has_given_up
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
        // The rest of the copy is then unreachable, and costs nothing.
        if self.is_over_budget() {
            return false;
        }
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

    pub fn open_loop(&mut self, initial: impl IntoIterator<Item = (Type, Value)>, is_settled: bool) -> OpenLoop {
        let header = self.writer.begin_loop();
        if let Some(block) = self.writer.function.blocks.last_mut().filter(|_| is_settled) {
            block.is_settled = true;
        }
        let phis = initial.into_iter().map(|(ty, value)| self.writer.loop_phi(ty, value)).collect();
        self.cells.iter_mut().for_each(|(ty, value)| *value = self.writer.loop_phi(*ty, *value));
        OpenLoop { header, phis, cell_phis: self.cells.iter().map(|&(_, phi)| phi).collect() }
    }

    /// Ends the body of a loop, which goes back to its start with `next` for its phis if `test` holds. If it does not,
    /// writing goes on behind the loop.
    pub fn repeat_while(&mut self, open: OpenLoop, test: Test, next: impl IntoIterator<Item = (Type, Value)>) {
        let (again, done) = (self.writer.label(), self.writer.label());
        let edges = [(again, self.depart(next)), (done, self.depart([]))];
        self.writer.branch(test, edges);
        self.close_loop(open, Some(again));
        self.arrive(done);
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
