//! The calling convention's part in the forward sweep: parameters, arguments, and what a call destroys.

use super::scan::Scan;
use super::{Home, Location, Move, RegSet};
use crate::ir::{Block, Function, Inst, Op, Type, Value};

/// An exit after more instructions than this is not early.
const EARLY_EXIT_INSTS: u32 = 32;

/// How many of the first blocks lie before a return that makes no call.
pub fn early_blocks(function: &Function) -> u32 {
    if function.blocks.len() < 3 {
        return 0;
    }
    let is_light =
        |block: &Block| block.in_loop.is_none() && function.insts[block.insts()].iter().all(|inst| inst.op != Op::Call);
    let is_exit =
        |block: &Block| block.edge_count == 0 && function.insts[block.last()].op == Op::Return && is_light(block);
    let leading = function.blocks.iter().take_while(|block| block.end < EARLY_EXIT_INSTS && is_light(block));
    let before_exits =
        (1..).zip(leading).filter(|(_, block)| block.edges().iter().any(|edge| is_exit(&function[edge.to])));
    before_exits.last().map_or(0, |(count, _)| count)
}

impl Scan<'_> {
    pub(super) fn parameters(&mut self) {
        let leading = self.function.insts.iter().take_while(|inst| matches!(inst.op, Op::Param | Op::Nop));
        for (at, parameter) in leading.enumerate().filter(|(_, inst)| inst.op == Op::Param) {
            match self.machine.arguments.get(parameter.number() as usize) {
                Some(&reg) => {
                    self.occupy(reg, Value::of(at));
                    self.nodes[at].assignment.result = Some(reg);
                }
                None => self.nodes[at].home = Home::Incoming(parameter.number() - self.machine.arguments.len() as u32),
            }
        }
    }

    /// Moves the values that are needed at `needed_at` or later out of `clobbers`, to other registers while they last.
    #[inline(always)]
    pub(super) fn vacate(&mut self, at: usize, clobbers: RegSet, needed_at: u32) {
        for reg in (clobbers & self.state.busy).iter() {
            let value = self.state.holders[reg.index()];
            self.release(reg);
            if self.ends[reg.index()] >= needed_at
                && !self.function.is_floating(value)
                && self.is_needed_on_this_path(value)
                && let Some(refuge) = self.pick_free(value, self.free() - clobbers)
            {
                self.fetch(at, Location::Register(reg), refuge, value);
                self.nodes[value.index()].last_read = at as u32;
            }
        }
    }

    fn is_needed_on_this_path(&self, value: Value) -> bool {
        self.nodes[value.index()].next_use < self.limits.block_end
            || self.live_sets.as_ref().is_none_or(|sets| sets.is_live_out(self.block, value))
    }

    #[inline(never)]
    pub(super) fn call(&mut self, at: usize, inst: &Inst) {
        self.allocation.makes_calls = true;
        let (arguments, demand) = (self.function.list(inst), self.nodes[at].demand);
        let mut dying = RegSet::EMPTY;
        for (number, &argument) in arguments.iter().enumerate() {
            let in_stack = || Location::Outgoing((number - self.machine.arguments.len()) as u32);
            let to = self.machine.arguments.get(number).map_or_else(in_stack, |&reg| Location::Register(reg));
            dying |= self.pass(at, argument, to);
        }
        self.pass_listed_uses(at);
        if demand.reads(0) {
            dying |= self.pass(at, inst.callee(), Location::Register(self.machine.callee));
            self.nodes[inst.callee().index()].next_use = self.nodes[at].later_uses[0];
        }
        // The arguments are still where they were: a refuge is a register that held nothing.
        self.vacate(at, demand.clobbers, at as u32 + 1);
        self.state.busy = self.state.busy - dying;
        self.moves.sequence(self.machine.scratch, |step| self.allocation.edits.push((at as u32, step)));

        let stacked = arguments.len().saturating_sub(self.machine.arguments.len());
        self.allocation.outgoing_count = self.allocation.outgoing_count.max(stacked as u32);
        self.define(at, RegSet::EMPTY);
    }

    /// Has `value` moved to where the call at `at` wants it, and gives its register if nothing needs that afterwards.
    #[inline(always)]
    fn pass(&mut self, at: usize, value: Value, to: Location) -> RegSet {
        if self.function.is_floating(value) {
            self.moves.add(Move { from: Location::Constant(value), to, ty: Type::I64 });
            return RegSet::EMPTY;
        }
        let (register, node) = (self.register_of(value), &mut self.nodes[value.index()]);
        node.last_read = at as u32;
        let dying = RegSet::of_any(register).only_if(node.end == at as u32);
        let from = register.map_or_else(|| self.fallback(value), Location::Register);
        self.moves.add(Move { from, to, ty: self.function[value].ty });
        dying
    }
}
