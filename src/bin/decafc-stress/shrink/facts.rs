//! What was seen of a run of the smallest program so far, in a form that holds for a copy of it.

use rustc_hash::FxHashMap;

use super::{any_block, any_expression};
use crate::evaluate::{Watch, evaluate};
use crate::tree::{Expr, Form, Program, Site};

#[derive(Default)]
pub struct Facts {
    /// Whether each statement ran, in the order of [`any_block`].
    pub executed: Vec<bool>,
    /// The last value of each expression, in the order of [`any_expression`].
    pub values: Vec<Option<i64>>,
    /// A value that each variable had, and a result that each function gave, by their ids.
    variables: FxHashMap<usize, i64>,
    results: FxHashMap<usize, i64>,
}

impl Facts {
    pub fn of(program: &Program) -> Self {
        let (mut program, mut facts) = (program.clone(), Self::default());
        let trace = evaluate(&program, Watch::Trace).trace;
        any_block(&mut program, &mut |block| {
            facts.executed.extend(block.iter().map(|statement| trace.contains_key(&Site::Statement(statement))));
            false
        });
        any_expression(&mut program, &mut |expr| {
            let value = trace.get(&Site::Expr(expr)).copied();
            facts.values.push(value);
            match (&expr.form, callee(expr)) {
                (Form::Variable(name), _) => facts.variables.extend(value.map(|value| (name.id, value))),
                (_, Some(id)) => facts.results.extend(value.map(|value| (id, value))),
                _ => {}
            }
            false
        });
        facts
    }

    /// A constant to put in the place of a scalar expression.
    pub fn stand_in(&self, expr: &Expr) -> Expr {
        let value = match expr.form {
            Form::Variable(name) => self.variables.get(&name.id),
            _ => callee(expr).and_then(|id| self.results.get(&id)),
        };
        Expr::constant(&expr.ty, value.copied().unwrap_or(1))
    }
}

/// The id of the function, if this is a direct call.
pub fn callee(expr: &Expr) -> Option<usize> {
    match (&expr.form, &expr.operands.first()?.form) {
        (Form::Call, Form::Function(id)) => Some(*id),
        _ => None,
    }
}
