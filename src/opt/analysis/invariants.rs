//! Finds what a loop computes alike on every iteration, and may compute before the first.

use super::alias::Regions;
use super::induction::is_outside;
use crate::ir::{Edge, Function, Inst, LoopId, Op, Safety, Value};

/// Larger loops are left alone, which bounds the cost of looking at every level of a nest.
pub const LARGEST_LOOP: usize = 3000;
/// In a loop this small, even what runs on only some iterations is worth a register.
const SMALL_LOOP: usize = 200;
/// Each moved value competes for registers with the loop's own.
const MOST_MOVED: usize = 24;

/// What the instructions so far say about running the next one before the loop.
pub struct Walk {
    /// The first iteration is sure to get here, having shown nothing.
    pub is_certain: bool,
    /// Every iteration that goes on to another gets here.
    pub is_on_every_iteration: bool,
    /// The block leaves the function.
    is_leaving: bool,
}

impl Walk {
    /// Whether an instruction with invariant operands could run before the loop without a fault.
    pub fn permits(&self, function: &Function, inst: &Inst) -> bool {
        match inst.op {
            Op::Load | Op::Store => self.is_certain || inst.safety() != Safety::InPlace,
            Op::Div | Op::Rem => self.is_certain || function.constant(inst.right()).is_some(),
            Op::Check | Op::Pin => self.is_certain,
            op => op.is_arithmetic(),
        }
    }
}

/// Shows `visit` each instruction of a loop that is not yet `moved`, and moves those for which it says so.
pub fn walk(function: &Function, id: LoopId, moved: &mut [bool], mut visit: impl FnMut(Value, &Walk, &[bool]) -> bool) {
    let around = &function[id];
    let (mut state, mut furthest) =
        (Walk { is_certain: true, is_on_every_iteration: true, is_leaving: false }, around.header.index());
    let mut can_have_left = false;
    for index in around.blocks() {
        let block = &function.blocks[index];
        let stays = |edge: &&Edge| around.contains(edge.to);
        state.is_on_every_iteration = furthest == index;
        state.is_leaving = block.edge_count == 0;
        can_have_left |= block.in_loop != Some(id);
        for at in block.insts().filter(|&at| function.insts[at].op > Op::Phi) {
            let inst = &function.insts[at];
            state.is_certain = state.is_on_every_iteration && !can_have_left;
            moved[at] = moved[at] || visit(Value::of(at), &state, moved);
            if !moved[at] && matches!(inst.op, Op::Check | Op::Call | Op::Allocate) {
                can_have_left = true;
            }
        }
        can_have_left |= state.is_leaving || block.edges().iter().any(|edge| !stays(&edge));
        furthest = block.edges().iter().filter(stays).map(|edge| edge.to.index()).fold(furthest, usize::max);
    }
}

pub fn is_invariant(function: &Function, id: LoopId, moved: &[bool], value: Value) -> bool {
    is_outside(function, &function[id], value) || moved[value.index()]
}

/// Marks what should move out of a loop that writes `writes`, and gives it in order. If `tests_checks`, the caller can
/// move any check, because it has another copy of the loop for when one fails.
pub fn choose(function: &Function, id: LoopId, writes: Regions, tests_checks: bool, moved: &mut [bool]) -> Vec<Value> {
    let (mut chosen, size) = (Vec::new(), function[id].insts().len());
    if size > LARGEST_LOOP {
        return chosen;
    }
    walk(function, id, moved, |value, state, moved| {
        let inst = &function[value];
        let is_possible = match inst.op {
            // It runs at most once, perhaps after a store that `writes` leaves out.
            _ if state.is_leaving => false,
            Op::Check if tests_checks => true,
            Op::Load if writes.contains(inst.region) => false,
            // A comparison is cheaper to make again than to keep.
            Op::Store | Op::Compare => false,
            _ => state.permits(function, inst),
        };
        let is_wanted = (state.is_on_every_iteration || size <= SMALL_LOOP) && chosen.len() < MOST_MOVED;
        let moves = is_possible
            && is_wanted
            && inst.operands().iter().all(|&operand| is_invariant(function, id, moved, operand));
        chosen.extend(moves.then_some(value));
        moves
    });
    chosen
}
