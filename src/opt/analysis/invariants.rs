//! Finds what a loop computes alike in every iteration, and may compute before the first.

use super::alias::{Regions, are_in_different_objects, object_and_offset};
use super::effects::is_harmless;
use crate::ir::{Edge, Function, Inst, Loop, LoopId, Op, Safety, Trap, Value};

/// Larger loops are left alone, which bounds the cost of looking at every level of a nest.
pub const LARGEST_LOOP: usize = 3000;

/// Each pair of objects takes a test.
const MOST_DISTINCT: usize = 6;

pub fn is_outside(function: &Function, around: &Loop, value: Value) -> bool {
    function.is_floating(value) || value.index() < around.start as usize
}

/// Whether a loop reaches memory through a pointer that it gets itself. A load that runs where the program would not
/// have run it may give junk, and no access must follow that.
pub fn follows_pointers(function: &Function, id: LoopId) -> bool {
    let around = &function[id];
    function.insts[around.insts()]
        .iter()
        .any(|inst| inst.has_memory() && !is_outside(function, around, inst.memory().base))
}

/// What the instructions so far say about running the next one before the loop.
pub struct Walk {
    /// The first iteration is sure to get here, having shown nothing.
    pub is_certain: bool,
    /// Every iteration that goes on to another gets here.
    pub is_on_every_iteration: bool,
    /// The block leaves the function.
    pub is_leaving: bool,
}

impl Walk {
    /// Whether an instruction with invariant operands could run before the loop without a fault.
    pub fn permits(&self, function: &Function, inst: &Inst) -> bool {
        match inst.op {
            // It must stay behind the test of the processor.
            _ if inst.involves_vectors() => false,
            Op::Load | Op::Store => self.is_certain || inst.safety() != Safety::InPlace,
            op if op.is_division() => self.is_certain || function.constant(inst.right()).is_some(),
            Op::Check | Op::Pin => self.is_certain,
            op => op.is_arithmetic(),
        }
    }
}

/// Shows `visit` each instruction of a loop but its phis. It answers whether the instruction moves out of the loop.
pub fn walk(function: &Function, id: LoopId, mut visit: impl FnMut(Value, &Walk) -> bool) {
    let around = &function[id];
    let mut state = Walk { is_certain: true, is_on_every_iteration: true, is_leaving: false };
    let (mut furthest, mut can_have_left) = (around.header.index(), false);
    for index in around.blocks() {
        let block = &function.blocks[index];
        let stays = |edge: &&Edge| around.contains(edge.to);
        state.is_on_every_iteration = furthest == index;
        state.is_leaving = block.edge_count == 0;
        can_have_left |= block.in_loop != Some(id);
        for at in block.insts().filter(|&at| function.insts[at].op > Op::Phi) {
            state.is_certain = state.is_on_every_iteration && !can_have_left;
            let moves = visit(Value::of(at), &state);
            can_have_left |= !moves && matches!(function.insts[at].op, Op::Check | Op::Call | Op::Allocate);
        }
        can_have_left |= state.is_leaving || block.edges().iter().any(|edge| !stays(&edge));
        furthest = block.edges().iter().filter(stays).map(|edge| edge.to.index()).fold(furthest, usize::max);
    }
}

/// The values that are the same throughout a loop, and can be had in front of it.
#[derive(Clone)]
pub struct Invariants {
    start: usize,
    /// By instruction of the loop.
    is_invariant: Vec<bool>,
    /// Those that stand in the loop, in order.
    pub inside: Vec<Value>,
    /// Objects that must differ, because the loop writes to one and a load from the other is among the invariants.
    pub distinct_objects: Vec<[Value; 2]>,
}

impl Invariants {
    /// Those that take only arithmetic.
    pub fn of(function: &Function, id: LoopId) -> Self {
        Self::find(function, id, |inst, _| is_harmless(inst))
    }

    /// Also the loads of what the loop does not write, and the checks. They are for a fast path, which is taken only
    /// if the checks would pass and the objects are distinct.
    pub fn behind_tests(function: &Function, id: LoopId, writes: Regions) -> Self {
        let certain = Self::with_loads(function, id, |load| !writes.contains(load.region));
        let body = &function.insts[function[id].insts()];
        let is_exposed = |inst: &&Inst| inst.op == Op::Load && writes.contains(inst.region);
        let has_candidate = body
            .iter()
            .filter(is_exposed)
            .any(|load| certain.contains(load.memory().base) && certain.contains(load.memory().index));
        if !has_candidate || body.iter().any(|inst| matches!(inst.op, Op::Call | Op::MaskedStore)) {
            return certain;
        }
        let object = |inst: &Inst| object_and_offset(function, inst.memory()).0;
        let rivals = |load: Inst| {
            body.iter().filter(move |inst| {
                inst.op == Op::Store && !are_in_different_objects(function, inst.memory(), load.memory())
            })
        };
        let may_be_apart = |load: &Inst| {
            !writes.contains(load.region)
                || rivals(*load).all(|store| certain.contains(object(store)) && object(store) != object(load))
        };
        let mut hopeful = Self::with_loads(function, id, may_be_apart);
        for load in hopeful.inside.iter().map(|&value| &function[value]).filter(is_exposed) {
            hopeful.distinct_objects.extend(rivals(*load).map(|store| [object(load), object(store)]));
        }
        hopeful.distinct_objects.sort_unstable();
        hopeful.distinct_objects.dedup();
        if hopeful.distinct_objects.len() <= MOST_DISTINCT { hopeful } else { certain }
    }

    fn with_loads(function: &Function, id: LoopId, is_unchanged: impl Fn(&Inst) -> bool) -> Self {
        let mut divisors = Vec::new();
        Self::find(function, id, |inst, state| match inst.op {
            // It runs at most once, perhaps after a store that `writes` leaves out.
            _ if state.is_leaving => false,
            Op::Check => {
                divisors.extend((inst.trap == Trap::DivisionByZero).then_some(inst.left()));
                true
            }
            Op::Load if !is_unchanged(inst) => false,
            Op::Store => false,
            op => state.permits(function, inst) || (op.is_division() && divisors.contains(&inst.right())),
        })
    }

    fn find(function: &Function, id: LoopId, mut can_move: impl FnMut(&Inst, &Walk) -> bool) -> Self {
        let insts = function[id].insts();
        let is_invariant =
            function.insts[insts.clone()].iter().map(|inst| inst.op == Op::Nop || inst.op.is_floating()).collect();
        let mut found = Self { start: insts.start, is_invariant, inside: Vec::new(), distinct_objects: Vec::new() };
        walk(function, id, |value, state| {
            let inst = &function[value];
            let moves = inst.operands().iter().all(|&operand| found.contains(operand)) && can_move(inst, state);
            found.is_invariant[value.index() - found.start] = moves;
            found.inside.extend(moves.then_some(value));
            moves
        });
        found
    }

    pub fn contains(&self, value: Value) -> bool {
        !value.is_inst() || value.index().checked_sub(self.start).is_none_or(|at| self.is_invariant[at])
    }
}
