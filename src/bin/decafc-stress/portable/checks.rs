//! Makes a program fail one of the run-time checks that its specification requires.

use fastrand::Rng;

use super::predict_portable;
use crate::dialect::FallingOff;
use crate::tree::{Expr, Form, Program, Statement, Type};

/// Most places that are picked are never reached, or only in an order that is not guaranteed.
const ATTEMPTS: usize = 6;

pub fn failing_a_check(program: &Program, rng: &mut Rng) -> Option<Program> {
    let dialect = program.dialect;
    let edits = [
        matches!(dialect.falling_off, FallingOff::Fails(_)).then_some(drop_a_return as fn(&mut Program, &mut Rng)),
        dialect.guarantees.index_check.then_some(misplace_an_index),
    ];
    let edit = rng.choice(edits.into_iter().flatten().collect::<Vec<_>>())?;
    (0..ATTEMPTS).find_map(|_| {
        let mut edited = program.clone();
        edit(&mut edited, rng);
        predict_portable(&edited)?.error?;
        Some(edited)
    })
}

fn drop_a_return(program: &mut Program, rng: &mut Rng) {
    let with_results: Vec<_> = program.functions.iter_mut().filter(|function| function.result != Type::Void).collect();
    if let Some(function) = rng.choice(with_results) {
        match function.body.last_mut() {
            Some(Statement::If { otherwise, .. }) => otherwise.clear(),
            _ => _ = function.body.pop(),
        }
    }
}

/// Puts it just outside, at either end.
fn misplace_an_index(program: &mut Program, rng: &mut Rng) {
    let mut elements = 0;
    program.each_expression(&mut |expr| elements += usize::from(expr.form == Form::Element));
    let mut to_skip = rng.choice(0..elements);
    program.edit_expressions(&mut |expr| {
        if let (Form::Element, [array, index]) = (&expr.form, expr.operands.as_mut_slice()) {
            if to_skip == Some(0) {
                *index = Expr::constant(&index.ty, if rng.bool() { -1 } else { array.ty.length() });
            }
            to_skip = to_skip.and_then(|count| count.checked_sub(1));
        }
    });
}
