//! Loop-invariant code motion: moves what a loop computes alike in every iteration as far out as it can go.
//!
//! `while (c) { a[i] = x * y; }` becomes `t = x * y; while (c) { a[i] = t; }`.
//!
//! It is safe because what moves either cannot fault, or is sure to run before the loop has had any effect that shows.

use crate::ir::{Function, LoopId, Value};
use crate::opt::analysis::{Facts, invariants};
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier, Omit};

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut moved = vec![false; function.insts.len()];
    let writes = facts.effects.loop_writes(function);
    let choose = |id: LoopId| invariants::choose(function, id, writes[id.0 as usize], false, &mut moved);
    let hoisted: Vec<_> = function.loop_ids().map(choose).collect();
    hoisted.iter().any(|values| !values.is_empty()) && rewriter.rewrite(function, &mut Hoister { moved, hoisted })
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
