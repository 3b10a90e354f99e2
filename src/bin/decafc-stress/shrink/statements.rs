//! Edits of statements and declarations.

use std::{mem, slice};

use rustc_hash::FxHashSet;

use super::facts::callee;
use super::{Cursor, Facts, any_block};
use crate::dialect::FallingOff;
use crate::tree::{Block, Declaration, Expr, Form, Program, Site, Statement, each_statement};

pub fn remove_function(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    cursor.last_among(program.functions.len() - 1).map(|position| program.functions.remove(position)).is_some()
}

pub fn remove_global(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    cursor.last_among(program.globals.len()).map(|position| program.globals.remove(position)).is_some()
}

pub fn remove_unexecuted(program: &mut Program, cursor: &mut Cursor, facts: &Facts) -> bool {
    let needs_returns = program.dialect.falling_off == FallingOff::Illegal;
    let (mut executed, mut unexecuted) = (facts.executed.iter(), FxHashSet::default());
    any_block(program, &mut |block| {
        let idle = block.iter().zip(&mut executed).filter(|(_, has_run)| !**has_run);
        unexecuted.extend(idle.map(|(statement, _)| Site::Statement(statement)));
        false
    });
    program.edit_blocks(&mut |block| {
        block.retain(|statement| {
            let is_needed = needs_returns && has_return(slice::from_ref(statement));
            is_needed || !unexecuted.contains(&Site::Statement(statement))
        });
    });
    cursor.is_here()
}

fn has_return(block: &[Statement]) -> bool {
    let mut found = false;
    each_statement(block, &mut |statement| found |= matches!(statement, Statement::Return(_)));
    found
}

/// Cuts each long block into this many parts.
pub fn remove_runs<const PARTS: usize>(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    any_block(program, &mut |block| {
        // Most functions cannot do without their last `return`.
        let length = block.len() - usize::from(matches!(block.last(), Some(Statement::Return(_))));
        let part = if length >= 2 * PARTS { cursor.last_among(PARTS) } else { None };
        part.map(|part| drop(block.drain(length * part / PARTS..length * (part + 1) / PARTS))).is_some()
    })
}

pub fn remove_one(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    any_block(program, &mut |block| cursor.last_among(block.len()).map(|position| block.remove(position)).is_some())
}

/// Offers each statement to `replace`, until it has something to put there.
fn replace_statement(program: &mut Program, mut replace: impl FnMut(&mut Statement) -> Option<Block>) -> bool {
    any_block(program, &mut |block| {
        let found = block.iter_mut().enumerate().find_map(|(position, old)| Some((position, replace(old)?)));
        found.map(|(position, new)| drop(block.splice(position..=position, new))).is_some()
    })
}

/// Replaces a branch or a loop by one of its blocks.
pub fn unwrap_block(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    replace_statement(program, |statement| {
        let (_, mut inner) = statement.parts_mut();
        let chosen = cursor.among(inner.len())?;
        let mut replacement = mem::take(inner[chosen]);
        if let Statement::For { counter, .. } = statement {
            replacement.insert(0, Statement::Declare(counter.clone()));
        }
        Some(replacement)
    })
}

/// Prints a value in place of using it, which spares all that lay between it and the output.
pub fn print_part(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    replace_statement(program, |statement| {
        let mut parts: Vec<&Expr> = match &*statement {
            Statement::Print(values) if values.len() > 1 => values.iter().collect(),
            Statement::Print(values) => values.iter().flat_map(|value| &value.operands).collect(),
            Statement::Assign(assignment) => vec![&assignment.value],
            Statement::If { condition, .. } | Statement::While { condition, .. } => vec![condition],
            Statement::For { counter, condition, .. } => vec![&counter.value, condition],
            Statement::Call(call) => call.operands.iter().collect(),
            Statement::Declare(Declaration { value, .. }) | Statement::Return(Some(value)) => vec![value],
            _ => Vec::new(),
        };
        parts.retain(|part| part.ty.is_scalar() && !matches!(part.form, Form::Constant(-1000..1000)));
        let part = parts[cursor.among(parts.len())?];
        let mut replacement = vec![Statement::Print(vec![part.clone()])];
        if matches!(statement, Statement::Return(_)) {
            replacement.push(Statement::Return(Some(Expr::constant(&part.ty, 0))));
        }
        Some(replacement)
    })
}

/// Moves the body of a function ahead of the statement that calls it, and removes the function.
pub fn inline_call(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    let Some(position) = cursor.last_among(program.functions.len() - 1) else { return false };
    let mut function = program.functions.remove(position);
    let mut result = match function.body.pop_if(|last| matches!(last, Statement::Return(_))) {
        Some(Statement::Return(value)) => value,
        _ => None,
    };
    if !has_return(&function.body) {
        replace_statement(program, |statement| {
            let mut arguments = None;
            let mut take_call = |expr: &mut Expr| {
                if arguments.is_none() && callee(expr) == Some(function.id) {
                    arguments = Some(expr.operands[1..].to_vec());
                    result.take_if(|result| result.ty == expr.ty).into_iter().for_each(|result| *expr = result);
                }
            };
            statement.parts_mut().0.into_iter().for_each(|expr| expr.edit_each(&mut take_call));
            let parameters = function.parameters.iter().zip(arguments?);
            let bindings = parameters
                .filter(|((_, ty), value)| *ty == value.ty)
                .map(|((name, _), value)| Statement::Declare(Declaration { name: *name, value }));
            Some(bindings.chain(mem::take(&mut function.body)).chain([statement.clone()]).collect())
        });
    }
    true
}
