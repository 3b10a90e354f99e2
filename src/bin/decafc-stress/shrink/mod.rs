//! Reduces a program by edits, keeping each one after which it still fails.
//!
//! An attempt may cost a second, so few are wasted. The edits that remove the most come first. What is removed gives
//! way to the value that it had, which keeps the rest of the run as it was. And no illegal program, nor any text a
//! second time, is offered.

mod cleanup;
mod expressions;
mod facts;
mod statements;

use std::hash::BuildHasher;

use facts::Facts;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::print;
use crate::tree::{Block, Expr, Program};

/// Makes the edit that the cursor points to, and says whether there were that many.
type Pass = fn(&mut Program, &mut Cursor, &Facts) -> bool;

/// These are repeated until none of them helps.
const PASSES: [Pass; 12] = [
    statements::remove_unexecuted,
    statements::remove_runs::<2>,
    statements::remove_runs::<6>,
    statements::remove_function,
    statements::remove_one,
    statements::unwrap_block,
    statements::print_part,
    statements::remove_global,
    expressions::remove_parameter,
    statements::inline_call,
    expressions::substitute_variable,
    expressions::simplify,
];

/// These only make the result easier to read.
const FINISH: [Pass; 3] = [expressions::shorten_constant, cleanup::stop_hiding, cleanup::renumber];

/// Stops early, with the smallest program so far, once it no longer `has_patience`.
pub fn shrink(program: Program, has_patience: impl Fn() -> bool, still_fails: impl FnMut(&Program) -> bool) -> Program {
    let (facts, tried) = (Facts::of(&program), FxHashSet::from_iter([fingerprint(&program)]));
    let mut shrinker = Shrinker { program, facts, tried, sweeps: false, has_patience, still_fails };
    loop {
        // If the failure needs nothing that is unused, each later edit may take along what it leaves unused.
        if !shrinker.sweeps {
            let mut swept = shrinker.program.clone();
            cleanup::sweep(&mut swept);
            shrinker.sweeps = fingerprint(&swept) == fingerprint(&shrinker.program) || shrinker.offer(swept);
        }
        if PASSES.iter().filter(|pass| shrinker.apply(**pass)).count() == 0 {
            break;
        }
    }
    FINISH.into_iter().for_each(|pass| _ = shrinker.apply(pass));
    shrinker.program
}

struct Shrinker<P, F> {
    program: Program,
    facts: Facts,
    tried: FxHashSet<u64>,
    sweeps: bool,
    has_patience: P,
    still_fails: F,
}

impl<P: Fn() -> bool, F: FnMut(&Program) -> bool> Shrinker<P, F> {
    /// Returns whether any edit was kept.
    fn apply(&mut self, pass: Pass) -> bool {
        let (mut edits_refused, mut has_shrunk) = (0, false);
        let mut candidate = self.program.clone();
        while (self.has_patience)() && pass(&mut candidate, &mut Cursor(edits_refused), &self.facts) {
            cleanup::repair(&mut candidate, &self.facts);
            if self.sweeps {
                cleanup::sweep(&mut candidate);
            }
            match self.offer(candidate) {
                true => has_shrunk = true,
                false => edits_refused += 1,
            }
            candidate = self.program.clone();
        }
        has_shrunk
    }

    fn offer(&mut self, candidate: Program) -> bool {
        let is_kept =
            candidate.is_legal() && self.tried.insert(fingerprint(&candidate)) && (self.still_fails)(&candidate);
        if is_kept {
            self.facts = Facts::of(&candidate);
            self.program = candidate;
        }
        is_kept
    }
}

fn fingerprint(program: &Program) -> u64 {
    FxBuildHasher.hash_one(print::list(program, None).text)
}

/// The number of possible edits to skip before making one.
struct Cursor(usize);

impl Cursor {
    /// Which of the next `count` edits to make, if any.
    fn among(&mut self, count: usize) -> Option<usize> {
        if self.0 < count {
            return Some(self.0);
        }
        self.0 -= count;
        None
    }

    /// Counts from the end, since what comes later depends on what comes earlier.
    fn last_among(&mut self, count: usize) -> Option<usize> {
        self.among(count).map(|position| count - 1 - position)
    }

    /// Whether to make the next edit.
    fn is_here(&mut self) -> bool {
        self.among(1).is_some()
    }
}

/// Offers blocks to `edit`, outer ones first, until it returns true.
fn any_block(program: &mut Program, edit: &mut dyn FnMut(&mut Block) -> bool) -> bool {
    fn walk(block: &mut Block, edit: &mut dyn FnMut(&mut Block) -> bool) -> bool {
        edit(block)
            || block.iter_mut().rev().flat_map(|statement| statement.parts_mut().1).any(|inner| walk(inner, edit))
    }
    program.functions.iter_mut().rev().any(|function| walk(&mut function.body, edit))
}

/// Offers expressions to `edit`, outer ones first, until it returns true.
fn any_expression(program: &mut Program, edit: &mut dyn FnMut(&mut Expr) -> bool) -> bool {
    fn walk(expr: &mut Expr, edit: &mut dyn FnMut(&mut Expr) -> bool) -> bool {
        edit(expr) || expr.operands.iter_mut().any(|operand| walk(operand, edit))
    }
    any_block(program, &mut |block| {
        block.iter_mut().flat_map(|statement| statement.parts_mut().0).any(|expr| walk(expr, edit))
    }) || program.globals.iter_mut().any(|global| walk(&mut global.value, edit))
}
