//! How a pass makes its copy differ from the original, and the differences that several passes want.

use super::Copier;
use crate::ir::{BlockId, Edge, Label, LoopId, Value};

/// What a pass does differently from a plain copy.
pub trait Changes: Sized {
    /// Called once a block's phis have their values.
    fn enter(&mut self, _: &mut Copier, _: BlockId) {}

    /// Gives what stands for the instruction `value`.
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        copier.copy(value)
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        copier.terminator(block);
    }

    /// Called at the end of the preheader, where the header's phis stand for their first values.
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        copier.repeat(self, id);
    }

    /// The same changes, and `block` leaves by `edge` whatever its test says.
    fn deciding(self, block: BlockId, edge: Edge) -> impl Changes {
        Rerouted { changes: self, block, edge, diversion: None }
    }

    /// The same changes, and `edge` of `block` goes to `label` and carries nothing.
    fn diverting(self, block: BlockId, edge: Edge, label: Label) -> impl Changes {
        Rerouted { changes: self, block, edge, diversion: Some(label) }
    }
}

pub struct Unchanged;

impl Changes for Unchanged {}

/// Leaves out the marked instructions. What stands for them stays as it is.
pub struct Omit<'a>(pub &'a [bool]);

impl Changes for Omit<'_> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        if self.0[value.index()] { copier.get(value) } else { copier.copy(value) }
    }
}

struct Rerouted<C> {
    changes: C,
    block: BlockId,
    edge: Edge,
    diversion: Option<Label>,
}

impl<C: Changes> Changes for Rerouted<C> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        self.changes.inst(copier, value)
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        match self.diversion {
            _ if block != self.block => self.changes.leave(copier, block),
            None => copier.follow(self.edge),
            Some(label) => copier.routed_terminator(block, |copier, edge| {
                if edge == self.edge { (label, copier.rewriter.depart([])) } else { copier.edge(edge) }
            }),
        }
    }
}
