//! Copies of a loop that do only some of its iterations, and leave its phis ready for the next.

use super::{Changes, Copier};
use crate::ir::{Cond, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::evolution::Counter;

impl Copier<'_> {
    /// What `counter` will be after so many more iterations.
    pub fn counter_after(&mut self, counter: Counter, iterations: Value) -> Value {
        let (ty, now, writer) = (self.source[counter.phi].ty, self.get(counter.phi), self.writer());
        let iterations = if ty == Type::I32 { writer.convert(Op::Truncate, iterations) } else { iterations };
        let step = writer.constant(counter.step);
        let gain = writer.binary(Op::Mul, ty, iterations, step);
        writer.binary(Op::Add, ty, now, gain)
    }

    /// Writes a loop that stops after `iterations`, which is at least 1, unless an exit that `changes` keeps comes
    /// first.
    pub fn repeat_for(
        &mut self,
        changes: &mut impl Changes,
        id: LoopId,
        counter: Counter,
        iterations: Value,
        is_settled: bool,
    ) {
        if !self.writer().is_reachable() {
            return;
        }
        let (header, end) = (self.source[id].header, self.counter_after(counter, iterations));
        let open = self.rewriter.open_loop(self.phi_values(header), is_settled);
        self.set_phis(header, open.phis.iter().copied());
        self.iteration(changes, id);
        self.arrive(header);
        let test = Test::new(Cond::Ne, self.source[counter.phi].ty, self.get(counter.phi), end);
        self.rewriter.repeat_while(open, test, self.phi_values(header));
    }
}
