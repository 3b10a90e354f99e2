//! Live ranges, uses and hints, from one backward sweep.
//!
//! A position is an instruction's index. Loops are contiguous, so a value that is used in a loop and defined before
//! it is simply live to the loop's end, and no fixed point is needed (Schwarz, Kamm and Engelke, "TPDE", 2025).

use std::hint::select_unpredictable;

use super::clobbers::Clobbers;
use super::{Class, Demand, Machine, Reg, RegSet};
use crate::ir::{BlockId, Edge, Function, LoopId, Op, Value};

#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Range {
    /// The last position at which the value is needed, or 0 if it never is.
    pub end: u32,
    /// The earliest use that the backward sweep has met, and then the earliest that the scan has not passed.
    next_use: Use,
    /// Values that would best share a register name one of their number, whose `preferred` speaks for all.
    pub group: u32,
    pub preferred: RegSet,
    /// The registers that something destroys while the value is live, or one that wants to share its register.
    pub clobbered: RegSet,
    /// The scan keeps these two up to date: where the value was last put, and when it was last read from a register.
    pub register: Reg,
    pub last_read: u32,
    /// For each operand of the value's own instruction, whether no path from there needs it again.
    pub dying: [bool; 4],
}

#[derive(Clone, Copy)]
struct Use {
    position: u32,
    /// Where the use after this one is in `Liveness::uses`.
    next: u32,
}

const NO_USE: Use = Use { position: u32::MAX, next: 0 };

#[derive(Default)]
pub struct Liveness {
    pub ranges: Vec<Range>,
    /// The cells of linked lists: two for each instruction, and then those of the uses that do not fit there.
    uses: Vec<Use>,
    /// By loop, the registers that something in it destroys.
    pub loop_clobbers: Vec<RegSet>,
    clobbers: Clobbers,
}

/// What a use needs to know of its block.
#[derive(Clone, Copy)]
struct Surroundings<'a> {
    function: &'a Function,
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
            next_use: NO_USE,
            group,
            preferred: RegSet::EMPTY,
            clobbered: RegSet::EMPTY,
            register: Reg::R0,
            last_read: 0,
            dying: [false; 4],
        };
        self.ranges.clear();
        self.ranges.extend((0..function.insts.len() as u32).map(unused));
        self.uses.resize(2 * function.insts.len(), NO_USE);
        self.loop_clobbers.resize(function.loops.len(), RegSet::EMPTY);
        self.clobbers.reset();

        for id in function.block_ids().rev() {
            let block = &function[id];
            let resumes_at = |edge: &Edge| if edge.to > id { function[edge.to].start } else { block.last() as u32 };
            let horizon = block.edges().iter().map(resumes_at).min().unwrap_or(u32::MAX);
            let loop_start = block.in_loop.map_or(0, |around| function[around].start);
            let around = Surroundings { function, in_loop: block.in_loop, loop_start, end: block.end, horizon };
            self.note_phi_inputs(id, &around, machine.class);
            let mut rest = block.insts();
            while let Some(at) = match loop_start {
                0 => self.note_plain::<false>(rest.clone(), demands, &around),
                _ => self.note_plain::<true>(rest.clone(), demands, &around),
            } {
                self.note_other(at, demands[at], &around, machine);
                rest.end = at;
            }
            if let Some(id) = function.loop_at(id) {
                self.loop_clobbers[id.0 as usize] = self.clobbers.before(function[id].end);
            }
        }
    }

    /// The first use of `value` at `position` or later, or `u32::MAX`. Positions asked about must not decrease.
    #[inline]
    pub fn next_use(&mut self, value: Value, position: u32) -> u32 {
        let next_use = &mut self.ranges[value.index()].next_use;
        while next_use.position < position {
            *next_use = self.uses[next_use.next as usize];
        }
        next_use.position
    }

    fn note_phi_inputs(&mut self, block: BlockId, around: &Surroundings, class: Class) {
        let function = around.function;
        for edge in function[block].edges() {
            for phi in class.phis(function, edge.to) {
                let input = function.phi_input(phi, edge.slot);
                if function.is_floating(input) {
                    continue;
                }
                self.note_use(input, function[block].last(), around);
                if edge.to <= block {
                    self.ranges[input.index()].group = phi.index() as u32;
                } else if self.ranges[input.index()].group == input.index() as u32 {
                    self.ranges[input.index()].group = self.ranges[phi.index()].group;
                }
            }
        }
    }

    /// Goes backward through `positions`, and stops at an instruction that has more operands than two or destroys a
    /// register. Those of its result are all that is noted of that one.
    #[inline(always)]
    fn note_plain<const IS_IN_LOOP: bool>(
        &mut self,
        positions: std::ops::Range<usize>,
        demands: &[Demand],
        around: &Surroundings,
    ) -> Option<usize> {
        let ranges = &mut self.ranges[..];
        let (insts, demands) = (&around.function.insts[..ranges.len()], &demands[..ranges.len()]);
        let cells = &mut self.uses.as_chunks_mut::<2>().0[..ranges.len()];
        for at in (positions.start..positions.end.min(ranges.len())).rev() {
            let (inst, demand, Range { end, group, .. }) = (&insts[at], demands[at], ranges[at]);
            let clobbered = self.clobbers.before(end);
            ranges[at].clobbered |= clobbered;
            if IS_IN_LOOP {
                ranges[(group as usize).min(at)].clobbered |= clobbered;
            }
            let Some([first, last]) = demand.plain_pair() else {
                if (demand.operands == 0) & demand.clobbers.is_empty() {
                    continue;
                }
                return Some(at);
            };
            let mut note = |operand: usize, cell: usize| {
                let (value, own) = (inst.args[operand], Use { position: at as u32, next: (2 * at + cell) as u32 });
                ranges[value.index()].add_use::<IS_IN_LOOP>(value, own, &mut cells[at][cell], around)
            };
            let (first_dies, last_dies) = (note(first, 0), note(last, 1));
            // Two-address code overwrites its first operand.
            let shared = &mut ranges[inst.args[first].index()].group;
            *shared = select_unpredictable(first_dies & (first == 0) & inst.op.is_binary(), group, *shared);
            ranges[at].dying[last] = last_dies;
            ranges[at].dying[first] = first_dies;
        }
        None
    }

    #[inline(never)]
    fn note_other(&mut self, at: usize, demand: Demand, around: &Surroundings, machine: &Machine) {
        let (function, inst) = (around.function, &around.function.insts[at]);
        for operand in demand.operands() {
            self.ranges[at].dying[operand] = self.note_use(inst.args[operand], at, around);
        }
        let Range { dying: [first_dies, ..], group, .. } = self.ranges[at];
        if first_dies && inst.op.is_binary() {
            self.ranges[inst.args[0].index()].group = group;
        }
        if inst.op == Op::Call && machine.class == Class::General {
            for (number, &argument) in function.list(inst).iter().enumerate() {
                if !function.is_floating(argument) && self.note_use(argument, at, around) {
                    self.ranges[argument.index()].preferred = RegSet::of_any(machine.arguments.get(number).copied());
                }
            }
        }
        if !demand.clobbers.is_empty() {
            // Outside calls, even an operand that dies here has to keep clear.
            self.clobbers.note(demand.clobbers, (at as u32).saturating_sub(u32::from(inst.op != Op::Call)));
        }
    }

    /// As [`Range::add_use`], with a new cell.
    #[inline(always)]
    fn note_use(&mut self, value: Value, at: usize, around: &Surroundings) -> bool {
        let (own, mut cell) = (Use { position: at as u32, next: self.uses.len() as u32 }, NO_USE);
        let dies = self.ranges[value.index()].add_use::<true>(value, own, &mut cell, around);
        self.uses.push(cell);
        dies
    }
}

impl Range {
    /// Puts `own`, which names `cell`, first among the uses. Tells whether the value dies there, on this path at least.
    #[inline(always)]
    fn add_use<const MAY_BE_IN_LOOP: bool>(
        &mut self,
        value: Value,
        own: Use,
        cell: &mut Use,
        around: &Surroundings,
    ) -> bool {
        let later = std::mem::replace(&mut self.next_use, own);
        *cell = later;
        if MAY_BE_IN_LOOP {
            // A floating value counts as made before every loop.
            let made_at = value.index() as u32 * u32::from(!around.function[value].op.is_floating());
            if (self.end == 0) & (made_at < around.loop_start) {
                self.end = end_of_loops(around.function, around.in_loop, made_at);
            }
        }
        self.end = self.end.max(own.position);
        (later.position >= around.end) & (self.end < around.horizon)
    }
}

/// The last position of the outermost loop around a use that starts after the value is made.
#[inline(never)]
fn end_of_loops(function: &Function, innermost: Option<LoopId>, made_at: u32) -> u32 {
    let loops = std::iter::successors(innermost.map(|id| &function[id]), |inner| inner.parent.map(|id| &function[id]));
    loops.take_while(|each| made_at < each.start).last().map_or(0, |outermost| outermost.end - 1)
}
