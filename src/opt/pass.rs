//! One row of the table of passes.

use super::analysis::Facts;
use super::rewrite::Rewriter;
use crate::ir::Function;

/// Either writes a new function through the rewriter and returns `true`, or finds nothing to do.
type Run = fn(&Function, &Facts, &mut Rewriter) -> bool;

pub struct Pass {
    /// What `--after` takes.
    pub name: &'static str,
    /// An earlier name, which `--after` takes too.
    pub alias: Option<&'static str>,
    pub run: Run,
    /// Whether it has nothing to do unless the pass before it has changed something.
    pub needs_change: bool,
    /// Whether value numbering follows if it changes anything. That is most of the optimiser's time.
    pub needs_clean_up: bool,
    /// Whether the back end needs it, so that no budget may stop it.
    pub is_required: bool,
}

impl Pass {
    pub const fn new(name: &'static str, run: Run) -> Self {
        Self { name, alias: None, run, needs_change: false, needs_clean_up: true, is_required: false }
    }

    pub const fn alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    pub const fn if_previous_changed(self) -> Self {
        Self { needs_change: true, ..self }
    }

    /// For a pass that leaves nothing for value numbering to find, or whose successor does not mind.
    pub const fn leaves_no_redundancy(self) -> Self {
        Self { needs_clean_up: false, ..self }
    }

    pub const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.alias == Some(name)
    }
}
