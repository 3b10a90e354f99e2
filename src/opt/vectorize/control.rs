//! Turns the branches of a step into masks and blends, and its side exits into tests that bail out.

use super::arithmetic;
use super::masks::{Mask, Parts, zip_with};
use super::roles::{choices, hands_on};
use super::step::Step;
use crate::ir::{BlockId, Cond, Op, Test, Value};
use crate::opt::analysis::conditions::edge_test;

impl Step<'_, '_> {
    /// The lanes that run `block`.
    pub fn mask(&mut self, block: BlockId) -> Mask {
        let function = self.function();
        function[block].in_loop.map_or(Mask::All, |id| self.mask_from(function[id].header, block))
    }

    /// Which of the lanes that run `from` run `block`, which it dominates.
    fn mask_from(&mut self, from: BlockId, block: BlockId) -> Mask {
        let (function, nest) = (self.function(), &self.plan.nest);
        if from == block || nest.is_unmasked(block) {
            return Mask::All;
        }
        if let Some(known) = self.masks.get(&(from, block)) {
            return known.clone();
        }
        let fork = nest.dominators.parent(block);
        let between = (fork.0..block.0)
            .map(BlockId)
            .filter(|&other| nest.contains(other) && nest.dominators.dominates(fork, other));
        let mut targets =
            between.flat_map(|other| function[other].edges()).map(|edge| edge.to).filter(|&to| nest.contains(to));
        let mask = if targets.all(|to| fork < to && to <= block && nest.dominators.dominates(fork, to)) {
            self.mask_from(from, fork)
        } else {
            let ways = function.predecessors(block).iter().filter(|&&before| nest.contains(before));
            let ways: Vec<_> = ways.map(|&before| self.edge_mask(from, before, block)).collect();
            self.union(ways).unwrap_or(Mask::All)
        };
        self.masks.insert((from, block), mask.clone());
        mask
    }

    fn edge_mask(&mut self, from: BlockId, before: BlockId, block: BlockId) -> Mask {
        let (reached, nest) = (self.mask_from(from, before), &self.plan.nest);
        let is_fork = !nest.is_counting(before) && nest.side_exit(before).is_none();
        let taken =
            edge_test(self.function(), before, block).filter(|_| is_fork).map_or(Mask::All, |test| self.test(test));
        reached.and(self.copier.writer(), taken)
    }

    fn union(&mut self, masks: impl IntoIterator<Item = Mask>) -> Option<Mask> {
        masks.into_iter().reduce(|a, b| a.or(self.copier.writer(), b))
    }

    pub fn test(&mut self, Test { cond, ty, a, b }: Test) -> Mask {
        let (a, b, mut is_negated) = (self.vector(a, ty), self.vector(b, ty), false);
        let parts = zip_with(&a, &b, |a, b| {
            let part;
            (part, is_negated) = arithmetic::compare(self.copier.writer(), cond, ty.vector(), [a, b]);
            part
        });
        Mask::Lanes { ty: ty.vector(), parts, is_negated }
    }

    /// A phi blends each input that differs from the most common one into that.
    pub fn join(&mut self, block: BlockId, phi: Value) -> Parts {
        let (nest, ty) = (&self.plan.nest, self.function()[phi].ty);
        let inputs = nest.inputs(phi);
        let rank =
            |&input: &Value| (inputs.clone().filter(|&(other, _)| other == input).count(), std::cmp::Reverse(input));
        let usual = inputs.clone().map(|(input, _)| input).max_by_key(rank).unwrap_or(Value::ZERO);
        let mut result = self.vector(usual, ty);
        for (input, before) in inputs.filter(|&(input, _)| input != usual) {
            let (mask, chosen) = (self.edge_mask(nest.dominators.parent(block), before, block), self.vector(input, ty));
            result = mask.blend(self.copier.writer(), ty.vector(), &chosen, &result);
        }
        result
    }

    /// Bails out if any lane would change a steady phi.
    pub fn keep_steady(&mut self, phis: impl Iterator<Item = Value>) {
        let changes: Vec<_> = phis.filter_map(|phi| self.changes(phi, self.function().phi_input(phi, 1))).collect();
        if let Some(changes) = self.union(changes) {
            let any = changes.any(self.copier.writer());
            self.require(any.negated());
        }
    }

    /// The lanes in which `value` may not be `phi`, or `None` if there can be none.
    fn changes(&mut self, phi: Value, value: Value) -> Option<Mask> {
        let (function, nest) = (self.function(), &self.plan.nest);
        if value == phi {
            return None;
        }
        if !hands_on(nest, phi, value) {
            // A flag that is set already may be set again.
            let differs = Test::new(Cond::Ne, function[phi].ty, value, phi);
            return Some(if self.plan.evolution.invariants.contains(value) { self.test(differs) } else { Mask::All });
        }
        let mut changed = Vec::new();
        for choice in choices(nest, phi, value) {
            if let Some(changes) = self.changes(phi, choice) {
                let is_chosen = self.chooses(value, choice);
                changed.push(changes.and(self.copier.writer(), is_chosen));
            }
        }
        self.union(changed)
    }

    /// The lanes in which a select or a join gives `choice`.
    fn chooses(&mut self, value: Value, choice: Value) -> Mask {
        let (function, nest) = (self.function(), &self.plan.nest);
        let (inst, block) = (&function[value], function.block_of(value));
        if inst.op == Op::Select {
            return self.test(if inst.arms()[0] == choice { inst.test() } else { inst.test().negated() });
        }
        let ways = nest.inputs(value).filter(|&(input, _)| input == choice);
        let ways: Vec<_> =
            ways.map(|(_, before)| self.edge_mask(nest.dominators.parent(block), before, block)).collect();
        self.union(ways).unwrap_or(Mask::All)
    }

    pub fn bail_out_if(&mut self, block: BlockId, fails: Mask) {
        let runs = self.mask(block);
        let any = fails.and(self.copier.writer(), runs).any(self.copier.writer());
        self.require(any.negated());
    }

    pub fn require(&mut self, test: Test) {
        self.copier.rewriter.require(test, self.bail_out.0, &self.bail_out.1);
    }
}
