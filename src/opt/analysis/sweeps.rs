//! Finds the checks of a loop nest that can be decided in front of it, because their indices sweep an array evenly.

use super::conditions::tests_on_the_way;
use super::evolution::{Evolution, Polynomial, TripCount};
use crate::ir::{BlockId, Cond, LoopId, Op, Value};

/// A check of an index against an invariant length.
pub struct Sweep {
    pub check: Value,
    /// An invariant, plus an invariant step for each counter.
    pub index: Polynomial,
    /// Whether the last iteration leaves before it comes to the check.
    pub is_after_exit: bool,
}

impl Sweep {
    /// `loops` are those of the nest around the check, and `count` is the innermost one's.
    pub fn of(
        evolution: &mut Evolution,
        loops: &[LoopId],
        count: &TripCount,
        block: BlockId,
        check: Value,
    ) -> Option<Self> {
        let test = evolution.function.defined_by(check, Op::Check)?.test();
        if test.cond != Cond::Below || !evolution.invariants.contains(test.b) || evolution.invariants.contains(check) {
            return None;
        }
        let index = evolution.of(test.a);
        let first = loops.iter().fold(index.clone(), |rest, &id| rest.coefficient(id, 0));
        let is_even = |&id: &LoopId| index.degree(id) <= 1 && evolution.is_invariant(&index.coefficient(id, 1));
        (evolution.is_invariant(&first) && loops.iter().all(is_even) && !is_at_a_border(evolution, count, block))
            .then_some(Self { check, index, is_after_exit: block > count.exit.block })
    }
}

/// Whether a test of the counter leads to `block`, as in `if (i > 0) { x = a[i - 1]; }`. It is there because the index
/// is not valid at both ends.
fn is_at_a_border(evolution: &mut Evolution, count: &TripCount, block: BlockId) -> bool {
    let function = evolution.function;
    let &[from] = function.predecessors(block) else { return false };
    let own = function.terminator(count.exit.block).pair();
    let mut tests = tests_on_the_way(function, from, block).filter(|test| [test.a, test.b] != own);
    tests.any(|test| {
        let steps = [test.a, test.b].map(|side| evolution.linear(side).map(|linear| linear.step));
        matches!(steps, [Some(a), Some(b)] if a != b)
    })
}
