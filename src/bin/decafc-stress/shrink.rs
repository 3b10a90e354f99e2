//! Reduces a program by small edits, keeping each one after which it still fails.
//!
//! Every edit keeps all types as they were and makes the program smaller or plainer, so the search ends.

use std::mem;
use std::time::{Duration, Instant};

use crate::tree::{Block, Expr, Form, Program, Statement};

/// Reached only when each attempt is slow, as it is for a program that runs out of time.
const PATIENCE: Duration = Duration::from_secs(90);

/// Makes the edit that the cursor points to, and says whether there were that many.
type Pass = fn(&mut Program, &mut Cursor) -> bool;

/// The edits that remove the most come first.
const PASSES: [Pass; 8] = [
    remove_function,
    remove_statements::<16>,
    remove_statements::<4>,
    remove_statements::<1>,
    unwrap_block,
    remove_global,
    simplify_expression,
    remove_parameter,
];

pub fn shrink(mut program: Program, still_fails: impl Fn(&Program) -> bool) -> Program {
    let deadline = Instant::now() + PATIENCE;
    let mut has_shrunk = true;
    while mem::take(&mut has_shrunk) {
        for pass in PASSES {
            let mut edits_refused = 0;
            let mut candidate = program.clone();
            while Instant::now() < deadline && pass(&mut candidate, &mut Cursor(edits_refused)) {
                if candidate.is_legal() && still_fails(&candidate) {
                    program = candidate;
                    has_shrunk = true;
                } else {
                    edits_refused += 1;
                }
                candidate = program.clone();
            }
        }
    }
    program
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

    /// Counts from the end, since what comes later has to go before what it depends on can.
    fn last_among(&mut self, count: usize) -> Option<usize> {
        self.among(count).map(|position| count - 1 - position)
    }
}

fn remove_function(program: &mut Program, cursor: &mut Cursor) -> bool {
    cursor.last_among(program.functions.len() - 1).map(|position| program.functions.remove(position)).is_some()
}

fn remove_global(program: &mut Program, cursor: &mut Cursor) -> bool {
    cursor.last_among(program.globals.len()).map(|position| program.globals.remove(position)).is_some()
}

fn remove_statements<const RUN: usize>(program: &mut Program, cursor: &mut Cursor) -> bool {
    any_block(program, &mut |block| {
        let start = cursor.among(block.len() / RUN).map(|run| block.len() - (run + 1) * RUN);
        start.map(|start| drop(block.drain(start..start + RUN))).is_some()
    })
}

/// Replaces a branch or a loop by one of its blocks.
fn unwrap_block(program: &mut Program, cursor: &mut Cursor) -> bool {
    any_block(program, &mut |block| {
        (0..block.len()).any(|position| {
            let (_, mut inner) = block[position].parts_mut();
            let Some(chosen) = cursor.among(inner.len()) else { return false };
            let mut replacement = mem::take(inner[chosen]);
            if let Statement::For { counter, .. } = &block[position] {
                replacement.insert(0, Statement::Declare(counter.clone()));
            }
            block.splice(position..=position, replacement);
            true
        })
    })
}

fn simplify_expression(program: &mut Program, cursor: &mut Cursor) -> bool {
    any_expression(program, &mut |expr| {
        let mut simpler = simpler_than(expr);
        cursor.among(simpler.len()).map(|chosen| *expr = simpler.swap_remove(chosen)).is_some()
    })
}

fn simpler_than(expr: &Expr) -> Vec<Expr> {
    let constants = match expr.form {
        Form::Constant(0) => vec![],
        Form::Constant(1) => vec![0],
        _ if expr.ty.is_scalar() => vec![0, 1],
        _ => vec![],
    };
    let grandchildren = expr.operands.iter().flat_map(|operand| &operand.operands);
    let parts = expr.operands.iter().chain(grandchildren).filter(|part| part.ty == expr.ty).cloned();
    constants.into_iter().map(|value| Expr::constant(&expr.ty, value)).chain(parts).collect()
}

/// Removes the argument from each direct call too. Any other mention of the function then makes the program illegal.
fn remove_parameter(program: &mut Program, cursor: &mut Cursor) -> bool {
    let edited = program.functions.iter_mut().find_map(|function| {
        let position = cursor.last_among(function.parameters.len())?;
        function.parameters.remove(position);
        Some((function.id, position, function.ty()))
    });
    let Some((id, position, ty)) = edited else { return false };
    any_expression(program, &mut |expr| {
        if expr.form == Form::Call && expr.operands[0].form == Form::Function(id) {
            expr.operands[0].ty = ty.clone();
            expr.operands.remove(1 + position);
        }
        false
    });
    true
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
