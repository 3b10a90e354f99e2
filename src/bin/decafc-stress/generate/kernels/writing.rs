//! Statements and loops, each in the several ways in which people write it.

use std::mem;

use super::super::notation::Operand;
use super::Kernel;
use crate::tree::Operator::{self, *};
use crate::tree::{Block, Declaration, Expr, Form, Function, Name, Statement, Type};

/// A guess at a loop's trips, for the budget of the random statements in it.
const USUAL_TRIPS: i64 = 30;

/// `for (i = start; i + offset <test> limit; i = i <advance> stride)`.
pub struct Header {
    pub start: Expr,
    pub offset: i64,
    pub test: Operator,
    pub limit: Expr,
    pub advance: Operator,
    pub stride: Expr,
}

impl Kernel<'_> {
    /// Collects what `write` emits as a block with a scope of its own.
    pub(super) fn block(&mut self, write: impl FnOnce(&mut Self)) -> Block {
        let (outer_block, position) = (mem::take(&mut self.generator.block), self.position);
        let (bindings, repeatable) = (self.scope.len(), self.repeatable.len());
        write(self);
        self.scope.truncate(bindings);
        self.repeatable.truncate(repeatable);
        self.position = position;
        mem::replace(&mut self.generator.block, outer_block)
    }

    pub(super) fn temporary(&mut self, value: Expr) -> Expr {
        self.declare_hidden(value)
    }

    pub(super) fn set(&mut self, place: &Expr, value: impl Operand) -> Option<()> {
        self.emit(Statement::assign(place.clone(), value.into_expr(&place.ty)))
    }

    pub(super) fn modify(&mut self, place: &Expr, operator: Operator, value: impl Operand) -> Option<()> {
        let value = value.into_expr(&place.ty);
        if matches!(operator, Add | Multiply) && self.dice.percent(10) {
            return self.set(place, value.binary(operator, place.clone()));
        }
        self.emit_update(place.clone(), operator, value)
    }

    pub(super) fn swap(&mut self, first: &Expr, second: &Expr) {
        self.rotate(&[first.clone(), second.clone()]);
    }

    pub(super) fn show(&mut self, value: &Expr) -> Option<()> {
        self.emit(Statement::Print(vec![value.clone()]))
    }

    pub(super) fn when<T>(&mut self, condition: Expr, then: impl FnOnce(&mut Self) -> T) -> Option<()> {
        self.either(condition, then, |_| ())
    }

    pub(super) fn either<T, U>(
        &mut self,
        condition: Expr,
        then: impl FnOnce(&mut Self) -> T,
        otherwise: impl FnOnce(&mut Self) -> U,
    ) -> Option<()> {
        let (then, otherwise) = (self.block(|kernel| _ = then(kernel)), self.block(|kernel| _ = otherwise(kernel)));
        self.emit(Statement::If { condition, then, otherwise })
    }

    /// Stores one of two values.
    pub(super) fn choose(&mut self, place: &Expr, condition: Expr, then: &Expr, otherwise: &Expr) -> Option<()> {
        if self.dialect.has_conditional && self.dice.percent(50) {
            let operands = [condition, then.clone(), otherwise.clone()];
            return self.set(place, Expr::new(place.ty.clone(), Form::Conditional, operands));
        }
        self.either(condition, |kernel| kernel.set(place, then), |kernel| kernel.set(place, otherwise))
    }

    /// `if (candidate <test> place) place = candidate`, or the same in other words.
    pub(super) fn improve(&mut self, place: &Expr, test: Operator, candidate: Expr) -> Option<()> {
        let candidate = if self.dice.percent(40) { self.temporary(candidate) } else { candidate }.cast(&place.ty);
        let condition =
            if self.dice.percent(70) { candidate.apply(test, place) } else { place.apply(test.mirrored(), &candidate) };
        match self.dice.percent(75) {
            true => self.when(condition, |kernel| kernel.set(place, &candidate)),
            false => self.choose(place, condition, &candidate, place),
        }
    }

    /// Leaves the kernel at once, with `value` added to its checksum.
    pub(super) fn give(&mut self, value: impl Operand) -> Option<()> {
        let result = self.checksum() + value;
        self.emit(Statement::Return(Some(result)))
    }

    fn loop_block(&mut self, may_continue: bool, write: impl FnOnce(&mut Self)) -> Block {
        self.block(|kernel| {
            kernel.position.repeats = (kernel.position.repeats * USUAL_TRIPS).min(USUAL_TRIPS.pow(3));
            kernel.position.may_break = kernel.dialect.has_break_and_continue;
            kernel.position.may_continue = kernel.position.may_break && may_continue;
            write(kernel);
        })
    }

    pub(super) fn repeat_while<T>(&mut self, condition: Expr, body: impl FnOnce(&mut Self) -> T) -> Option<()> {
        let mut body = self.loop_block(false, |kernel| _ = body(kernel));
        if self.dialect.has_break_and_continue && self.dice.percent(8) {
            body.insert(0, Statement::when(!condition, vec![Statement::Break]));
            return self.emit(Statement::While { condition: Expr::constant(&Type::Bool, 1), body });
        }
        self.emit(Statement::While { condition, body })
    }

    /// Writes a `for`, or a `while` whose counter may be used after it. It also ends when `proviso` is false.
    pub(super) fn iterate<T>(
        &mut self,
        Header { start, offset, test, limit, advance, stride }: Header,
        proviso: Option<Expr>,
        body: impl FnOnce(&mut Self, &Expr) -> T,
    ) -> Option<()> {
        let name = self.fresh_name('i');
        let counter = Expr::variable(name, &start.ty);
        let condition = match self.dice.percent(88) {
            true => (&counter + offset).binary(test, limit),
            false => limit.binary(test.mirrored(), &counter + offset),
        };
        let condition = proviso.into_iter().fold(condition, |condition, proviso| condition.binary(And, proviso));
        let step = self.updating(counter.clone(), advance, stride, true);
        let declaration = Declaration { name, value: start };
        if self.dice.percent(75) {
            let body = self.loop_block(true, |kernel| _ = body(kernel, &counter));
            return self.emit(Statement::For { counter: declaration, condition, step: Box::new(step), body });
        }
        self.emit(Statement::Declare(declaration));
        self.repeat_while(condition, |kernel| {
            body(kernel, &counter);
            kernel.emit(Statement::Assign(step))
        });
        if !self.is_in_helper && self.dice.percent(40) {
            let last = self.accumulator(&counter.ty);
            self.modify(&last, Add, counter);
        }
        Some(())
    }

    /// Goes through `from..to`, from the top if `step` is negative. The counter has the type of `to`.
    pub(super) fn walk<T>(
        &mut self,
        from: impl Operand,
        to: &Expr,
        step: i64,
        body: impl FnOnce(&mut Self, &Expr) -> T,
    ) -> Option<()> {
        let (from, stride) = (from.into_expr(&to.ty), Expr::constant(&to.ty, step.abs()));
        // An extent is never negative, though what is computed from one may be.
        let is_extent = matches!(to.form, Form::Constant(0..) | Form::Variable(Name { prefix: 'p' | 'g', .. }));
        let meets_its_limit = from.form == Form::Constant(0) && is_extent && step.abs() == 1;
        let (start, test, limit) = match (step > 0, self.dice.among(1..=10)) {
            (true, 1) if meets_its_limit => (from, Unequal, to.clone()),
            (true, 2..=3) => (from, LessOrEqual, to - 1),
            (true, _) => (from, Less, to.clone()),
            (false, 1) if meets_its_limit => (to - 1, Unequal, from - 1),
            (false, 2..=3) => (to - 1, Greater, from - 1),
            (false, _) => (to - 1, GreaterOrEqual, from),
        };
        let advance = if step > 0 { Add } else { Subtract };
        self.iterate(Header { start, offset: 0, test, limit, advance, stride }, None, body)
    }

    /// Goes up through `0..to`.
    pub(super) fn count<T>(&mut self, to: &Expr, body: impl FnOnce(&mut Self, &Expr) -> T) -> Option<()> {
        self.walk(0, to, 1, body)
    }

    /// Mostly 1.
    pub(super) fn direction(&self) -> i64 {
        if self.dice.percent(85) { 1 } else { -1 }
    }

    /// The function that [`Self::helper`] will add after `sooner` others.
    pub(super) fn next_helper(&self, sooner: usize, parameters: &[Type], result: &Type) -> Expr {
        let ty = Type::function(parameters.to_vec(), result.clone());
        Expr::new(ty, Form::Function(self.program.functions.len() + sooner), [])
    }

    /// Adds a function for the kernel to call. `write` is given its parameters, and may not ask for inputs or buffers.
    pub(super) fn helper<T>(
        &mut self,
        types: &[Type],
        result: &Type,
        write: impl FnOnce(&mut Self, &[Expr]) -> T,
    ) -> Expr {
        let callee = self.next_helper(0, types, result);
        let parameters: Vec<_> = types.iter().map(|ty| (self.fresh_name('p'), ty.clone())).collect();
        let variables: Vec<_> = parameters.iter().map(|(name, ty)| Expr::variable(*name, ty)).collect();
        self.is_in_helper = true;
        let body = self.block(|kernel| _ = write(kernel, &variables));
        self.is_in_helper = false;
        let function = Function::new(self.program.functions.len(), parameters, result.clone(), body);
        self.program.functions.push(function);
        callee
    }

    pub(super) fn answer(&mut self, value: Expr) -> Option<()> {
        self.emit(Statement::Return(Some(value)))
    }
}
