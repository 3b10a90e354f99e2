//! Calls, direct and through pointers.

use super::intervals::Interval;
use super::{Generator, require};
use crate::tree::{Expr, Statement, Type};

/// The budget of a function that a pointer may name, and so the cost of a call through one.
pub const POINTER_TARGET_BUDGET: i64 = 150;

#[derive(Clone)]
pub struct Callee {
    pub function: Expr,
    /// The estimated steps of a call.
    pub cost: i64,
    /// For a recursive function, the values that its first argument may have.
    pub depths: Option<Interval>,
}

impl Generator {
    pub(super) fn call_giving(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let callee = self.callee(|result| result.fits(ty))?;
        Some(self.call(callee, depth))
    }

    pub(super) fn call_statement(&mut self) -> Option<()> {
        let callee = self.callee(|_| true)?;
        let call = self.call(callee, 1);
        // Oat cannot ignore a result.
        if call.ty == Type::Void || (!self.dialect.has_references && self.dice.percent(30)) {
            return self.emit(Statement::Call(call));
        }
        self.declare(call);
        Some(())
    }

    fn callee(&mut self, suits_result: impl Fn(&Type) -> bool) -> Option<Callee> {
        let suits = |ty: &Type| matches!(ty, Type::Function(signature) if suits_result(&signature.result));
        if self.routine.may_call_pointers
            && self.dice.percent(40)
            && let Some(function) = self.place(&suits)
        {
            require(self.affordable(POINTER_TARGET_BUDGET) > 0)?;
            return Some(Callee { function, cost: POINTER_TARGET_BUDGET, depths: None });
        }
        let callees = self.callees.iter();
        self.dice.any(callees.filter(|callee| suits(&callee.function.ty) && self.affordable(callee.cost) > 0)).cloned()
    }

    pub(super) fn call(&mut self, Callee { function, cost, depths }: Callee, depth: u32) -> Expr {
        self.spend(cost);
        let parameters = &function.ty.signature().parameters;
        let first = depths.map(|depths| self.within(&parameters[0], depths, depth));
        let arguments = self.arguments(first, parameters, depth);
        function.call(arguments)
    }

    /// One for each parameter, beginning with `first` if that is given.
    pub(super) fn arguments(&mut self, first: Option<Expr>, parameters: &[Type], depth: u32) -> Vec<Expr> {
        let mut arguments = Vec::from_iter(first);
        for ty in &parameters[arguments.len()..] {
            // Mostly plain variables, which have to be shuffled into the argument registers.
            let depth = if self.dice.percent(60) { 0 } else { depth };
            arguments.push(self.expression(ty, depth));
        }
        arguments
    }
}
