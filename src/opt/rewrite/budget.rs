//! The one place that says what copying costs, and how much of it a function may ask for.

use crate::ir::Function;

/// A function may grow to this many times the weight that it started with, and by this much more.
const GROWTH: usize = 5;
const ALLOWANCE: usize = 6000;
/// Edges carry the inputs of phis, and values that turn out to need none, so a copy takes more work than it weighs.
const WORK_PER_WEIGHT: usize = 4;

/// What it costs to copy or to walk a function. Deleted instructions count, since they are walked too.
pub fn weight(function: &Function) -> usize {
    function.insts.len() + function.lists.len() + function.inlined.len() + function.slots.len()
}

/// A limit on the weight of a function. A rewrite that would pass it is given up, and the function stays as it was.
#[derive(Clone, Copy)]
pub struct Budget {
    weight: usize,
}

impl Budget {
    /// For a rewrite that cannot add to a function, or that keeps count for itself.
    pub const UNLIMITED: Self = Self { weight: usize::MAX / WORK_PER_WEIGHT };

    /// For all the passes that `function` is still to go through.
    pub fn for_function(function: &Function) -> Self {
        Self { weight: ALLOWANCE + GROWTH * weight(function) }
    }

    /// Whether a copy that has come this far may still add so much.
    pub(super) fn has_room(self, copy: &Function, more: usize) -> bool {
        weight(copy) + more <= self.weight
    }

    /// Whether a copy that has come this far, and whose edges have carried so many values, may go on.
    pub(super) fn allows(self, copy: &Function, carried: usize) -> bool {
        weight(copy) <= self.weight && carried <= WORK_PER_WEIGHT * self.weight
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::UNLIMITED
    }
}
