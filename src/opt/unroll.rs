//! Replaces a small loop that has a few turns with a copy of its body for each.

use super::Facts;
use super::counter::{Counter, is_outside};
use super::escapes::Escapes;
use super::rewrite::{Changes, Copier, Unchanged};
use super::workshop::Workshop;
use crate::ir::{Function, LoopId, Op};

const MOST_TURNS: usize = 16;
/// Of all copies together.
const MOST_INSTS: usize = 240;

pub fn run(function: &Function, _: &Facts, workshop: &mut Workshop) -> bool {
    let is_short: Vec<_> = function.loop_ids().map(|id| is_short(function, id) == Some(true)).collect();
    is_short.contains(&true) && workshop.rewrite(function, &mut Unroller { is_short, escapes: Escapes::new(function) })
}

fn is_short(function: &Function, id: LoopId) -> Option<bool> {
    let around = Some(&function[id]).filter(|around| around.is_innermost)?;
    let counter = Counter::find(function, id, |value| is_outside(function, around, value))?;
    let [first, step, bound] =
        [function.phi_input(counter.phi, 0), counter.step, counter.bound].map(|value| function.constant(value));
    let (step, bound) = (step?, bound?);
    let next =
        |&count: &i64| Some(counter.ty.wrap(count.wrapping_add(step))).filter(|&next| counter.cond.holds(next, bound));
    let turns = std::iter::successors(Some(first?), next).take(MOST_TURNS + 1).count();
    // The call would take the time, not the loop around it.
    let weight = |op| if op == Op::Call { MOST_INSTS / 4 } else { usize::from(op > Op::Phi) };
    let size: usize = function.insts[around.insts()].iter().map(|inst| weight(inst.op)).sum();
    Some(turns <= MOST_TURNS && turns * size <= MOST_INSTS)
}

struct Unroller {
    is_short: Vec<bool>,
    escapes: Escapes,
}

impl Changes for Unroller {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        if !self.is_short[id.0 as usize] || !self.escapes.allow_copies(copier, id) {
            return copier.repeat(self, id);
        }
        // The counter is a constant in each copy, so the last one folds its back edge away.
        copier.turn(&mut Unchanged, id);
        while copier.arrive(copier.source[id].header) {
            copier.turn(&mut Unchanged, id);
        }
    }
}
