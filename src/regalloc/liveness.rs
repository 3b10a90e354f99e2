//! Live ranges, uses and hints, from one backward sweep.
//!
//! A position is an instruction's index. Loops are contiguous, so a value that is used in a loop and defined before
//! it is simply live to the loop's end, and no fixed point is needed (Schwarz, Kamm and Engelke, "TPDE", 2025).
//!
//! The sweep meets every use of a value before its definition, which is just what instruction selection wants to know.
//! So selection needs no sweep of its own, and no counts.

use std::hint::select_unpredictable;

use super::allocation::NEVER;
use super::clobbers::Clobbers;
use super::{Class, Demand, Machine, Node, RegSet};
use crate::ir::{Block, Definitions, Function, Inst, Loop, Op, Value};

/// Says what each instruction asks for, from the last to the first.
pub trait Select {
    /// Whether to delete each instruction that has no effect, and that nothing reads.
    const DROPS_UNUSED: bool;

    /// May rewrite the instruction that `sweep` has come to. Tells `sweep` of each operand that it then reads.
    fn select(&mut self, sweep: &mut Sweep) -> Demand;
}

/// Instructions that have been selected already.
impl Select for Vec<Demand> {
    const DROPS_UNUSED: bool = false;

    fn select(&mut self, sweep: &mut Sweep) -> Demand {
        let demand = self[sweep.at];
        if demand.reads(0) && sweep.inst().op.is_binary() {
            sweep.overwrite(sweep.inst().left());
        }
        (0..4).rev().filter(|&operand| demand.reads(operand)).for_each(|operand| _ = sweep.read(operand));
        demand
    }
}

/// The backward sweep, as it stands at one instruction.
pub struct Sweep<'a> {
    pub insts: &'a mut [Inst],
    nodes: &'a mut [Node],
    pub at: usize,
    pub block_start: usize,
    /// Where the innermost loop starts, or 0.
    loop_start: usize,
}

impl Sweep<'_> {
    #[inline(always)]
    pub fn inst(&self) -> &Inst {
        &self.insts[self.at]
    }

    /// Hands a copy to a function that is not inlined, so that the sweep itself can stay in registers.
    #[inline(always)]
    pub fn aside<T>(&mut self, rare: impl FnOnce(&mut Sweep) -> T) -> T {
        rare(&mut Sweep { insts: self.insts, nodes: self.nodes, ..*self })
    }

    /// Whether a later instruction reads the result of instruction `index`.
    #[inline(always)]
    pub fn is_read_later(&self, index: usize) -> bool {
        self.nodes[index].end != 0
    }

    /// Notes that the instruction reads an operand, unless that is inline, and gives its bit of a [`Demand`]'s mask.
    /// The last operand must come first.
    #[inline(always)]
    pub fn read(&mut self, operand: usize) -> u8 {
        let index = self.inst().operands()[operand].index_or(usize::MAX);
        let Some(later) = self.nodes.get_mut(index).map(|node| node.add_use(self.at)) else { return 0 };
        self.nodes[self.at].later_uses[operand] = later;
        1 << operand
    }

    /// Notes that two-address code is going to overwrite `value`, which has yet to be read.
    #[inline(always)]
    pub fn overwrite(&mut self, value: Value) {
        let group = self.nodes[self.at].group;
        if let Some(node) = self.nodes.get_mut(value.index_or(usize::MAX)) {
            node.group = select_unpredictable((node.end == 0) & (value.index() >= self.loop_start), group, node.group);
        }
    }

    /// Notes that all of the register of `value` matters, whatever its type. It does for a phi's input.
    #[inline(always)]
    pub fn read_whole(&mut self, value: Value) {
        if let Some(node) = self.nodes.get_mut(value.index_or(usize::MAX)) {
            node.is_read_whole = true;
        }
    }

    pub fn is_read_whole(&self) -> bool {
        self.nodes[self.at].is_read_whole
    }
}

/// A use by a phi or as an argument, for which a node has no room.
#[derive(Clone, Copy)]
pub struct ListedUse {
    pub position: u32,
    pub value: Value,
    pub later: u32,
}

#[derive(Default)]
pub struct Liveness {
    /// The earliest is on top.
    pub listed_uses: Vec<ListedUse>,
    /// By loop, the registers that something in it destroys.
    pub loop_clobbers: Vec<RegSet>,
    clobbers: Clobbers,
    /// Where the nearest loop ahead starts.
    next_loop: u32,
}

impl Liveness {
    /// Leaves a node for each instruction at the start of `nodes`, and gives those.
    #[inline(never)]
    pub fn compute<'a>(
        &mut self,
        function: &mut Function,
        selector: &mut impl Select,
        machine: &Machine,
        nodes: &'a mut Vec<Node>,
    ) -> &'a mut [Node] {
        if nodes.len() < function.insts.len() {
            nodes.resize(function.insts.len(), Node::default());
        }
        let nodes = &mut nodes[..function.insts.len()];
        (0..).zip(&mut *nodes).for_each(|(index, node)| node.reset(index));
        self.listed_uses.clear();
        self.loop_clobbers.resize(function.loops.len(), RegSet::EMPTY);
        self.clobbers.reset();
        self.next_loop = u32::MAX;
        for index in (0..function.blocks.len()).rev() {
            let block = &function.blocks[index];
            for edge in block.edges() {
                let target = &function[edge.to];
                if target.has_phis() {
                    self.note_phi_inputs(function, nodes, block, target, edge.slot as usize, machine.class);
                }
            }
            let around = block.in_loop.map(|id| &function.loops[id.0 as usize]);
            let context = Context { lists: &function.lists, loops: &function.loops, machine, block, around };
            self.block(&mut function.insts, nodes, selector, &context);
            if let Some((id, around)) = block.in_loop.zip(around).filter(|(_, around)| around.start == block.start) {
                self.loop_clobbers[id.0 as usize] = self.clobbers.before(around.end);
                self.next_loop = around.start;
            }
        }
        nodes
    }

    #[inline(never)]
    fn block<S: Select>(&mut self, insts: &mut [Inst], nodes: &mut [Node], selector: &mut S, context: &Context) {
        let (nodes, block_start) = (&mut nodes[..insts.len()], context.block.start as usize);
        let loop_start = context.around.map_or(0, |around| around.start as usize);
        let mut successor = context.block.end;
        for at in (block_start..insts.len().min(context.block.end as usize)).rev() {
            let (op, node) = (insts[at].op, &mut nodes[at]);
            node.successor = successor;
            if node.end != 0 {
                if node.end >= self.next_loop || op < Op::Param && !context.loops.is_empty() {
                    // A floating value counts as made before every loop.
                    node.end = end_of_loops(context.loops, if op < Op::Param { 0 } else { at as u32 }, node.end);
                }
                let (clobbered, group) = (self.clobbers.before(node.end), node.group as usize);
                node.clobbered |= clobbered;
                nodes[group.min(at)].clobbered |= clobbered;
            } else if S::DROPS_UNUSED && !op.has_effect() {
                // A floating value may be part of an address, which does not count as a read.
                if op >= Op::Param {
                    insts[at] = Inst::NOP;
                }
                continue;
            }
            successor = if op < Op::Param { successor } else { at as u32 };
            let demand = selector.select(&mut Sweep { insts, nodes, at, block_start, loop_start });
            nodes[at].demand = demand;
            if !demand.clobbers.is_empty() {
                self.note_clobbers(insts, nodes, at, context);
            }
        }
    }

    #[inline(always)]
    fn note_phi_inputs(
        &mut self,
        function: &Function,
        nodes: &mut [Node],
        from: &Block,
        to: &Block,
        slot: usize,
        class: Class,
    ) {
        for (phi, inst) in class.phis(function, to) {
            let input = function.lists[inst.list_start() + slot];
            if function.is_floating(input) {
                continue;
            }
            let Node { group, clobbered, .. } = nodes[phi.index()];
            let node = self.note_listed_use(nodes, input, from.last());
            node.is_read_whole = true;
            if to.start <= from.start {
                node.group = phi.index() as u32;
            } else if node.group == input.index() as u32 {
                node.group = group;
                // What is made for the phi had better be made where the phi can stay.
                node.clobbered |= clobbered.only_if(node.end == from.end - 1);
            }
        }
    }

    #[inline(never)]
    fn note_clobbers(&mut self, insts: &[Inst], nodes: &mut [Node], at: usize, context: &Context) {
        let inst = &insts[at];
        // Outside calls, even an operand that dies here has to keep clear.
        self.clobbers.note(nodes[at].demand.clobbers, (at as u32).saturating_sub(u32::from(inst.op != Op::Call)));
        if inst.op == Op::Call && context.machine.class != Class::Vector {
            for (number, &argument) in context.lists[inst.list()].iter().enumerate() {
                if !insts.is_floating(argument) {
                    let node = self.note_listed_use(nodes, argument, at);
                    if let Some(&reg) = context.machine.arguments.get(number).filter(|_| node.end == at as u32) {
                        node.preferred = RegSet::only(reg);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn note_listed_use<'a>(&mut self, nodes: &'a mut [Node], value: Value, at: usize) -> &'a mut Node {
        let node = &mut nodes[value.index()];
        self.listed_uses.push(ListedUse { position: at as u32, value, later: node.add_use(at) });
        node
    }
}

/// What the sweep through one block seldom needs.
struct Context<'a> {
    lists: &'a [Value],
    loops: &'a [Loop],
    machine: &'a Machine,
    block: &'a Block,
    around: Option<&'a Loop>,
}

impl Node {
    /// Forgets what is read before it is written.
    #[inline(always)]
    fn reset(&mut self, index: u32) {
        (self.assignment, self.home, self.demand) = Default::default();
        (self.end, self.next_use, self.last_read, self.group) = (0, NEVER, 0, index);
        (self.preferred, self.clobbered, self.is_read_whole) = (RegSet::EMPTY, RegSet::EMPTY, false);
    }

    /// Puts a use before all that are known, and gives the one that was first.
    #[inline(always)]
    fn add_use(&mut self, at: usize) -> u32 {
        self.end = self.end.max(at as u32);
        std::mem::replace(&mut self.next_use, at as u32)
    }
}

/// Stretches a range to the end of each loop that it enters.
#[inline(never)]
fn end_of_loops(loops: &[Loop], made_at: u32, last_use: u32) -> u32 {
    let latest = loops[..loops.partition_point(|each| each.start <= last_use)].last();
    let around = std::iter::successors(latest, |inner| inner.parent.map(|id| &loops[id.0 as usize]));
    around.take_while(|each| made_at < each.start).fold(last_use, |end, each| end.max(each.end - 1))
}
