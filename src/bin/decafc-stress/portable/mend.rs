//! Changes the places at which a run relied on a ruling, so that the next run may not.

use std::mem;

use rustc_hash::FxHashSet;

use crate::dialect::Dialect;
use crate::evaluate::{Reliance, Ruling};
use crate::tree::Operator::*;
use crate::tree::{Assignment, Block, Declaration, Expr, Form, Name, Program, Site, Statement};

/// The product of two numbers below this fits in 32 bits.
const SMALL: i64 = 10_007;

#[derive(Default)]
pub struct Defects {
    sites: FxHashSet<(Ruling, Site)>,
    /// The ids of the variables that were read before they were set.
    unset: FxHashSet<usize>,
}

impl Defects {
    pub fn of(reliances: &[Reliance]) -> Self {
        let mut defects = Self::default();
        for &Reliance { ruling, statement, expr, .. } in reliances {
            match (ruling, expr, statement) {
                (Ruling::ZeroedLocal | Ruling::ZeroedGlobal, Some(place), _) => {
                    if let Form::Variable(name) = place.operands.first().unwrap_or(place).form {
                        defects.unset.insert(name.id);
                    }
                }
                (_, Some(expr), _) => _ = defects.sites.insert((ruling, Site::Expr(expr))),
                (_, _, Some(statement)) => _ = defects.sites.insert((ruling, Site::Statement(statement))),
                _ => {}
            }
        }
        defects
    }

    /// `program` must be the one that was audited. Both walks meet each node before they move it.
    pub fn mend(&self, program: &mut Program) {
        let (dialect, mut names_used) = (program.dialect, program.names_used());
        program.edit_expressions(&mut |expr| self.mend_expression(dialect, expr));
        program.edit_blocks(&mut |block| {
            block.iter_mut().for_each(|statement| self.mend_statement(statement));
            for statement in mem::take(block) {
                let first_value = match &statement {
                    Statement::Declare(local) => self.first_value(dialect, local, &mut names_used),
                    _ => None,
                };
                block.extend([statement].into_iter().chain(first_value));
            }
        });
        let setup: Block =
            program.globals.iter().filter_map(|global| self.first_value(dialect, global, &mut names_used)).collect();
        program.functions.last_mut().expect("a program has an entry point").body.splice(..0, setup);
    }

    fn has(&self, ruling: Ruling, expr: &Expr) -> bool {
        self.sites.contains(&(ruling, Site::Expr(expr)))
    }

    fn mend_expression(&self, dialect: &Dialect, expr: &mut Expr) {
        use Ruling::*;
        let [wraps, narrows, is_negative, overflows, by_zero, shifts_far, is_outside, is_bad_length] =
            [Wrapping, Narrowing, NegativeOperand, DivisionOverflow, DivisorCheck, ShiftCount, IndexCheck, LengthCheck]
                .map(|ruling| self.has(ruling, expr));
        let bits = i64::from(expr.ty.bits());
        match (&expr.form, expr.operands.as_mut_slice()) {
            (Form::Binary(Divide | Remainder), [dividend, divisor]) if is_negative || overflows || by_zero => {
                if is_negative {
                    *dividend = natural_below(dialect, dividend, 1 << 14);
                }
                *divisor = natural_below(dialect, divisor, 16).plus(1);
            }
            (Form::Binary(_), [_, count]) if shifts_far => *count = natural_below(dialect, count, bits),
            (Form::Binary(_), [shifted, _]) if is_negative => *shifted = natural_below(dialect, shifted, 1 << 20),
            (Form::Binary(_) | Form::Negate | Form::Cast, operands) if wraps || narrows => {
                operands.iter_mut().for_each(|operand| *operand = small(dialect, operand));
            }
            (Form::Element, [_, index]) if is_outside => *index = Expr::constant(&index.ty, 0),
            _ if is_bad_length => *expr = natural_below(dialect, expr, 8),
            _ => {}
        }
    }

    fn mend_statement(&self, statement: &mut Statement) {
        let is_misordered = self.sites.contains(&(Ruling::Order, Site::Statement(statement)));
        match statement {
            Statement::Assign(assignment) => self.mend_update(assignment),
            Statement::For { step, .. } => self.mend_update(step),
            _ => {}
        }
        if is_misordered {
            statement.parts_mut().0.into_iter().rev().any(remove_last_call);
        }
    }

    /// Spells a compound assignment out, so that the next round can mend its operator.
    fn mend_update(&self, Assignment { place, operator, value }: &mut Assignment) {
        let rulings = [Ruling::Wrapping, Ruling::DivisionOverflow, Ruling::DivisorCheck];
        if let Some(operator) = operator.take_if(|_| rulings.iter().any(|ruling| self.has(*ruling, place))) {
            *value = place.clone().binary(operator, value.clone());
        }
    }

    fn first_value(&self, dialect: &Dialect, declared: &Declaration, names_used: &mut usize) -> Option<Statement> {
        self.unset.contains(&declared.name.id).then(|| match Expr::variable(declared.name, &declared.value.ty) {
            array if array.ty.is_array() => zeroing(dialect, &array, array.ty.length(), names_used),
            scalar => Statement::assign(scalar, declared.value.clone()),
        })
    }
}

/// A loop that zeroes the first `count` elements.
pub fn zeroing(dialect: &Dialect, array: &Expr, count: i64, names_used: &mut usize) -> Statement {
    *names_used += 1;
    Statement::count(dialect, Name::new('i', *names_used - 1), count, |index| {
        vec![Statement::assign(array.clone().at(index), Expr::constant(array.ty.element(), 0))]
    })
}

fn remove_last_call(expr: &mut Expr) -> bool {
    if expr.operands.iter_mut().rev().any(remove_last_call) {
        return true;
    }
    let is_removable = expr.form == Form::Call && expr.ty.is_scalar();
    if is_removable {
        *expr = Expr::constant(&expr.ty, 1);
    }
    is_removable
}

/// Of a magnitude that no one operation can make overflow.
fn small(dialect: &Dialect, expr: &Expr) -> Expr {
    match expr.form {
        Form::Constant(value) => Expr::constant(&expr.ty, value % SMALL),
        Form::Binary(Remainder) if expr.operands[1].form == Form::Constant(SMALL) => expr.clone(),
        _ if dialect.has(Remainder) => expr.clone().with(Remainder, SMALL),
        _ => natural_below(dialect, expr, 1 << 16),
    }
}

/// `limit` is a power of two.
fn natural_below(dialect: &Dialect, expr: &Expr, limit: i64) -> Expr {
    match expr.form {
        Form::Constant(value) => Expr::constant(&expr.ty, value.rem_euclid(limit)),
        _ if dialect.has(BitAnd) => expr.clone().with(BitAnd, limit - 1),
        _ => expr.clone().with(Remainder, limit).plus(limit).with(Remainder, limit),
    }
}
