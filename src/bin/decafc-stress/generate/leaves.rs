//! Tiny functions that call nothing, and the uses of their results that inlining can see through.

use super::calls::Callee;
use super::intervals::Interval;
use super::loops::Course;
use super::scope::Binding;
use super::{Generator, Routine, require};
use crate::tree::Operator::*;
use crate::tree::{Expr, Form, Function, Statement, Type};

/// About the steps of one call.
const COST: i64 = 40;

impl Generator {
    /// Adds a predicate or a classifier, whose returns are mostly of constants.
    pub(super) fn add_leaf(&mut self) {
        let (ty, id) = (self.integer_type(), self.program.functions.len());
        let result = if self.dice.percent(60) { Type::Bool } else { self.integer_type() };
        let parameters: Vec<_> = (0..self.dice.among(1..=3)).map(|_| (self.fresh_name('p'), ty.clone())).collect();
        let variables: Vec<_> = parameters.iter().map(|(name, ty)| Expr::variable(*name, ty)).collect();
        // With no budget, no expression is a call.
        self.routine = Routine::default();
        let body = self.nested(|this| {
            this.scope.extend(variables.iter().cloned().map(Binding::writable));
            let early_return = |this: &mut Self| {
                let (condition, value) = (this.plain_test(&variables), this.leaf_result(&result, &variables));
                this.emit(Statement::when(condition, vec![Statement::Return(Some(value))]));
            };
            for _ in 0..this.dice.among(0..=2) {
                match this.dice.among(1..=8) {
                    1 => _ = this.update(),
                    2 => {
                        let limit = this.within(&ty, Interval::below(4), 0);
                        let limit = this.declare_hidden(limit);
                        this.repeat(Course::up_to(limit, 4), |this, counter, _| {
                            this.emit_update(variables[0].clone(), Add, counter.clone());
                            this.dice.percent(60).then(|| early_return(this));
                        });
                    }
                    _ => early_return(this),
                }
            }
            let value = this.leaf_result(&result, &variables);
            this.emit(Statement::Return(Some(value)));
        });
        let function = Function::new(id, parameters, result, body);
        let callee = Callee { function: Expr::new(function.ty(), Form::Function(id), []), cost: COST, depths: None };
        self.leaves.push(callee.clone());
        self.callees.push(callee);
        self.program.functions.push(function);
    }

    /// Comes out either way, whatever the size of the variables.
    fn plain_test(&self, variables: &[Expr]) -> Expr {
        let [first, second] = [(); 2].map(|()| self.dice.pick(variables));
        match self.dice.among(1..=3) {
            1 => self.modulo(&first, self.dice.among(2..=4)).equals(0),
            2 if variables.len() > 1 => first.apply(self.dice.pick(&[Less, GreaterOrEqual, Unequal]), second),
            _ => first.apply(self.dice.pick(&[Less, Greater]), self.dice.among(-1..=9)),
        }
    }

    fn leaf_result(&mut self, ty: &Type, variables: &[Expr]) -> Expr {
        match (ty, self.dice.among(1..=6)) {
            (Type::Bool, 1..=2) => {
                self.plain_test(variables).binary(self.dice.pick(&[And, Or]), self.plain_test(variables))
            }
            (Type::Bool, 3) => self.plain_test(variables),
            (Type::Bool, _) => self.constant(ty),
            (_, 1..=2) => self.expression(ty, 1),
            _ => Expr::constant(ty, self.dice.among(-1..=2)),
        }
    }

    /// Branches on a leaf's result, which may be kept in a variable and used again.
    pub(super) fn branch_on_leaf(&mut self) -> Option<()> {
        require(self.affordable(COST) > 0)?;
        let leaf = self.dice.any(&self.leaves)?.clone();
        let mut outcome = self.call(leaf, 1);
        if self.dice.percent(35) {
            outcome = self.declare(outcome);
        }
        let mut condition = match outcome.ty {
            Type::Bool if self.dice.percent(30) => !outcome,
            Type::Bool => outcome,
            _ => outcome.apply(self.dice.pick(&[Equal, Unequal, Less, GreaterOrEqual]), self.dice.among(-1..=2)),
        };
        if self.dice.percent(25) {
            let operands = vec![condition, self.condition()];
            condition = Expr::new(Type::Bool, Form::Binary(self.dice.pick(&[And, Or])), self.dice.shuffled(operands));
        }
        self.branch_on(condition)
    }

    pub(super) fn loop_on_leaf(&mut self) -> Option<()> {
        require(!self.leaves.is_empty())?;
        self.repeat_some(|this, _, _| _ = this.branch_on_leaf())
    }
}
