//! The forward sweep, inside blocks.

use std::hint::select_unpredictable;

use super::liveness::{Liveness, Range};
use super::moves::ParallelMoves;
use super::state::{BlockStates, State};
use super::{Allocation, Allocator, Assignment, BlockMoves, Demand, Home, Location, Machine, Move, Reg, RegSet};
use crate::ir::{Edge, Function, Inst, Loop, Op, Type, Value};

/// The registers that an instruction reads.
#[derive(Default)]
struct Reads {
    /// By operand.
    registers: [Option<Reg>; 4],
    all: RegSet,
    dying: RegSet,
}

impl Reads {
    #[inline(always)]
    fn note(&mut self, operand: usize, reg: Reg, dying_operands: u8) {
        self.registers[operand % 4] = Some(reg);
        self.all.insert(reg);
        self.dying |= RegSet::of(&[reg]).only_if(dying_operands >> operand & 1 != 0);
    }
}

/// It owns its buffers for the while, so that the compiler can see that nothing else writes to them.
pub struct Scan<'a> {
    pub function: &'a Function,
    pub demands: &'a [Demand],
    pub machine: Machine,
    pub liveness: Liveness,
    pub states: Vec<BlockStates>,
    pub moves: ParallelMoves,
    spilled: Vec<Value>,
    pub allocation: Allocation,
    pub state: State,
    pub in_loop: Option<&'a Loop>,
    /// The registers that the current loop's header has filled, which new values had better leave alone.
    pub reserved: RegSet,
    /// The end of the first block if the function can return straight from it, and else 0.
    early_exit_at: usize,
}

/// An exit after more instructions than this is not early.
const EARLY_EXIT_INSTS: u32 = 24;

impl<'a> Scan<'a> {
    pub fn new(buffers: Allocator, function: &'a Function, demands: &'a [Demand], machine: Machine) -> Self {
        let Allocator { liveness, mut states, moves, mut spilled, mut allocation } = buffers;
        states.clear();
        spilled.clear();
        allocation.assignments.clear();
        allocation.assignments.resize(function.insts.len(), Assignment::default());
        allocation.homes.clear();
        allocation.homes.resize(function.insts.len(), Home::None);
        allocation.edits.clear();
        allocation.edge_moves.clear();
        allocation.blocks.clear();
        (allocation.used, allocation.outgoing_count) = (RegSet::EMPTY, 0);
        (allocation.makes_calls, allocation.allocates) = (false, false);
        let (state, in_loop, reserved) = (State::EMPTY, None, RegSet::EMPTY);
        let entry = &function.blocks[0];
        let is_exit = |edge: &Edge| {
            let makes_calls = || function.insts[function[edge.to].insts()].iter().any(|inst| inst.op == Op::Call);
            function.terminator(edge.to).op == Op::Return && !makes_calls()
        };
        let early_exit_at =
            if entry.edges().iter().any(is_exit) && entry.end < EARLY_EXIT_INSTS { entry.last() } else { 0 };
        Self {
            early_exit_at,
            function,
            demands,
            machine,
            liveness,
            states,
            moves,
            spilled,
            allocation,
            state,
            in_loop,
            reserved,
        }
    }

    pub fn into_buffers(self) -> Allocator {
        let Self { liveness, states, moves, spilled, allocation, .. } = self;
        Allocator { liveness, states, moves, spilled, allocation }
    }

    #[inline(never)]
    pub fn run(&mut self) {
        let function = self.function;
        for block in function.block_ids() {
            self.enter(block);
            let (entry, first_edit) = (self.state, self.allocation.edits.len());
            let range = function[block].insts();
            for ((at, inst), &demand) in range.clone().zip(&function.insts[range.clone()]).zip(&self.demands[range]) {
                if inst.op < Op::Param || self.plain_instruction(at, inst, demand) {
                    continue;
                }
                match inst.op {
                    Op::Param => self.parameter(at, inst.number()),
                    Op::Call => self.call(at, inst),
                    Op::Phi | Op::Jump => {}
                    _ => self.instruction(at, inst),
                }
            }
            self.states.push(BlockStates { entry, exit: self.state });
            let edits = first_edit..self.allocation.edits.len();
            self.allocation.blocks.push(BlockMoves { edits, ..BlockMoves::default() });
            if let Some(ended) = self.in_loop.filter(|around| around.latch == block) {
                self.forget_bystanders(ended);
            }
        }
    }

    pub fn range(&mut self, value: Value) -> &mut Range {
        &mut self.liveness.ranges[value.index()]
    }

    pub fn free(&self) -> RegSet {
        self.machine.allocatable - self.state.busy
    }

    pub fn occupy(&mut self, reg: Reg, value: Value) {
        self.state.busy.insert(reg);
        self.state.holders[reg.index()] = value;
        self.allocation.used.insert(reg);
        self.range(value).register = reg;
    }

    pub fn release(&mut self, reg: Reg) {
        self.state.busy.remove(reg);
    }

    /// Releasing a register does not tell its value, so what the value remembers is checked here.
    #[inline(always)]
    pub fn register_of(&self, value: Value) -> Option<Reg> {
        let reg = self.liveness.ranges[value.index()].register;
        self.state.holds(reg, value).then_some(reg)
    }

    /// Where `value` is when no register holds it. From now on it will be there.
    pub fn fallback(&mut self, value: Value) -> Location {
        if self.function.is_floating(value) {
            return Location::Constant(value);
        }
        if self.allocation.homes[value.index()] == Home::None {
            self.allocation.homes[value.index()] = Home::Slot(0);
            self.spilled.push(value);
        }
        Location::Spill(value)
    }

    fn parameter(&mut self, at: usize, number: u32) {
        match self.machine.arguments.get(number as usize) {
            Some(&reg) => {
                self.occupy(reg, Value::of(at));
                self.allocation.assignments[at].result = Some(reg);
            }
            None => self.allocation.homes[at] = Home::Incoming(number - self.machine.arguments.len() as u32),
        }
    }

    /// Deals with the usual case, in which there are one or two operands and registers hold them.
    #[inline(always)]
    fn plain_instruction(&mut self, at: usize, inst: &Inst, demand: Demand) -> bool {
        let is_plain = demand.clobbers.is_empty() & !matches!(inst.op, Op::Select | Op::Allocate);
        let Some(operands) = demand.pair().filter(|_| is_plain) else { return false };
        let values = operands.map(|operand| inst.args[operand]);
        let registers = values.map(|value| {
            let range = self.range(value);
            (range.register, std::mem::replace(&mut range.last_read, at as u32))
        });
        let [first, last] = registers.map(|(reg, _)| reg);
        if !(self.state.holds(first, values[0]) & self.state.holds(last, values[1])) {
            self.range(values[1]).last_read = registers[1].1;
            self.range(values[0]).last_read = registers[0].1;
            return false;
        }
        // What a terminator reads, its edges may still need.
        let dying = self.liveness.ranges[at].dying & u8::from(!inst.op.is_terminator()).wrapping_neg();
        let [in_first, in_last] = [first, last].map(|reg| RegSet::of(&[reg]));
        let freed = in_first.only_if(dying >> operands[0] & 1 != 0) | in_last.only_if(dying >> operands[1] & 1 != 0);
        self.state.busy = self.state.busy - freed;
        let result = self.define(at, [in_first.only_if(operands[0] == 0), in_last.only_if(inst.op.is_commutative())]);
        let assignment = &mut self.allocation.assignments[at];
        (assignment.operands[operands[0]], assignment.operands[operands[1]]) = (Some(first), Some(last));
        assignment.result = result;
        true
    }

    #[inline(never)]
    fn instruction(&mut self, at: usize, inst: &Inst) {
        self.allocation.allocates |= inst.op == Op::Allocate;
        let demand = self.demands[at];
        if !(demand.clobbers & self.state.busy).is_empty() {
            self.vacate(at, demand.clobbers, at as u32);
        }
        let (mut read, mut is_complete) = (Reads::default(), true);
        let dying = self.liveness.ranges[at].dying;
        for operand in demand.operands() {
            match self.register_of(inst.args[operand]) {
                Some(reg) => {
                    self.range(inst.args[operand]).last_read = at as u32;
                    read.note(operand, reg, dying);
                }
                None => is_complete = false,
            }
        }
        if !is_complete {
            self.reload_operands(at, inst, &mut read);
        }
        let busy = self.state.busy;
        // What a terminator reads, its edges may still need.
        self.state.busy = busy - read.dying.only_if(!inst.op.is_terminator());
        let [a, b, c, d] = read.registers;
        let overwritten =
            if inst.op == Op::Select { [d, c] } else { [a, select_unpredictable(inst.op.is_commutative(), b, None)] };
        let result = self.define(at, overwritten.map(RegSet::of_any));
        self.allocation.assignments[at] = Assignment { result, operands: read.registers, busy };
    }

    /// Finds a place for each operand that no register holds.
    fn reload_operands(&mut self, at: usize, inst: &Inst, read: &mut Reads) {
        let (demand, dying) = (self.demands[at], self.liveness.ranges[at].dying);
        for operand in demand.operands() {
            let value = inst.args[operand];
            if let Some(reg) = self.register_of(value) {
                read.note(operand, reg, dying);
                continue;
            }
            let (from, pinned) = (self.fallback(value), read.all | demand.clobbers);
            let is_required = demand.in_register >> operand & 1 != 0 || matches!(from, Location::Constant(_));
            let is_useful =
                dying >> operand & 1 == 0 && !(self.free() - pinned - self.range(value).clobbered).is_empty();
            if is_required || is_useful {
                let reg = self.pick_free(value, self.free() - pinned).unwrap_or_else(|| self.evict(at, pinned));
                self.occupy(reg, value);
                self.range(value).last_read = at as u32;
                self.edit(at, from, reg, value);
                read.note(operand, reg, dying);
            }
        }
    }

    fn edit(&mut self, at: usize, from: Location, to: Reg, value: Value) {
        let edit = Move { from, to: Location::Register(to), ty: self.function[value].ty };
        self.allocation.edits.push((at as u32, edit));
    }

    /// Picks the register for the result of instruction `at`, if it is needed.
    #[inline(always)]
    fn define(&mut self, at: usize, overwritten: [RegSet; 2]) -> Option<Reg> {
        let (value, free) = (Value::of(at), self.free());
        let Range { end, group, clobbered, .. } = *self.range(value);
        if end == 0 {
            return None;
        }
        // A way out before the frame is set up needs the registers that the caller owns left alone.
        let safe = free - clobbered.only_if(at >= self.early_exit_at);
        let preferred = self.liveness.ranges[group as usize].preferred;
        let choices =
            (preferred & safe).or((overwritten[0] & safe).or((overwritten[1] & safe).or(self.best_of(free, safe))));
        let reg = choices.first().unwrap_or_else(|| self.evict(at, RegSet::EMPTY));
        self.liveness.ranges[group as usize].preferred = preferred.or(RegSet::of(&[reg]));
        self.occupy(reg, value);
        Some(reg)
    }

    /// Moves the values that are needed at `needed_at` or later out of `clobbers`, to other registers while they last.
    fn vacate(&mut self, at: usize, clobbers: RegSet, needed_at: u32) {
        for reg in (clobbers & self.state.busy).iter() {
            let value = self.state.holders[reg.index()];
            self.release(reg);
            if self.range(value).end >= needed_at
                && !self.function.is_floating(value)
                && let Some(refuge) = self.pick_free(value, self.free() - clobbers)
            {
                self.occupy(refuge, value);
                self.range(value).last_read = at as u32;
                self.edit(at, Location::Register(reg), refuge, value);
            }
        }
    }

    #[inline(never)]
    fn call(&mut self, at: usize, inst: &Inst) {
        self.allocation.makes_calls = true;
        let (function, machine) = (self.function, self.machine);
        let arguments = function.list(inst).iter().enumerate().map(|(number, &argument)| {
            let in_stack = || Location::Outgoing((number - machine.arguments.len()) as u32);
            (argument, machine.arguments.get(number).map_or_else(in_stack, |&reg| Location::Register(reg)))
        });
        let callee = (self.demands[at].operands != 0).then_some((inst.args[0], Location::Register(machine.callee)));
        let mut dying = RegSet::EMPTY;
        for (value, to) in arguments.chain(callee) {
            if function.is_floating(value) {
                self.moves.add(Move { from: Location::Constant(value), to, ty: Type::I64 });
                continue;
            }
            let (register, range) = (self.register_of(value), self.range(value));
            range.last_read = at as u32;
            dying |= RegSet::of_any(register).only_if(range.end == at as u32);
            let from = register.map_or_else(|| self.fallback(value), Location::Register);
            self.moves.add(Move { from, to, ty: function[value].ty });
        }
        // The arguments are still where they were: a refuge is a register that held nothing.
        self.vacate(at, self.demands[at].clobbers, at as u32 + 1);
        self.state.busy = self.state.busy - dying;
        self.moves.sequence(machine.scratch, |step| self.allocation.edits.push((at as u32, step)));

        let stacked = inst.list().len().saturating_sub(machine.arguments.len());
        self.allocation.outgoing_count = self.allocation.outgoing_count.max(stacked as u32);
        self.allocation.assignments[at].result = self.define(at, [RegSet::EMPTY; 2]);
    }
}
