//! Scalar promotion (Lu and Cooper, "Register promotion in C programs", 1997): keeps a global, a field or an array
//! element in a register through a loop that writes it.
//!
//! `while (c) { g += x; }` becomes `t = g; while (c) { t += x; } g = t`.
//!
//! It is safe because nothing else in the loop can reach the place, every way out stores it, and its first load cannot
//! fault.

use crate::ir::{BlockId, Edge, Function, Inst, Label, LoopId, Op, Safety, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::{Regions, are_apart};
use crate::opt::analysis::invariants::{self, LARGEST_LOOP, is_outside};
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

/// More would push the loop's own variables out of their registers.
const MOST_PROMOTED: usize = 6;
const MOST_TRIED: usize = 16;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let candidates: Vec<_> = function.loop_ids().map(|id| candidates(function, id, facts)).collect();
    candidates.iter().any(|stores| !stores.is_empty())
        && rewriter.rewrite(function, &mut Promoter { candidates, promoted: Vec::new(), exits: Vec::new() })
}

/// One store for each place that the loop reaches in no other way.
fn candidates(function: &Function, id: LoopId, facts: &Facts) -> Vec<Value> {
    let around = &function[id];
    let (mut stores, mut reached_otherwise) = (Vec::<Value>::new(), Regions::NONE);
    if around.insts().len() > LARGEST_LOOP {
        return stores;
    }
    // The places that a load has shown to be safe before the loop.
    let mut loaded = Vec::new();
    invariants::walk(function, id, |value, state| {
        let inst = &function[value];
        if inst.op == Op::Call || inst.ty.is_vector() {
            let effect = facts.effects.of(function, inst);
            reached_otherwise |= effect.reads | effect.writes;
        } else if inst.op == Op::Load && loaded.len() < MOST_TRIED && state.permits(function, inst) {
            loaded.extend(
                inst.operands().iter().all(|&operand| is_outside(function, around, operand)).then(|| inst.memory()),
            );
        } else if inst.op == Op::Store && stores.len() < MOST_TRIED {
            let is_fixed =
                [inst.memory().base, inst.memory().index].iter().all(|&operand| is_outside(function, around, operand))
                    && (state.permits(function, inst) || loaded.contains(&inst.memory()));
            stores.extend(
                (is_fixed && stores.iter().all(|&known| function[known].memory() != inst.memory())).then_some(value),
            );
        }
        false
    });
    stores.retain(|&store| {
        let place = function[store].memory();
        let mut accesses = function.insts[around.insts()].iter().filter(|inst| inst.has_memory()).map(Inst::memory);
        !reached_otherwise.contains(place.region)
            && accesses.all(|other| other == place || are_apart(function, other, place))
    });
    stores
}

struct Promoter {
    /// By loop.
    candidates: Vec<Vec<Value>>,
    /// For each cell, a store to its place, and the loop that it is kept through.
    promoted: Vec<(Value, LoopId)>,
    exits: Vec<(Label, Edge)>,
}

impl Promoter {
    fn cell_of(&self, function: &Function, access: &Inst) -> Option<usize> {
        let is_access = matches!(access.op, Op::Load | Op::Store);
        self.promoted.iter().position(|&(store, _)| is_access && function[store].memory() == access.memory())
    }

    /// An edge that leaves the loop of the latest cells goes first to a block after it, which stores them.
    fn route(&mut self, copier: &mut Copier, edge: Edge) -> (Label, u32) {
        if self.promoted.last().is_none_or(|&(_, id)| copier.source[id].contains(edge.to)) {
            return copier.edge(edge);
        }
        let label = copier.writer().label();
        self.exits.push((label, edge));
        (label, copier.rewriter.depart([]))
    }
}

/// Stores the latest cells, one for each of `stores`, and drops them.
fn write_back(copier: &mut Copier, stores: &[(Value, LoopId)]) {
    let cells = copier.rewriter.cells.split_off(copier.rewriter.cells.len() - stores.len());
    for (&(store, _), (_, value)) in stores.iter().zip(cells) {
        let inst = copier.translate(store).with_stored(value);
        copier.writer().add(inst.with_safety(Safety::InPlace));
    }
}

impl Changes for Promoter {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        match self.cell_of(copier.source, &copier.source[value]) {
            Some(cell) => copier.access_cell(cell, value),
            None => copier.copy(value),
        }
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        if copier.source.terminator(block).op == Op::Return {
            write_back(copier, &self.promoted);
        }
        copier.routed_terminator(block, |copier, edge| self.route(copier, edge));
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let outer = self.promoted.len();
        for store in std::mem::take(&mut self.candidates[id.0 as usize]) {
            if self.promoted.len() < MOST_PROMOTED && self.cell_of(copier.source, &copier.source[store]).is_none() {
                let inst = copier.translate(store);
                let initial = copier.writer().load(inst.ty, inst.memory(), Safety::InPlace);
                copier.rewriter.cells.push((inst.ty, initial));
                self.promoted.push((store, id));
            }
        }
        if self.promoted.len() == outer {
            return copier.repeat(self, id);
        }
        let outer_exits = std::mem::take(&mut self.exits);
        copier.repeat(self, id);
        let (exits, stores) = (std::mem::replace(&mut self.exits, outer_exits), self.promoted.split_off(outer));
        for (label, edge) in exits {
            if copier.rewriter.arrive(label) {
                write_back(copier, &stores);
                let (label, tag) = self.route(copier, edge);
                copier.writer().jump(label, tag);
            }
        }
    }
}
