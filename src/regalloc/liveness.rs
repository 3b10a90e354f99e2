//! Live ranges, uses and hints, from one backward sweep.
//!
//! A position is an instruction's index. Loops are contiguous, so a value that is used in a loop and defined before
//! it is simply live to the loop's end, and no fixed point is needed (Schwarz, Kamm and Engelke, "TPDE", 2025).

use std::hint::select_unpredictable;

use super::{Demand, Machine, Reg, RegSet};
use crate::ir::{BlockId, Edge, Function, LoopId, Op, Value};

#[derive(Clone, Copy)]
pub struct Range {
    /// The last position at which the value is needed, or 0 if it never is.
    pub end: u32,
    /// The earliest use that the scan has not passed: an index into `Liveness::uses`.
    next_use: u32,
    /// The backward sweep's latest use, which is the next one in layout order.
    nearest_use: u32,
    /// Values that would best share a register name one of their number, whose `preferred` speaks for all.
    pub group: u32,
    pub preferred: RegSet,
    /// The registers that something destroys while the value is live, or one that wants to share its register.
    pub clobbered: RegSet,
    /// The scan keeps these two up to date: where the value was last put, and when it was last read from a register.
    pub register: Reg,
    pub last_read: u32,
    /// A bit for each operand of the value's own instruction that no path from there needs again.
    pub dying: u8,
}

#[derive(Clone, Copy)]
struct Use {
    position: u32,
    next: u32,
}

#[derive(Default)]
pub struct Liveness {
    pub ranges: Vec<Range>,
    /// Linked lists, which all end in entry 0.
    uses: Vec<Use>,
    /// By loop, the registers that something in it destroys.
    pub loop_clobbers: Vec<RegSet>,
    /// Each set of registers that an instruction destroys, and the nearest position ahead that does.
    clobbers_ahead: [(RegSet, u32); 3],
}

/// What a use needs to know of its block.
#[derive(Clone, Copy)]
struct Surroundings {
    in_loop: Option<LoopId>,
    /// Where the innermost loop starts, or 0.
    loop_start: u32,
    end: u32,
    /// A value whose range ends before here is dead once the block has ended.
    horizon: u32,
}

impl Liveness {
    #[inline(never)]
    pub fn compute(&mut self, function: &Function, demands: &[Demand], machine: &Machine) {
        let unused = |group| Range {
            end: 0,
            next_use: 0,
            nearest_use: u32::MAX,
            group,
            preferred: RegSet::EMPTY,
            clobbered: RegSet::EMPTY,
            register: Reg::R0,
            last_read: 0,
            dying: 0,
        };
        self.ranges.clear();
        self.ranges.extend((0..function.insts.len() as u32).map(unused));
        self.uses.clear();
        self.uses.push(Use { position: u32::MAX, next: 0 });
        self.loop_clobbers.resize(function.loops.len(), RegSet::EMPTY);
        self.clobbers_ahead = [(RegSet::EMPTY, u32::MAX); 3];

        for id in function.block_ids().rev() {
            let block = &function[id];
            let resumes_at = |edge: &Edge| if edge.to > id { function[edge.to].start } else { block.last() as u32 };
            let horizon = block.edges().iter().map(resumes_at).min().unwrap_or(u32::MAX);
            let loop_start = block.in_loop.map_or(0, |around| function[around].start);
            let around = Surroundings { in_loop: block.in_loop, loop_start, end: block.end, horizon };
            self.note_phi_inputs(function, id, around);
            for (at, &demand) in block.insts().zip(&demands[block.insts()]).rev() {
                self.note_inst(function, at, demand, around, machine);
            }
            if let Some(id) = function.loop_at(id) {
                self.loop_clobbers[id.0 as usize] = self.clobbered_before(function[id].end);
            }
        }
    }

    /// The first use of `value` at `position` or later, or `u32::MAX`. Positions asked about must not decrease.
    pub fn next_use(&mut self, value: Value, position: u32) -> u32 {
        let cursor = &mut self.ranges[value.index()].next_use;
        while self.uses[*cursor as usize].position < position {
            *cursor = self.uses[*cursor as usize].next;
        }
        self.uses[*cursor as usize].position
    }

    #[inline]
    fn clobbered_before(&self, end: u32) -> RegSet {
        self.clobbers_ahead.iter().fold(RegSet::EMPTY, |all, &(set, position)| all | set.only_if(position < end))
    }

    fn note_phi_inputs(&mut self, function: &Function, block: BlockId, around: Surroundings) {
        for edge in function[block].edges() {
            for phi in function.phis(edge.to) {
                let input = function.phi_input(phi, edge.slot);
                if function.is_floating(input) {
                    continue;
                }
                self.note_use(function, input, function[block].last(), around);
                if edge.to <= block {
                    self.ranges[input.index()].group = phi.index() as u32;
                } else if self.ranges[input.index()].group == input.index() as u32 {
                    self.ranges[input.index()].group = self.ranges[phi.index()].group;
                }
            }
        }
    }

    #[inline(always)]
    fn note_inst(&mut self, function: &Function, at: usize, demand: Demand, around: Surroundings, machine: &Machine) {
        let (inst, Range { end, group, .. }) = (&function.insts[at], self.ranges[at]);
        let clobbered = self.clobbered_before(end);
        self.ranges[at].clobbered |= clobbered;
        if around.loop_start != 0 {
            self.ranges[(group as usize).min(at)].clobbered |= clobbered;
        }
        let dying = match demand.pair() {
            Some([first, last]) => {
                u8::from(self.note_use(function, inst.args[first], at, around)) << first
                    | u8::from(self.note_use(function, inst.args[last], at, around)) << last
            }
            None if demand.operands == 0 => 0,
            None => self.note_operands(function, at, demand, around),
        };
        self.ranges[at].dying = dying;
        // Two-address code overwrites its first operand.
        let overwritten = select_unpredictable((dying & 1 != 0) & inst.op.is_binary(), inst.args[0].index_or(at), at);
        self.ranges[overwritten].group = group;
        if !demand.clobbers.is_empty() {
            self.note_clobbers(function, at, demand.clobbers, around, machine);
        }
    }

    #[inline(never)]
    fn note_operands(&mut self, function: &Function, at: usize, demand: Demand, around: Surroundings) -> u8 {
        let args = function.insts[at].args;
        demand
            .operands()
            .fold(0, |dying, operand| dying | u8::from(self.note_use(function, args[operand], at, around)) << operand)
    }

    #[inline(never)]
    fn note_clobbers(
        &mut self,
        function: &Function,
        at: usize,
        clobbers: RegSet,
        around: Surroundings,
        machine: &Machine,
    ) {
        let inst = &function.insts[at];
        if inst.op == Op::Call {
            for (number, &argument) in function.list(inst).iter().enumerate() {
                if !function.is_floating(argument) && self.note_use(function, argument, at, around) {
                    self.ranges[argument.index()].preferred = RegSet::of_any(machine.arguments.get(number).copied());
                }
            }
        }
        // Outside calls, even an operand that dies here has to keep clear.
        let position = (at as u32).saturating_sub(u32::from(inst.op != Op::Call));
        let entry = self.clobbers_ahead.iter_mut().find(|(set, _)| *set == clobbers || set.is_empty());
        *entry.expect("instructions destroy at most three different sets") = (clobbers, position);
    }

    /// Records a use, and tells whether the value dies there, on this path at least.
    #[inline(always)]
    fn note_use(&mut self, function: &Function, value: Value, at: usize, around: Surroundings) -> bool {
        let range = &mut self.ranges[value.index()];
        self.uses.push(Use { position: at as u32, next: range.next_use });
        range.next_use = self.uses.len() as u32 - 1;
        if around.loop_start != 0 {
            // A floating value counts as made before every loop.
            let made_at = value.index() as u32 * u32::from(!function[value].op.is_floating());
            if (range.end == 0) & (made_at < around.loop_start) {
                range.end = end_of_loops(function, around.in_loop, made_at);
            }
        }
        range.end = range.end.max(at as u32);
        (std::mem::replace(&mut range.nearest_use, at as u32) >= around.end) & (range.end < around.horizon)
    }
}

/// The last position of the outermost loop around a use that starts after the value is made.
#[inline(never)]
fn end_of_loops(function: &Function, innermost: Option<LoopId>, made_at: u32) -> u32 {
    let loops = std::iter::successors(innermost.map(|id| &function[id]), |inner| inner.parent.map(|id| &function[id]));
    loops.take_while(|each| made_at < each.start).last().map_or(0, |outermost| outermost.end - 1)
}
