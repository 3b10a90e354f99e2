//! Conditional statements, in the shapes that become selects, get threaded or guard a check.

use super::intervals::Interval;
use super::scope::Binding;
use super::{Generator, Statements, require};
use crate::tree::Operator::{self, *};
use crate::tree::{Block, Declaration, Expr, Form, Statement, Type};

const BRANCHES: &Statements = &[
    (20, Generator::any_if),
    (8, Generator::diamond),
    (5, Generator::extremum),
    (5, Generator::indicator),
    (3, Generator::absolute_value),
    (3, Generator::conditional_swap),
    (5, Generator::flag_tested_later),
    (3, Generator::cases),
    (5, Generator::guarded_index),
    (3, Generator::guarded_division),
    (3, Generator::tested_multiple),
    (5, Generator::search),
    (14, Generator::if_present),
    (12, Generator::branch_on_leaf),
];

impl Generator {
    pub(super) fn branch(&mut self) -> Option<()> {
        self.write_from(BRANCHES);
        Some(())
    }

    fn any_if(&mut self) -> Option<()> {
        let condition = self.condition();
        self.branch_on(condition)
    }

    pub(super) fn branch_on(&mut self, condition: Expr) -> Option<()> {
        let (then, otherwise) = (self.any_block(), self.optional_block());
        self.emit(Statement::If { condition, then, otherwise })
    }

    fn optional_block(&mut self) -> Block {
        if self.dice.percent(50) { self.any_block() } else { Block::new() }
    }

    fn diamond(&mut self) -> Option<()> {
        let (place, condition) = (self.place(&Type::is_scalar)?, self.condition());
        let [then, mut otherwise] =
            [0, 1].map(|depth| vec![Statement::assign(place.clone(), self.expression(&place.ty, depth))]);
        if self.dice.percent(30) {
            otherwise.clear();
        }
        self.emit(Statement::If { condition, then, otherwise })
    }

    /// A truth value as a number, and then arithmetic on that.
    fn indicator(&mut self) -> Option<()> {
        let (ty, condition, first) = (self.integer_type(), self.condition(), self.dice.among(0..=1));
        let flag = self.declare(Expr::constant(&ty, first));
        self.emit(Statement::when(condition, vec![Statement::assign(flag.clone(), Expr::constant(&ty, 1 - first))]));
        let value = match self.dice.among(1..=4) {
            1 if self.dialect.has(BitAnd) => flag.clone().unary(Form::Complement),
            1 => -&flag,
            2 => Expr::constant(&ty, 1) - &flag,
            _ => flag.apply(self.dice.pick(self.dialect.arithmetic), self.dice.pick(&[1, 2, 3])),
        };
        self.emit(Statement::assign(flag, value))
    }

    fn extremum(&mut self) -> Option<()> {
        let best = self.place(&Type::is_integer)?;
        let candidate = self.expression(&best.ty, 1);
        self.emit(self.keeping_extreme(best, candidate))
    }

    pub(super) fn keeping_extreme(&self, best: Expr, candidate: Expr) -> Statement {
        let condition = candidate.clone().binary(self.dice.pick(&Operator::ORDERINGS), best.clone());
        Statement::when(condition, vec![Statement::assign(best, candidate)])
    }

    fn absolute_value(&mut self) -> Option<()> {
        let place = self.place(&Type::is_integer)?;
        let condition = place.clone().with(self.dice.pick(&[Less, Less, LessOrEqual, Greater]), 0);
        self.emit(Statement::when(condition, vec![Statement::assign(place.clone(), place.unary(Form::Negate))]))
    }

    fn conditional_swap(&mut self) -> Option<()> {
        let first = self.place(&Type::is_integer)?;
        let second = self.place(&|ty| *ty == first.ty)?;
        let condition = first.clone().binary(self.dice.pick(&Operator::ORDERINGS), second.clone());
        let swap = self.nested(|this| this.rotate(&[first, second]));
        self.emit(Statement::when(condition, swap))
    }

    /// Sets a flag on some paths, perhaps on the way out of a loop, and then branches on it.
    fn flag_tested_later(&mut self) -> Option<()> {
        let ty = self.dice.pick(&[Type::Bool, self.dialect.int()]);
        let flag = self.declare_hidden(Expr::constant(&ty, 0));
        let raise = |this: &mut Self, condition: Expr, leaves_loop: bool| {
            let mut then = this.optional_block();
            then.push(Statement::assign(flag.clone(), Expr::constant(&ty, 1)));
            then.extend((leaves_loop && this.position.may_break).then_some(Statement::Break));
            this.emit(Statement::when(condition, then));
        };
        if self.dice.percent(40) {
            self.repeat_some(|this, _, _| {
                let found = this.rare_condition();
                raise(this, found, true);
            })?;
        } else {
            let condition = self.condition();
            raise(self, condition, false);
        }
        if self.dice.percent(30) {
            self.statement();
        }
        let is_raised = if ty == Type::Bool { flag } else { flag.with(Equal, 1) };
        self.branch_on(if self.dice.percent(30) { is_raised.unary(Form::Not) } else { is_raised })
    }

    /// A chain of tests of one value, some of which follow from the earlier ones.
    fn cases(&mut self) -> Option<()> {
        let subject = self.declare_within(&self.integer_type(), Interval::below(5));
        let mut chain = self.optional_block();
        for case in (0..self.dice.among(2..=4)).rev() {
            let condition = subject.clone().with(self.dice.pick(&[Equal, Equal, Less, LessOrEqual, Greater]), case);
            chain = vec![Statement::If { condition, then: self.any_block(), otherwise: chain }];
        }
        self.emit(chain.pop()?)
    }

    /// An index that is safe only where the test puts it.
    fn guarded_index(&mut self) -> Option<()> {
        let (array, int) = (self.variable(&Type::is_scalar_array)?, self.dialect.int());
        let length = array.ty.length();
        let value = self.within(&int, Interval { low: -2, count: length + 4 }, 2);
        let index = self.declare_hidden(value);
        let allowed = self.indices(length);
        let is_high_enough = self.at_least(index.clone(), allowed.low);
        let is_low_enough = self.at_most(index.clone(), allowed.high());
        let then = self.nested(|this| {
            this.scope.push(Binding::within(index.clone(), Interval::below(length)));
            this.use_cell(array.at(index));
            this.statements();
        });
        self.emit(match self.dice.percent(70) {
            true => Statement::when(is_high_enough.binary(And, is_low_enough), then),
            false => Statement::when(is_low_enough, vec![Statement::when(is_high_enough, then)]),
        })
    }

    fn at_least(&self, value: Expr, low: i64) -> Expr {
        let (operator, bound) = self.dice.pick(&[(GreaterOrEqual, low), (Greater, low - 1)]);
        value.with(operator, bound)
    }

    fn at_most(&self, value: Expr, high: i64) -> Expr {
        let (operator, bound) = self.dice.pick(&[(LessOrEqual, high), (Less, high + 1)]);
        let bound = self.exactly(&value.ty, bound);
        value.binary(operator, bound)
    }

    /// A division that would trap if it were moved ahead of its test.
    fn guarded_division(&mut self) -> Option<()> {
        require(self.dialect.has(Divide))?;
        let place = self.place(&Type::is_integer)?;
        let [dividend, divisor] = [(); 2].map(|()| self.variable(&|ty| *ty == place.ty));
        let is_safe = divisor.clone()?.with(self.dice.pick(&[Unequal, Unequal, Greater, Less]), 0);
        let quotient = dividend?.binary(self.dice.pick(&[Divide, Remainder]), divisor?);
        self.emit(Statement::when(is_safe, vec![Statement::assign(place, quotient)]))
    }

    /// A division that a test of the remainder shows to be exact, or only seems to.
    fn tested_multiple(&mut self) -> Option<()> {
        require(self.dialect.has(Divide))?;
        let place = self.place(&Type::is_integer)?;
        let [tested, divisor] = [(); 2].map(|()| self.dice.pick(&[2, 2, 4, 6, 8]));
        let condition = place
            .clone()
            .with(Remainder, tested)
            .with(self.dice.pick(&[Equal, Equal, Unequal]), self.dice.pick(&[0, 0, 1, 2]));
        let division = Statement::assign(place.clone(), place.with(Divide, divisor));
        if self.dice.percent(25) {
            self.branch_on(condition)?;
            return self.emit(division);
        }
        self.emit(Statement::when(condition, vec![division]))
    }

    fn if_present(&mut self) -> Option<()> {
        let is_nullable = |ty: &Type| matches!(ty, Type::Nullable(_));
        let value = self.place(&is_nullable).or_else(|| self.cell(&is_nullable, 1))?;
        let (binding, then) = self.unwrapping(value.clone(), |this, present| {
            this.scope.push(Binding::writable(present.clone()));
            this.absorb(present.clone(), 1);
            this.statements();
            // In a loop, this walks a linked list.
            let links = this.fields_of(&present).into_iter().filter(|field| field.ty.fits(&value.ty));
            if let Some(next) = this.dice.any(links) {
                this.emit(Statement::assign(value, next));
            }
        });
        let otherwise = self.optional_block();
        self.emit(Statement::IfPresent { binding, then, otherwise })
    }

    /// The binding and first block of an `if?`. `write` is given the variable that is not null.
    pub(super) fn unwrapping(&mut self, value: Expr, write: impl FnOnce(&mut Self, Expr)) -> (Declaration, Block) {
        let name = self.fresh_name('v');
        let present = Expr::variable(name, value.ty.non_null());
        (Declaration { name, value }, self.nested(|this| write(this, present)))
    }

    /// A loop that writes only on its way out, and then reads what it may have written.
    fn search(&mut self) -> Option<()> {
        let result = self.routine.result.clone()?;
        self.repeat_some(|this, _, _| {
            let found = this.condition();
            let then = this.nested(|this| {
                for _ in 0..this.dice.among(2..=4) {
                    if let Some(cell) = this.cell(&Type::is_integer, 0) {
                        this.assign_anything(cell.clone());
                        this.update();
                        this.absorb(cell, 0);
                    }
                }
                let breaks = this.position.may_break && this.dice.percent(30);
                let exit = if breaks { Statement::Break } else { this.returning(&result) };
                this.emit(exit);
            });
            this.emit(Statement::when(found, then));
        })
    }

    /// A conditional `break`, `continue` or `return`.
    pub(super) fn exit(&mut self) -> Option<()> {
        let jumps = [(self.position.may_break, Statement::Break), (self.position.may_continue, Statement::Continue)];
        let jump = self.dice.any(jumps.into_iter().filter(|(is_allowed, _)| *is_allowed));
        let exit = match jump.filter(|_| self.dice.percent(80)) {
            Some((_, jump)) => jump,
            None => self.returning(&self.routine.result.clone()?),
        };
        let condition = if self.dice.percent(75) { self.rare_condition() } else { self.condition() };
        let mut then = self.optional_block();
        then.push(exit);
        self.emit(Statement::when(condition, then))
    }
}
