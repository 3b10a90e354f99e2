//! Live ranges, uses and hints, from one backward sweep.
//!
//! A position is an instruction's index. Loops are contiguous, so a value that is used in a loop and defined before
//! it is simply live to the loop's end, and no fixed point is needed (Schwarz, Kamm and Engelke, "TPDE", 2025).

use super::{Demand, Machine, Reg, RegSet};
use crate::ir::{BlockId, Function, LoopId, Op, Value};

#[derive(Clone, Copy)]
pub struct Range {
    /// The last position at which the value is needed, or 0 if it never is.
    pub end: u32,
    /// The earliest use that the scan has not passed: an index into `Liveness::uses`.
    next_use: u32,
    /// Values that would best share a register name one of their number, whose `preferred` speaks for all.
    pub group: u32,
    pub preferred: Option<Reg>,
    /// The registers that something destroys while the value is live.
    pub clobbered: RegSet,
    /// The scan keeps these two up to date: where the value is, and when it was last read from a register.
    pub register: Option<Reg>,
    pub last_read: u32,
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
    clobbers_ahead: Vec<(RegSet, u32)>,
}

impl Liveness {
    pub fn compute(&mut self, function: &Function, demands: &[Demand], machine: &Machine) {
        let unused = |group| Range {
            end: 0,
            next_use: 0,
            group,
            preferred: None,
            clobbered: RegSet::EMPTY,
            register: None,
            last_read: 0,
        };
        self.ranges.clear();
        self.ranges.extend((0..function.insts.len() as u32).map(unused));
        self.uses.clear();
        self.uses.push(Use { position: u32::MAX, next: 0 });
        self.loop_clobbers.resize(function.loops.len(), RegSet::EMPTY);
        self.clobbers_ahead.clear();

        for block in function.block_ids().rev() {
            self.note_phi_inputs(function, block);
            for at in function[block].insts().rev() {
                self.note_inst(function, at, demands[at], function[block].in_loop, machine);
            }
            if let Some(id) = function.loop_at(block) {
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

    fn clobbered_before(&self, end: u32) -> RegSet {
        let within = self.clobbers_ahead.iter().filter(|&&(_, position)| position < end);
        within.fold(RegSet::EMPTY, |all, &(set, _)| all | set)
    }

    fn note_phi_inputs(&mut self, function: &Function, block: BlockId) {
        for edge in function[block].edges() {
            for phi in function.phis(edge.to) {
                let input = function.phi_input(phi, edge.slot);
                if function.is_floating(input) {
                    continue;
                }
                self.note_use(function, input, function[block].last(), function[block].in_loop);
                if edge.to <= block {
                    self.ranges[input.index()].group = phi.index() as u32;
                } else if self.ranges[input.index()].group == input.index() as u32 {
                    self.ranges[input.index()].group = self.ranges[phi.index()].group;
                }
            }
        }
    }

    #[inline]
    fn note_inst(
        &mut self,
        function: &Function,
        at: usize,
        demand: Demand,
        in_loop: Option<LoopId>,
        machine: &Machine,
    ) {
        let inst = &function.insts[at];
        self.ranges[at].clobbered = self.clobbered_before(self.ranges[at].end);
        for operand in demand.operands() {
            let value = inst.args[operand];
            let is_last = self.note_use(function, value, at, in_loop);
            // Two-address code overwrites its first operand.
            if is_last && operand == 0 && inst.op.is_binary() {
                self.ranges[value.index()].group = self.ranges[at].group;
            }
        }
        if demand.clobbers.is_empty() {
            return;
        }
        if inst.op == Op::Call {
            for (number, &argument) in function.list(inst).iter().enumerate() {
                if !function.is_floating(argument) && self.note_use(function, argument, at, in_loop) {
                    self.ranges[argument.index()].preferred = machine.arguments.get(number).copied();
                }
            }
        }
        // Outside calls, even an operand that dies here has to keep clear.
        let position = (at as u32).saturating_sub(u32::from(inst.op != Op::Call));
        match self.clobbers_ahead.iter_mut().find(|(set, _)| *set == demand.clobbers) {
            Some(known) => known.1 = position,
            None => self.clobbers_ahead.push((demand.clobbers, position)),
        }
    }

    /// Records a use, and tells whether the value dies there.
    #[inline]
    fn note_use(&mut self, function: &Function, value: Value, at: usize, mut in_loop: Option<LoopId>) -> bool {
        let range = &mut self.ranges[value.index()];
        self.uses.push(Use { position: at as u32, next: range.next_use });
        range.next_use = self.uses.len() as u32 - 1;
        if range.end != 0 {
            return false;
        }
        range.end = at as u32;
        while let Some(around) = in_loop.map(|id| &function[id]) {
            if value.index() >= around.start as usize && !function[value].op.is_floating() {
                break;
            }
            (range.end, in_loop) = (around.end - 1, around.parent);
        }
        range.end == at as u32
    }
}
