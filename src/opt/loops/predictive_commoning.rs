//! Predictive commoning: hands a value in a register from the iteration that stores it to the next, which would load
//! it.
//!
//! `a[i] = a[i - 1] + x` becomes `t = t + x; a[i] = t`, with `t` loaded once before the loop.
//!
//! Through memory, each iteration waits for the store of the one before, and on some processors that doubles its time.
//! It is safe because the store runs in every iteration, and is the loop's only write to that array.

use crate::ir::{BlockId, Function, LoopId, Op, Safety, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::are_in_different_objects;
use crate::opt::analysis::dependence::Access;
use crate::opt::analysis::evolution::Evolution;
use crate::opt::analysis::invariants;
use crate::opt::rewrite::{Changes, Copier, Rewriter};

const LARGEST_LOOP: usize = 300;
/// Each takes a register.
const MOST_CARRIED: usize = 3;
/// Of loads, and of stores.
const MOST_TRIED: usize = 24;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let plans: Vec<_> = function.loop_ids().map(|id| plan(function, id, facts)).collect();
    plans.iter().any(Option::is_some)
        && rewriter.rewrite(function, &mut Commoner { plans, reuses: Vec::new(), received: Vec::new() })
}

/// A load that reads what a store wrote one iteration earlier.
struct Reuse {
    store: Value,
    load: Access,
}

fn plan<'a>(function: &'a Function, id: LoopId, facts: &Facts) -> Option<(Evolution<'a>, Vec<Reuse>)> {
    if !function.is_open_inner_loop(id, LARGEST_LOOP) {
        return None;
    }
    let (mut loads, mut stores) = (Vec::new(), Vec::new());
    invariants::walk(function, id, |value, state| {
        match function[value].op {
            // The first iteration's load moves in front of the loop.
            Op::Load if state.is_certain && loads.len() < MOST_TRIED => loads.push(value),
            Op::Store if state.is_on_every_iteration && stores.len() < MOST_TRIED => stores.push(value),
            _ => {}
        }
        false
    });
    stores.retain(|&store| is_only_writer(function, id, facts, store));
    loads.retain(|&load| stores.iter().any(|&store| function[store].region == function[load].region));
    loads.first()?;
    let mut evolution = Evolution::new(function, id);
    let loads: Vec<_> = loads.into_iter().map(|load| Access::new(&mut evolution, load)).collect();
    let reuse = |store: Value| {
        let written = Access::new(&mut evolution, store);
        let stride = written.linear(&evolution)?.step.as_constant().filter(|&stride| stride != 0)?;
        let load = loads.iter().find(|load| load.constant_distance_to(&written) == Some(stride))?;
        Some(Reuse { store, load: load.clone() })
    };
    let reuses: Vec<_> = stores.into_iter().filter_map(reuse).take(MOST_CARRIED).collect();
    (!reuses.is_empty()).then_some((evolution, reuses))
}

/// Whether nothing else in the loop can write to the object that `store` writes to.
fn is_only_writer(function: &Function, id: LoopId, facts: &Facts, store: Value) -> bool {
    let own = function[store].memory();
    function[id].insts().filter(|&at| at != store.index()).map(|at| &function.insts[at]).all(|inst| match inst.op {
        Op::Store => are_in_different_objects(function, own, inst.memory()),
        Op::Call => !facts.effects.of(function, inst).writes.contains(own.region),
        _ => true,
    })
}

struct Commoner<'a> {
    /// By loop.
    plans: Vec<Option<(Evolution<'a>, Vec<Reuse>)>>,
    /// Those of the current loop, each with a cell.
    reuses: Vec<Reuse>,
    /// The cells as the iteration found them, since a store may come before its load.
    received: Vec<Value>,
}

impl Changes for Commoner<'_> {
    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        if copier.source.loop_at(block).is_some() {
            self.received = copier.rewriter.cells.iter().map(|&(_, value)| value).collect();
        }
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        if let Some(cell) = self.reuses.iter().position(|reuse| reuse.load.value == value) {
            return self.received[cell];
        }
        if let Some(cell) = self.reuses.iter().position(|reuse| reuse.store == value) {
            copier.access_cell(cell, value);
        }
        copier.copy(value)
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        copier.terminator_with_loop_cells(block);
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let Some((evolution, reuses)) = self.plans[id.0 as usize].take() else { return copier.repeat(self, id) };
        evolution.invariants.inside.iter().for_each(|&value| copier.copy_early(value));
        for Reuse { load, .. } in &reuses {
            let place = copier.expand_place(load, &[]);
            let initial = copier.writer().load(load.element, place, Safety::InPlace);
            copier.rewriter.cells.push((load.element, initial));
        }
        self.reuses = reuses;
        copier.repeat(self, id);
        self.reuses.clear();
        copier.rewriter.cells.clear();
    }
}
