//! One row of the table of passes.

use super::analysis::Facts;
use super::rewrite::Rewriter;
use crate::ir::Function;

/// Either writes a new function through the rewriter and returns `true`, or finds nothing to do.
type Run = fn(&Function, &Facts, &mut Rewriter) -> bool;

pub struct Pass {
    /// What `--after` takes.
    pub name: &'static str,
    /// Earlier names, which `--after` takes too.
    pub aliases: &'static [&'static str],
    pub run: Run,
    /// It has nothing to do unless this pass or a later one has changed something.
    pub needs_change_from: Option<&'static str>,
    pub needs_loops: bool,
    /// The pass that comes next if this one has changed something, and how often that may happen to one function.
    pub returns_to: &'static str,
    pub most_returns: u8,
    /// Whether value numbering follows if it changes anything. That is most of the optimiser's time.
    pub needs_clean_up: bool,
    /// Whether the back end needs it, so that no budget may stop it.
    pub is_required: bool,
}

impl Pass {
    pub const fn new(name: &'static str, run: Run) -> Self {
        Self {
            name,
            aliases: &[],
            run,
            needs_change_from: None,
            needs_loops: false,
            returns_to: name,
            most_returns: 0,
            needs_clean_up: true,
            is_required: false,
        }
    }

    pub const fn on_loops(name: &'static str, run: Run) -> Self {
        Self { needs_loops: true, ..Self::new(name, run) }
    }

    pub const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// For a pass that makes new work for itself.
    pub const fn repeats(self, most_returns: u8) -> Self {
        Self { most_returns, ..self }
    }

    /// For a pass that makes new work for those from `earlier` on.
    pub const fn returns_to(self, earlier: &'static str, most_returns: u8) -> Self {
        Self { returns_to: earlier, most_returns, ..self }
    }

    pub const fn if_changed_from(self, earlier: &'static str) -> Self {
        Self { needs_change_from: Some(earlier), ..self }
    }

    /// For a pass that leaves nothing for value numbering to find, or whose successors do not mind.
    pub const fn without_clean_up(self) -> Self {
        Self { needs_clean_up: false, ..self }
    }

    pub const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }
}
