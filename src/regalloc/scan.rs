//! The forward sweep, inside blocks.

use std::hint::select_unpredictable;

use super::liveness::{Liveness, Range};
use super::moves::ParallelMoves;
use super::state::{BlockStates, State};
use super::{Allocation, Allocator, Assignment, BlockMoves, Class, Demand, Home, Location, Machine, Move, Reg, RegSet};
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
    fn note(&mut self, operand: usize, reg: Reg, dies: bool) {
        self.registers[operand] = Some(reg);
        self.all |= RegSet::only(reg);
        self.dying |= RegSet::only(reg).only_if(dies);
    }
}

pub struct Scan<'a> {
    pub function: &'a Function,
    pub demands: &'a [Demand],
    pub machine: Machine,
    pub liveness: &'a mut Liveness,
    pub states: &'a mut Vec<BlockStates>,
    pub moves: &'a mut ParallelMoves,
    spilled: &'a mut Vec<Value>,
    pub allocation: &'a mut Allocation,
    pub state: State,
    /// By busy register, where the range of its value ends.
    pub ends: [u32; Reg::COUNT],
    pub in_loop: Option<&'a Loop>,
    /// The registers that the current loop's header has filled, which new values had better leave alone.
    pub reserved: RegSet,
    /// The end of the first block if the function can return straight from it, and else 0.
    pub early_exit_at: usize,
    /// By block, whether no register may hold anything there. Empty for general registers.
    pub is_barred: Vec<bool>,
}

/// An exit after more instructions than this is not early.
const EARLY_EXIT_INSTS: u32 = 24;

impl<'a> Scan<'a> {
    pub fn new(
        buffers: &'a mut Allocator,
        allocation: &'a mut Allocation,
        function: &'a Function,
        demands: &'a [Demand],
        machine: Machine,
    ) -> Self {
        let Allocator { liveness, states, moves, spilled } = buffers;
        states.clear();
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
            is_barred: if machine.class == Class::Vector {
                super::vectors::unguarded_blocks(function)
            } else {
                Vec::new()
            },
            function,
            demands,
            machine,
            liveness,
            states,
            moves,
            spilled,
            allocation,
            state,
            ends: [0; Reg::COUNT],
            in_loop,
            reserved,
        }
    }

    #[inline(never)]
    pub fn run(&mut self) {
        let function = self.function;
        for block in function.block_ids() {
            self.enter(block);
            self.states.push(BlockStates { entry: self.state, exit: State::EMPTY });
            let first_edit = self.allocation.edits.len();
            let (mut next, last) = (function[block].start as usize, function[block].last());
            while let Some(at) = self.plain_instructions(next..last) {
                let inst = &function.insts[at];
                match inst.op {
                    _ if self.machine.class == Class::Vector => self.instruction(at, inst),
                    Op::Param => self.parameter(at, inst.number()),
                    Op::Call => self.call(at, inst),
                    Op::Load if self.demands[at].operands == 0 => self.without_operands(at),
                    _ => self.instruction(at, inst),
                }
                next = at + 1;
            }
            self.terminator(last);
            self.states[block.index()].exit = self.state;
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
        self.note_holder(reg, value);
    }

    #[inline(always)]
    pub fn note_holder(&mut self, reg: Reg, value: Value) {
        let range = &mut self.liveness.ranges[value.index()];
        (range.register, self.ends[reg.index()]) = (reg, range.end);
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

    #[inline(never)]
    fn without_operands(&mut self, at: usize) {
        self.allocation.assignments[at].result = self.define(at, [RegSet::EMPTY; 2]);
    }

    /// It frees no register, since its edges may still need what it reads.
    #[inline(always)]
    fn terminator(&mut self, at: usize) {
        if self.demands[at].operands != 0 {
            self.allocation.assignments[at].operands = self.read_operands(at, &self.function.insts[at]).registers;
        }
    }

    #[inline(never)]
    pub(super) fn instruction(&mut self, at: usize, inst: &Inst) {
        self.allocation.allocates |= inst.op == Op::Allocate;
        let demand = self.demands[at];
        if !(demand.clobbers & self.state.busy).is_empty() {
            self.vacate(at, demand.clobbers, at as u32);
        }
        let (read, busy) = (self.read_operands(at, inst), self.state.busy);
        self.state.busy = busy - read.dying;
        let [a, b, c, d] = read.registers;
        let overwritten =
            if inst.op == Op::Select { [d, c] } else { [a, select_unpredictable(inst.op.is_commutative(), b, None)] };
        let result = self.define(at, overwritten.map(RegSet::of_any));
        self.allocation.assignments[at] = Assignment { result, operands: read.registers, busy };
    }

    #[inline(always)]
    fn read_operands(&mut self, at: usize, inst: &Inst) -> Reads {
        let (mut read, mut is_complete) = (Reads::default(), true);
        let dying = self.liveness.ranges[at].dying;
        for operand in self.demands[at].operands() {
            match self.register_of(inst.args[operand]) {
                Some(reg) => {
                    self.range(inst.args[operand]).last_read = at as u32;
                    read.note(operand, reg, dying[operand]);
                }
                None => is_complete = false,
            }
        }
        if !is_complete {
            self.reload_operands(at, inst, &mut read);
        }
        read
    }

    /// Finds a place for each operand that no register holds.
    #[inline(never)]
    fn reload_operands(&mut self, at: usize, inst: &Inst, read: &mut Reads) {
        let (demand, dying) = (self.demands[at], self.liveness.ranges[at].dying);
        for operand in demand.operands() {
            let value = inst.args[operand];
            if let Some(reg) = self.register_of(value) {
                read.note(operand, reg, dying[operand]);
                continue;
            }
            let (from, pinned) = (self.fallback(value), read.all | demand.clobbers);
            let is_required = demand.in_register >> operand & 1 != 0 || matches!(from, Location::Constant(_));
            let is_useful = !dying[operand] && !(self.free() - pinned - self.range(value).clobbered).is_empty();
            if is_required || is_useful {
                let reg = self.pick_free(value, self.free() - pinned).unwrap_or_else(|| self.evict(at, pinned));
                self.occupy(reg, value);
                self.range(value).last_read = at as u32;
                self.edit(at, from, reg, value);
                read.note(operand, reg, dying[operand]);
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
        let reg = safe.first_among([preferred, overwritten[0], overwritten[1], self.cheap()]);
        let reg = reg.or_else(|| self.best_of(free, safe)).unwrap_or_else(|| self.evict(at, RegSet::EMPTY));
        self.liveness.ranges[group as usize].preferred = preferred.or(RegSet::only(reg));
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
