//! The usual instruction of the forward sweep: it has at most two operands, registers hold them, and there is a good
//! register for its result. This does what [`Scan::instruction`] would, with fewer questions.

use std::ops::Range;

use super::RegSet;
use super::scan::Scan;
use crate::ir::{Op, Value};

impl Scan<'_> {
    /// Goes through `positions`, none of which is a terminator, and gives the first that is not plain.
    #[inline(always)]
    pub(super) fn plain_instructions(&mut self, positions: Range<usize>) -> Option<usize> {
        let (cheap, allocatable) = (self.cheap(), self.machine.allocatable);
        let heeded = allocatable.only_if(positions.start >= self.early_exit_at);
        let (ranges, state) = (&mut self.liveness.ranges[..], &mut self.state);
        let (insts, demands) = (&self.function.insts[..ranges.len()], &self.demands[..ranges.len()]);
        let assignments = &mut self.allocation.assignments[..ranges.len()];
        for at in positions.start..positions.end.min(ranges.len()) {
            let inst = &insts[at];
            let Some([first, last]) = demands[at].plain_pair() else {
                if (inst.op < Op::Param) | (inst.op == Op::Phi) {
                    continue;
                }
                return Some(at);
            };
            let values = [inst.args[first], inst.args[last]];
            let registers = values.map(|value| ranges[value.index()].register);
            let [in_first, in_last] = registers.map(RegSet::only);
            let are_held = state.holders[registers[0].index()] == values[0]
                && state.holders[registers[1].index()] == values[1]
                && ((in_first | in_last) - state.busy).is_empty();
            if !are_held || inst.op.is_among([Op::Select, Op::Allocate]) {
                return Some(at);
            }
            values.into_iter().for_each(|value| ranges[value.index()].last_read = at as u32);
            let assignment = &mut assignments[at];
            (assignment.operands[first], assignment.operands[last]) = (Some(registers[0]), Some(registers[1]));

            let own = &ranges[at];
            let busy = state.busy - (in_first.only_if(own.dying[first]) | in_last.only_if(own.dying[last]));
            if own.end == 0 {
                state.busy = busy;
                continue;
            }
            let end = own.end;
            let (safe, group) = (allocatable - (busy | own.clobbered & heeded), own.group as usize);
            let preferred = &mut ranges[group].preferred;
            let overwritten = [in_first.only_if(first == 0), in_last.only_if(inst.op.is_commutative())];
            let Some(reg) = safe.first_among([*preferred, overwritten[0], overwritten[1], cheap]) else {
                return Some(at);
            };
            *preferred = preferred.or(RegSet::only(reg));
            (state.busy, state.holders[reg.index()]) = (busy | RegSet::only(reg), Value::of(at));
            (ranges[at].register, assignment.result, self.ends[reg.index()]) = (reg, Some(reg), end);
        }
        None
    }
}
