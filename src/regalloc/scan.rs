//! The forward sweep, inside blocks.

use super::allocation::BlockMoves;
use super::live_sets::LiveSets;
use super::liveness::Liveness;
use super::moves::ParallelMoves;
use super::state::{BlockStates, State};
use super::{Allocation, Allocator, Class, Demand, Effort, Home, Location, Machine, Move, Node, Reg, RegSet};
use crate::ir::{Block, BlockId, Edge, Function, Inst, Loop, Op, Value};

/// The registers of an instruction's operands whose values are needed no more.
#[derive(Clone, Copy)]
struct Dying {
    first: RegSet,
    all: RegSet,
}

#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub block_end: u32,
    /// A value whose range ends before here is dead once the block has ended.
    horizon: u32,
}

impl Limits {
    /// Whether no path needs a value again, after a use that is followed by one at `later`.
    #[inline(always)]
    fn is_last_use(self, node: &Node, later: u32) -> bool {
        (later >= self.block_end) & (node.end < self.horizon)
    }
}

pub struct Scan<'a> {
    pub function: &'a Function,
    pub nodes: &'a mut [Node],
    pub machine: Machine,
    pub liveness: &'a mut Liveness,
    pub live_sets: Option<LiveSets>,
    pub states: &'a mut [BlockStates],
    pub moves: &'a mut ParallelMoves,
    spilled: &'a mut Vec<Value>,
    pub invariants: &'a mut Vec<(Value, u32)>,
    pub allocation: &'a mut Allocation,
    pub state: State,
    /// By busy register, where the range of its value ends.
    pub ends: [u32; Reg::COUNT],
    pub block: BlockId,
    pub in_loop: Option<&'a Loop>,
    pub limits: Limits,
    /// The registers that cost no push and pop: the caller's, and those that have been used already.
    pub paid_for: RegSet,
    /// The registers that the current loop's header has filled, which new values had better leave alone.
    pub reserved: RegSet,
    /// The registers that a new value avoids if something is going to destroy them.
    heeded: RegSet,
    /// By block, whether no register may hold anything there. Empty for general registers.
    pub is_barred: Vec<bool>,
}

impl<'a> Scan<'a> {
    pub fn new(
        buffers: &'a mut Allocator,
        allocation: &'a mut Allocation,
        nodes: &'a mut [Node],
        function: &'a Function,
        machine: Machine,
    ) -> Self {
        let Allocator { liveness, states, moves, spilled, invariants } = buffers;
        if states.len() < function.blocks.len() {
            states.resize(function.blocks.len(), BlockStates { entry: State::EMPTY, exit: State::EMPTY });
        }
        let is_vector = machine.class == Class::Vector;
        Self {
            live_sets: if machine.effort == Effort::Most { LiveSets::compute(function, nodes) } else { None },
            block: BlockId(0),
            function,
            nodes,
            machine,
            liveness,
            states,
            moves,
            spilled,
            invariants,
            allocation,
            state: State::EMPTY,
            ends: [0; Reg::COUNT],
            in_loop: None,
            limits: Limits::default(),
            paid_for: machine.allocatable - machine.callee_saved,
            reserved: RegSet::EMPTY,
            heeded: RegSet::EMPTY,
            is_barred: if is_vector { super::vectors::unguarded_blocks(function) } else { Vec::new() },
        }
    }

    #[inline(never)]
    pub fn run(&mut self) {
        let function = self.function;
        if self.machine.class == Class::General {
            self.parameters();
        }
        // A way out before the frame is set up needs the registers that the caller owns left alone.
        let early_blocks = super::calls::early_blocks(function);
        for (id, block) in (0..).map(BlockId).zip(&function.blocks) {
            if id.0 != 0 {
                self.enter(id, block);
            }
            self.states[id.index()].entry = self.state;
            let resumes_at = |edge: &Edge| if edge.to > id { function[edge.to].start } else { block.end - 1 };
            let horizon = match block.edges() {
                [] => u32::MAX,
                [only] => resumes_at(only),
                [first, .., second] => resumes_at(first).min(resumes_at(second)),
            };
            self.limits = Limits { block_end: block.end, horizon };
            self.heeded = RegSet::ALL.only_if(id.0 >= early_blocks);
            let first_edit = self.allocation.edits.len() as u32;
            self.instructions(block);
            self.states[id.index()].exit = self.state;
            let edits = [first_edit, self.allocation.edits.len() as u32];
            self.allocation.blocks.push(BlockMoves { edits, ..BlockMoves::default() });
            if let Some(ended) = self.in_loop.filter(|around| around.latch == id) {
                self.forget_bystanders(ended);
            }
        }
        self.allocation.used = self.paid_for;
    }

    #[inline(always)]
    fn instructions(&mut self, block: &Block) {
        let (insts, last, mut next) = (&self.function.insts[..block.end as usize], block.last(), block.body as usize);
        while let Some(inst) = insts.get(next) {
            let (at, Node { demand, successor, .. }) = (next, self.nodes[next]);
            next = successor as usize;
            if inst.op <= Op::Phi {
                continue;
            }
            if !demand.clobbers.is_empty() || inst.op == Op::Select || inst.op == Op::Allocate {
                self.unusual_instruction(at, inst);
                continue;
            }
            let dying = self.read_operands(at, inst, demand);
            // A terminator frees no register, since its edges may still need what it reads.
            if at == last {
                break;
            }
            self.state.busy = self.state.busy - dying.all;
            self.define(at, if inst.op.is_commutative() { dying.all } else { dying.first });
        }
        self.pass_listed_uses(last);
    }

    #[inline(never)]
    fn unusual_instruction(&mut self, at: usize, inst: &Inst) {
        if inst.op == Op::Call && self.machine.class == Class::General {
            return self.call(at, inst);
        }
        self.allocation.allocates |= inst.op == Op::Allocate;
        let demand = self.nodes[at].demand;
        self.vacate(at, demand.clobbers, at as u32);
        let dying = self.read_operands(at, inst, demand);
        let assignment = &mut self.nodes[at].assignment;
        assignment.busy = self.state.busy;
        let arms = || RegSet::of_any(assignment.operands[2]) | RegSet::of_any(assignment.operands[3]);
        let overwritten = if inst.op == Op::Select { arms() } else { dying.first };
        self.state.busy = self.state.busy - dying.all;
        self.define(at, overwritten);
    }

    /// Brings the next uses up to date once the arguments of a call, or the inputs of phis, have been read.
    #[inline(always)]
    pub fn pass_listed_uses(&mut self, at: usize) {
        while let Some(passed) = self.liveness.listed_uses.pop_if(|listed| listed.position == at as u32) {
            self.nodes[passed.value.index()].next_use = passed.later;
        }
    }

    pub fn free(&self) -> RegSet {
        self.machine.allocatable - self.state.busy
    }

    #[inline(always)]
    pub fn occupy(&mut self, reg: Reg, value: Value) {
        self.state.busy |= RegSet::only(reg);
        self.paid_for |= RegSet::only(reg);
        self.state.holders[reg.index()] = value;
        self.note_holder(reg, value);
    }

    #[inline(always)]
    pub fn note_holder(&mut self, reg: Reg, value: Value) {
        let node = &mut self.nodes[value.index()];
        (node.register, self.ends[reg.index()]) = (reg, node.end);
    }

    pub fn release(&mut self, reg: Reg) {
        self.state.busy.remove(reg);
    }

    /// Releasing a register does not tell its value, so what the value remembers is checked here.
    #[inline(always)]
    pub fn register_of(&self, value: Value) -> Option<Reg> {
        let reg = self.nodes[value.index()].register;
        self.state.holds(reg, value).then_some(reg)
    }

    /// Where `value` is when no register holds it. From now on it will be there.
    pub fn fallback(&mut self, value: Value) -> Location {
        if self.function.is_floating(value) {
            return Location::Constant(value);
        }
        let home = &mut self.nodes[value.index()].home;
        if *home == Home::None {
            *home = Home::Slot(0);
            self.spilled.push(value);
        }
        Location::Spill(value)
    }

    #[inline(always)]
    fn read_operands(&mut self, at: usize, inst: &Inst, demand: Demand) -> Dying {
        self.read_held(at, inst, demand).unwrap_or_else(|| self.reload_operands(at, inst))
    }

    /// Fails if some operand is in no register.
    #[inline(always)]
    fn read_held(&mut self, at: usize, inst: &Inst, demand: Demand) -> Option<Dying> {
        let (nodes, state, limits) = (&mut *self.nodes, &self.state, self.limits);
        let first = read(nodes, state, limits, at, inst, demand, 0)?;
        let mut all = first | read(nodes, state, limits, at, inst, demand, 1)?;
        if demand.operands >= 0b100 {
            all |= read(nodes, state, limits, at, inst, demand, 2)? | read(nodes, state, limits, at, inst, demand, 3)?;
        }
        Some(Dying { first, all })
    }

    /// Finds a place for each operand, when some are in no register.
    #[inline(never)]
    fn reload_operands(&mut self, at: usize, inst: &Inst) -> Dying {
        let (demand, mut dying) = (self.nodes[at].demand, Dying { first: RegSet::EMPTY, all: RegSet::EMPTY });
        let held = demand.operands().map(|operand| RegSet::of_any(self.register_of(inst.operands()[operand])));
        let mut pinned = held.fold(demand.clobbers, |pinned, reg| pinned | reg);
        for operand in demand.operands() {
            let (value, later) = (inst.operands()[operand], self.nodes[at].later_uses[operand]);
            let dies = self.limits.is_last_use(&self.nodes[value.index()], later);
            self.nodes[value.index()].next_use = later;
            let reg = self.register_of(value).or_else(|| {
                let (from, choices) = (self.fallback(value), self.free() - pinned);
                let is_required = demand.in_register >> operand & 1 != 0 || matches!(from, Location::Constant(_));
                let is_useful = !dies && !(choices - self.nodes[value.index()].clobbered).is_empty();
                (is_required || is_useful).then(|| {
                    let reg = self.pick_free(value, choices).unwrap_or_else(|| self.evict(at, pinned));
                    self.fetch(at, from, reg, value);
                    reg
                })
            });
            self.nodes[at].assignment.operands[operand] = reg;
            if let Some(reg) = reg {
                pinned.insert(reg);
                self.nodes[value.index()].last_read = at as u32;
                dying.all |= RegSet::only(reg).only_if(dies);
                dying.first |= RegSet::only(reg).only_if(dies && operand == 0);
            }
        }
        dying
    }

    /// Moves `value` into a free register before instruction `at`.
    pub fn fetch(&mut self, at: usize, from: Location, to: Reg, value: Value) {
        self.occupy(to, value);
        let edit = Move { from, to: Location::Register(to), ty: self.function[value].ty };
        self.allocation.edits.push((at as u32, edit));
    }

    /// Picks the register for the result of instruction `at`, if it is needed. `overwritten` has those that the
    /// machine instruction would best leave it in.
    #[inline(always)]
    pub fn define(&mut self, at: usize, overwritten: RegSet) {
        let nodes = &mut *self.nodes;
        let Node { end, group, clobbered, .. } = nodes[at];
        if end == 0 {
            return;
        }
        let safe = self.machine.allocatable - (self.state.busy | clobbered & self.heeded);
        let preferred = &mut nodes[group as usize].preferred;
        let good = (safe & *preferred).or((safe & overwritten).or(safe & (self.paid_for - self.reserved)));
        let Some(reg) = good.first() else { return self.define_at_a_price(at, safe) };
        *preferred = preferred.or(RegSet::only(reg));
        (nodes[at].register, nodes[at].assignment.result) = (reg, Some(reg));
        (self.state.holders[reg.index()], self.ends[reg.index()]) = (Value::of(at), end);
        self.state.busy |= RegSet::only(reg);
    }

    #[inline(never)]
    fn define_at_a_price(&mut self, at: usize, safe: RegSet) {
        let reg = self.best_of(self.free(), safe).unwrap_or_else(|| self.evict(at, RegSet::EMPTY));
        let preferred = &mut self.nodes[self.nodes[at].group as usize].preferred;
        *preferred = preferred.or(RegSet::only(reg));
        self.occupy(reg, Value::of(at));
        self.nodes[at].assignment.result = Some(reg);
    }
}

/// Reads one operand if the instruction asks for it, and gives its register if it dies. Fails if it has none.
#[inline(always)]
fn read(
    nodes: &mut [Node],
    state: &State,
    limits: Limits,
    at: usize,
    inst: &Inst,
    demand: Demand,
    operand: usize,
) -> Option<RegSet> {
    if !demand.reads(operand) {
        return Some(RegSet::EMPTY);
    }
    let (value, later) = (inst.operands()[operand], nodes[at].later_uses[operand]);
    let node = &mut nodes[value.index()];
    let reg = Some(node.register).filter(|&reg| state.holds(reg, value))?;
    (node.next_use, node.last_read) = (later, at as u32);
    let dies = limits.is_last_use(node, later);
    nodes[at].assignment.operands[operand] = Some(reg);
    Some(RegSet::only(reg).only_if(dies))
}
