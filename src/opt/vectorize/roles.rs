//! What each phi of a loop does, which decides how vectors can carry it.

use std::collections::BTreeSet;

use super::nest::Nest;
use crate::ir::{Op, Value};
use crate::opt::analysis::evolution::{Evolution, Polynomial};
use crate::opt::analysis::reductions::Reduction;

/// How many selects and joins deep a phi may be handed on.
const DEPTH: u32 = 5;

pub enum Role {
    /// It gains this invariant step with each iteration.
    Induction(Polynomial),
    Reduction(Reduction),
    /// It is what some other value was one iteration earlier, and is used only after that value.
    Delay,
    /// It changes only under a condition, as the place of a minimum does. A step in which it would change bails out.
    Steady,
}

impl Role {
    pub fn of(evolution: &mut Evolution, nest: &Nest, phi: Value) -> Option<Self> {
        let (function, next) = (nest.function, nest.function.phi_input(phi, 1));
        if let Some(linear) = evolution.linear(phi) {
            return Some(Self::Induction(linear.step));
        }
        match Reduction::of(function, evolution.id, phi) {
            Some(reduction) => Some(Self::Reduction(reduction)),
            None if nest.has_inner_loops() => None,
            None if hands_on(nest, phi, next) => Some(Self::Steady),
            None => is_delay(evolution, phi, next).then_some(Self::Delay),
        }
    }
}

fn is_delay(evolution: &Evolution, phi: Value, next: Value) -> bool {
    let (function, around) = (evolution.function, &evolution.function[evolution.id]);
    let mut is_used_early = evolution.invariants.contains(next) || next.index() < function[around.header].body as usize;
    for at in around.insts().take_while(|&at| !is_used_early && at <= next.index()).collect::<Vec<_>>() {
        function.for_each_operand(&function.insts[at], |operand| is_used_early |= operand == phi);
    }
    !is_used_early
}

/// Whether `value` is the loop's `phi` on some path through the selects and the joins that it comes from.
pub fn hands_on(nest: &Nest, phi: Value, value: Value) -> bool {
    hands_on_within(nest, phi, value, DEPTH)
}

fn hands_on_within(nest: &Nest, phi: Value, value: Value, depth: u32) -> bool {
    value == phi
        || depth > 0
            && choices(nest, phi, value).into_iter().any(|choice| hands_on_within(nest, phi, choice, depth - 1))
}

/// What a select or a join in the loop of `phi` chooses between.
pub fn choices(nest: &Nest, phi: Value, value: Value) -> Vec<Value> {
    let function = nest.function;
    match (value.is_inst() && value.index() >= function[function.block_of(phi)].body as usize).then(|| &function[value])
    {
        Some(inst) if inst.op == Op::Select => inst.arms().into(),
        Some(inst) if inst.op == Op::Phi => {
            nest.inputs(value).map(|(input, _)| input).collect::<BTreeSet<_>>().into_iter().collect()
        }
        _ => Vec::new(),
    }
}
