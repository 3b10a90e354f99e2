//! Predictive commoning: hands a value in a register from the iteration that stores it to the next, which would load it.
//!
//! `a[i] = a[i - 1] + x` becomes `t = t + x; a[i] = t`, with `t` loaded once before the loop.
//!
//! Through memory, each iteration waits for the store of the one before, and on some processors that doubles its time.
//! It is safe because the store runs in every iteration, and is the loop's only write to that array.

use crate::ir::{BlockId, Function, LoopId, Memory, Op, Safety, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::are_in_different_objects;
use crate::opt::analysis::induction::{Counter, is_outside};
use crate::opt::analysis::invariants::{self, LARGEST_LOOP};
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

/// Each takes a register.
const MOST_CARRIED: usize = 3;
/// Of loads, and of stores.
const MOST_TRIED: usize = 24;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut unmoved = vec![false; function.insts.len()];
    let plans: Vec<_> = function.loop_ids().map(|id| plan(function, id, facts, &mut unmoved)).collect();
    plans.iter().any(Option::is_some)
        && rewriter.rewrite(function, &mut Commoner { plans, reuses: Vec::new(), received: Vec::new() })
}

/// A load that reads what a store wrote one iteration earlier.
#[derive(Clone, Copy)]
struct Reuse {
    store: Value,
    load: Value,
}

fn plan(function: &Function, id: LoopId, facts: &Facts, unmoved: &mut [bool]) -> Option<(Counter, Vec<Reuse>)> {
    let around = Some(&function[id]).filter(|around| around.is_innermost && around.insts().len() <= LARGEST_LOOP)?;
    let is_invariant = |value| is_outside(function, around, value);
    let counter = Counter::find(function, id, is_invariant)?;
    let step = function.constant(counter.step)?;

    let (mut loads, mut stores) = (Vec::new(), Vec::new());
    invariants::walk(function, id, unmoved, |value, state, _| {
        match function[value].op {
            // The first iteration's load moves in front of the loop.
            Op::Load if state.is_certain && loads.len() < MOST_TRIED => loads.push(value),
            Op::Store if state.is_on_every_iteration && stores.len() < MOST_TRIED => stores.push(value),
            _ => {}
        }
        false
    });
    let reuse = |store: Value| {
        let written = place(function, store).filter(|written| is_invariant(written.base))?;
        let stride = counter.slope(function, written.index, &is_invariant)?.checked_mul(step)?;
        let before = written.advanced(stride.checked_neg()?).filter(|_| stride != 0)?;
        let load = loads.iter().copied().find(|&load| place(function, load) == Some(before))?;
        is_only_writer(function, id, facts, store).then_some(Reuse { store, load })
    };
    let reuses: Vec<_> = stores.into_iter().filter_map(reuse).take(MOST_CARRIED).collect();
    (!reuses.is_empty()).then_some((counter, reuses))
}

/// The place of an access, with the constant part of its index in its offset, for comparing only. Two valid indices
/// that are equal after wrapping are equal.
fn place(function: &Function, access: Value) -> Option<Memory> {
    let memory = function[access].memory();
    let (index, constant) = function.with_constant(memory.index, Op::Add).unwrap_or((memory.index, 0));
    Memory { index, ..memory }.advanced(constant)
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

struct Commoner {
    /// By loop.
    plans: Vec<Option<(Counter, Vec<Reuse>)>>,
    /// Those of the current loop, each with a cell.
    reuses: Vec<Reuse>,
    /// The cells as the iteration found them, since a store may come before its load.
    received: Vec<Value>,
}

impl Changes for Commoner {
    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        if copier.source.loop_at(block).is_some() {
            self.received = copier.rewriter.cells.iter().map(|&(_, value)| value).collect();
        }
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        if let Some(cell) = self.reuses.iter().position(|reuse| reuse.load == value) {
            return self.received[cell];
        }
        if let Some(cell) = self.reuses.iter().position(|reuse| reuse.store == value) {
            copier.access_cell(cell, value);
        }
        copier.copy(value)
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        let function = copier.source;
        copier.routed_terminator(block, |copier, edge| {
            if function[block].in_loop.is_none_or(|id| function[id].contains(edge.to)) {
                return copier.edge(edge);
            }
            // The cells end with the loop.
            let cells = std::mem::take(&mut copier.rewriter.cells);
            let exit = copier.edge(edge);
            copier.rewriter.cells = cells;
            exit
        });
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let Some((counter, reuses)) = self.plans[id.0 as usize].take() else { return copier.repeat(self, id) };
        let (function, first) = (copier.source, copier.get(counter.phi));
        let is_invariant = |value| is_outside(function, &function[id], value);
        for &Reuse { load, .. } in &reuses {
            let inst = copier.translate(load);
            let index = counter.evaluate(copier, function[load].memory().index, first, &is_invariant);
            let initial = copier.writer().load(inst.ty, Memory { index, ..inst.memory() }, Safety::InPlace);
            copier.rewriter.cells.push((inst.ty, initial));
        }
        self.reuses = reuses;
        copier.repeat(self, id);
        self.reuses.clear();
        copier.rewriter.cells.clear();
    }
}
