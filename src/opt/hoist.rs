//! Moves what a loop computes alike on every turn to before the loop, as far out as it can go.

use super::rewrite::{Changes, Copier, Omit};
use super::workshop::Workshop;
use super::{Facts, invariants};
use crate::ir::{Function, LoopId, Value};

pub fn run(function: &Function, facts: &Facts, workshop: &mut Workshop) -> bool {
    let mut moved = vec![false; function.insts.len()];
    let writes = facts.effects.loop_writes(function);
    let choose = |id: LoopId| invariants::choose(function, id, writes[id.0 as usize], false, &mut moved);
    let hoisted: Vec<_> = function.loop_ids().map(choose).collect();
    hoisted.iter().any(|values| !values.is_empty()) && workshop.rewrite(function, &mut Hoister { moved, hoisted })
}

struct Hoister {
    moved: Vec<bool>,
    /// By loop.
    hoisted: Vec<Vec<Value>>,
}

impl Changes for Hoister {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        Omit(&self.moved).inst(copier, value)
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        self.hoisted[id.0 as usize].iter().for_each(|&value| copier.copy_early(value));
        copier.repeat(self, id);
    }
}
