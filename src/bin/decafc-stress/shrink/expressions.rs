//! Edits of expressions. Each keeps all types as they were.

use super::facts::callee;
use super::{Cursor, Facts, any_block, any_expression};
use crate::tree::{Declaration, Expr, Form, Program, Statement};

/// Replaces an expression by its value, or by a part of it.
pub fn simplify(program: &mut Program, cursor: &mut Cursor, facts: &Facts) -> bool {
    let mut values = facts.values.iter().copied();
    any_expression(program, &mut |expr| {
        let value = values.next().flatten();
        let is_variable = expr.ty.is_scalar() && !matches!(expr.form, Form::Constant(_));
        let constant = is_variable.then(|| Expr::constant(&expr.ty, value.unwrap_or(1)));
        let parts = constant.iter().chain(nearest_parts(expr, expr)).collect::<Vec<_>>();
        let simpler = cursor.among(parts.len()).map(|chosen| parts[chosen].clone());
        simpler.map(|simpler| *expr = simpler).is_some()
    })
}

/// The outermost parts of `expr` that could stand for `whole`, but for constants.
fn nearest_parts<'e>(expr: &'e Expr, whole: &Expr) -> Vec<&'e Expr> {
    let parts = expr.operands.iter().filter(|operand| !matches!(operand.form, Form::Constant(_)));
    parts.flat_map(|part| if part.ty == whole.ty { vec![part] } else { nearest_parts(part, whole) }).collect()
}

pub fn shorten_constant(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    any_expression(program, &mut |expr| {
        let is_long = matches!(expr.form, Form::Constant(value) if value.unsigned_abs() > 99);
        let is_chosen = is_long && cursor.is_here();
        if is_chosen {
            expr.form = Form::Constant(2);
        }
        is_chosen
    })
}

/// Writes a local's first value in the place of its only use.
pub fn substitute_variable(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    let mut uses = vec![0; program.names_used()];
    program.each_expression(&mut |expr| {
        if let Form::Variable(name) = expr.form {
            uses[name.id] += 1;
        }
    });
    let is_value = |value: &Expr| value.ty.is_scalar() || program.dialect.has_references;
    let is_candidate = |Declaration { name, value }: &Declaration| uses[name.id] == 1 && is_value(value);
    let mut chosen = None;
    program.each_statement(&mut |statement| match statement {
        Statement::Declare(local) if chosen.is_none() && is_candidate(local) && cursor.is_here() => {
            chosen = Some(local.clone());
        }
        _ => {}
    });
    let Some(Declaration { name, value }) = chosen else { return false };
    any_block(program, &mut |block| {
        block.retain(|statement| !matches!(statement, Statement::Declare(local) if local.name == name));
        false
    });
    program.edit_expressions(&mut |expr| {
        if expr.form == Form::Variable(name) {
            *expr = value.clone();
        }
    });
    true
}

/// Removes the argument from each direct call too. Any other mention of the function then makes the program illegal.
pub fn remove_parameter(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    let edited = program.functions.iter_mut().find_map(|function| {
        let position = cursor.last_among(function.parameters.len())?;
        function.parameters.remove(position);
        Some((function.id, position, function.ty()))
    });
    let Some((id, position, ty)) = edited else { return false };
    program.edit_expressions(&mut |expr| {
        if callee(expr) == Some(id) {
            expr.operands[0].ty = ty.clone();
            expr.operands.remove(1 + position);
        }
    });
    true
}
