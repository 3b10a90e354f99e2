//! The record of where a run depends on what decafc has ruled, and a specification has not.

use super::{Machine, RuntimeError, Stop, Watch};
use crate::tree::{Expr, Form, Operator, Site, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ruling {
    ZeroedLocal,
    ZeroedGlobal,
    /// A sum, difference, product or negation wraps around.
    Wrapping,
    /// The smallest integer can be divided by -1.
    DivisionOverflow,
    /// A cast drops the upper half.
    Narrowing,
    /// A shift's count is taken modulo the width.
    ShiftCount,
    /// What `/` or `>>` does with a negative operand.
    NegativeOperand,
    /// Operands and arguments are evaluated from left to right.
    Order,
    /// Reaching the end of a function gives a result.
    DefaultResult,
    /// Some courses require this one too.
    IndexCheck,
    DivisorCheck,
    LengthCheck,
}

#[derive(Clone, Copy)]
pub struct Reliance<'p> {
    pub ruling: Ruling,
    pub statement: Option<&'p Statement>,
    /// The operation, or the place that an assignment updates.
    pub expr: Option<&'p Expr>,
    /// The bytes of output that came before.
    #[allow(dead_code, reason = "only the differential tests use it")]
    pub printed: usize,
}

impl<'p> Machine<'p> {
    #[inline]
    pub(super) fn rely(&mut self, ruling: Ruling, expr: Option<&'p Expr>) {
        if self.watch == Watch::Audit || self.rulings_seen >> ruling as u32 & 1 == 0 {
            self.record_reliance(ruling, expr);
        }
    }

    #[cold]
    fn record_reliance(&mut self, ruling: Ruling, expr: Option<&'p Expr>) {
        self.rulings_seen |= 1 << ruling as u32;
        let site = expr.map(|expr| Site::Expr(expr)).or(self.statement.map(|statement| Site::Statement(statement)));
        if self.sites_seen.insert((ruling, site)) {
            self.reliances.push(Reliance { ruling, statement: self.statement, expr, printed: self.stdout.len() });
        }
    }

    #[cold]
    pub(super) fn failed_check(&mut self, ruling: Ruling, expr: &'p Expr, values: &[i64]) -> Stop<'p> {
        self.rely(ruling, Some(expr));
        let (status, statement) = (self.program.dialect.error_status, self.statement);
        Stop::Error(Box::new(RuntimeError { status, statement, values: values.into() }))
    }

    /// `marks` are the moments at which operands began that another compiler may evaluate in any order.
    #[inline]
    pub(super) fn note_order(&mut self, marks: &[usize]) {
        if marks.len() > 1 && self.memory.is_written_since(marks[0]) && self.memory.periods_conflict(marks) {
            self.rely(Ruling::Order, None);
        }
    }

    /// A run-time error has cut `statement` short. In another order, more of it would have run, or less.
    pub(super) fn note_interruption(&mut self, statement: &'p Statement) {
        if self.watch == Watch::Audit && has_rival_hazards(&statement.parts().0) {
            self.statement = Some(statement);
            self.rely(Ruling::Order, None);
        }
    }
}

/// Whether there are two hazards of which neither is inside the other, or one that a compiler might skip.
fn has_rival_hazards(siblings: &[&Expr]) -> bool {
    let mut hazardous = siblings.iter().filter(|expr| expr.contains(&Expr::is_hazard));
    let Some(first) = hazardous.next() else { return false };
    hazardous.next().is_some()
        || matches!(first.form, Form::Binary(Operator::And | Operator::Or))
        || has_rival_hazards(&Vec::from_iter(&first.operands))
}
