//! Keeps a global, a field or an array element in a register through a loop that writes it.

use super::Facts;
use super::alias::{Regions, are_apart};
use super::counter::is_outside;
use super::invariants::{self, LARGEST_LOOP};
use super::rewrite::{Changes, Copier, Workshop};
use crate::ir::{BlockId, Flags, Function, Inst, LoopId, Op, Value};

/// More would push the loop's own variables out of their registers.
const MOST_PROMOTED: usize = 6;
const MOST_TRIED: usize = 16;

pub fn run(function: &Function, facts: &Facts, workshop: &mut Workshop) -> bool {
    let mut unmoved = vec![false; function.insts.len()];
    let candidates: Vec<_> = function.loop_ids().map(|id| candidates(function, id, facts, &mut unmoved)).collect();
    candidates.iter().any(|stores| !stores.is_empty())
        && workshop.rewrite(function, &mut Promoter { candidates, promoted: Vec::new() })
}

/// One store for each place that the loop reaches in no other way.
fn candidates(function: &Function, id: LoopId, facts: &Facts, unmoved: &mut [bool]) -> Vec<Value> {
    let around = &function[id];
    let (mut stores, mut reached_by_calls) = (Vec::<Value>::new(), Regions::NONE);
    if around.insts().len() > LARGEST_LOOP {
        return stores;
    }
    invariants::walk(function, id, unmoved, |value, state, _| {
        let inst = &function[value];
        if inst.op == Op::Call {
            let effect = facts.effects.of(function, inst);
            reached_by_calls |= effect.reads | effect.writes;
        } else if inst.op == Op::Store && stores.len() < MOST_TRIED && state.permits(function, inst) {
            let is_fixed = inst.args[1..].iter().all(|&operand| is_outside(function, around, operand));
            stores.extend(
                (is_fixed && stores.iter().all(|&known| function[known].memory() != inst.memory())).then_some(value),
            );
        }
        false
    });
    stores.retain(|&store| {
        let place = function[store].memory();
        let mut accesses = function.insts[around.insts()].iter().filter(|inst| inst.has_memory()).map(Inst::memory);
        !reached_by_calls.contains(place.region)
            && accesses.all(|other| other == place || are_apart(function, other, place))
    });
    stores
}

struct Promoter {
    /// By loop.
    candidates: Vec<Vec<Value>>,
    /// For each cell, a store to its place, and the loop that it is kept through.
    promoted: Vec<(Value, LoopId)>,
}

impl Promoter {
    fn cell_of(&self, function: &Function, access: &Inst) -> Option<usize> {
        let is_access = matches!(access.op, Op::Load | Op::Store);
        self.promoted.iter().position(|&(store, _)| is_access && function[store].memory() == access.memory())
    }

    /// Stores all but the first `kept` cells, and drops them.
    fn write_back(&self, copier: &mut Copier, kept: usize) {
        for (&(store, _), (_, value)) in self.promoted[kept..].iter().zip(copier.shop.cells.split_off(kept)) {
            let mut inst = copier.translate(store);
            inst.args[0] = value;
            copier.writer().add(Inst { flags: Flags::NONE, ..inst });
        }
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
        let source = copier.source;
        let kept = |to: BlockId| self.promoted.iter().take_while(|&&(_, id)| source[id].contains(to)).count();
        if source.terminator(block).op == Op::Return {
            self.write_back(copier, 0);
        }
        if source[block].edges().iter().all(|edge| kept(edge.to) == self.promoted.len()) {
            return copier.terminator(block);
        }
        copier.split_edges(block, |copier, edge| {
            self.write_back(copier, kept(edge.to));
            copier.follow(edge);
        });
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let outer = self.promoted.len();
        for store in std::mem::take(&mut self.candidates[id.0 as usize]) {
            if self.promoted.len() < MOST_PROMOTED && self.cell_of(copier.source, &copier.source[store]).is_none() {
                let inst = copier.translate(store);
                let initial = copier.writer().load(inst.ty, inst.memory(), Flags::NONE);
                copier.shop.cells.push((inst.ty, initial));
                self.promoted.push((store, id));
            }
        }
        copier.repeat(self, id);
        self.promoted.truncate(outer);
    }
}
