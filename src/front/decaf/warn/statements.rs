//! Follows control through Decaf statements, for the warnings.

use std::mem::{replace, take};

use super::walker::Walker;
use crate::front::decaf::ast::{Assignment, Block, If, Loop, Return, Statement};
use crate::front::lex::token::Kind;
use crate::front::warn::reach::Reach;
use crate::source::Span;

/// What a warning about a whole statement marks.
fn head(statement: &Statement) -> Span {
    match statement {
        Statement::Assign(assignment) => assignment.location.ident.span,
        Statement::Call(call) => call.callee.span,
        Statement::If(conditional) => conditional.condition.span,
        Statement::Loop(repetition) => {
            repetition.start.first().map_or(repetition.condition.span, |start| start.location.ident.span)
        }
        Statement::Return(exit) => exit.keyword,
        Statement::Break(keyword) | Statement::Continue(keyword) => **keyword,
        Statement::Block(block) => Span { end: block.span.start + 1, ..block.span },
    }
}

impl Walker<'_> {
    pub fn block(&mut self, block: &Block) {
        let outer = self.scopes.open();
        block.variables.iter().for_each(|variable| self.declare(variable, false));
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.scopes.close(outer);
    }

    fn statement(&mut self, statement: &Statement) {
        if let Some(problem) = self.reach.enter(head(statement), matches!(statement, Statement::Return(..))) {
            self.context.report(problem);
        }
        match *statement {
            Statement::Assign(assignment) => self.assignment(assignment),
            Statement::Call(call) => self.call(call),
            Statement::If(conditional) => self.if_statement(conditional),
            Statement::Loop(repetition) => self.loop_statement(repetition),
            Statement::Block(block) => self.block(block),
            Statement::Return(&Return { keyword, value }) => {
                value.inspect(|value| _ = self.expression(value));
                self.reach.stop(Reach::Left(keyword));
            }
            Statement::Break(&keyword) => {
                self.can_break |= self.reach.is_live();
                self.reach.stop(Reach::Left(keyword));
            }
            Statement::Continue(&keyword) => {
                self.can_continue |= self.reach.is_live();
                self.reach.stop(Reach::Left(keyword));
            }
        }
    }

    fn assignment(&mut self, &Assignment { location, operator, operator_span, value }: &Assignment) {
        location.index.inspect(|index| self.index(location.ident, index));
        let value = value.and_then(|value| self.expression(value));
        if operator != Kind::Assign {
            self.read(location.ident);
        }
        if matches!(operator, Kind::SlashAssign | Kind::PercentAssign) {
            self.divide(operator_span, value);
        }
        self.write(location.ident);
    }

    fn if_statement(&mut self, If { condition, then, otherwise }: &If) {
        let truth = self.expression(condition);
        self.choose(truth, |this, holds| {
            (if holds { Some(*then) } else { *otherwise }).inspect(|block| this.block(block));
        });
    }

    /// Walks the code for each outcome of a condition, whose value may be known, and goes on where they meet.
    pub fn choose<T>(&mut self, truth: Option<i64>, mut arm: impl FnMut(&mut Self, bool) -> T) -> [T; 2] {
        let (before, fork) = (self.reach, self.unset.fork());
        let [first, second] = [true, false].map(|holds| {
            self.reach = before.assuming(truth, holds);
            let result = arm(self, holds);
            let mut set = self.unset.rewind(&fork);
            set.retain(|_| self.reach.is_live());
            (result, self.reach, set)
        });
        self.reach = first.1.join(second.1);
        self.unset.join(first.2.into_iter().chain(second.2));
        [first.0, second.0]
    }

    fn loop_statement(&mut self, repetition: &Loop) {
        repetition.start.iter().for_each(|start| self.assignment(start));
        let start = self.unset.begin_loop();
        let truth = self.expression(repetition.condition);
        let (before, fork) = (self.reach, self.unset.fork());
        let outer = (take(&mut self.can_break), take(&mut self.can_continue));
        self.reach = before.assuming(truth, true);
        self.block(repetition.body);
        if replace(&mut self.can_continue, outer.1) {
            // The step may run without the end of the body, so what only that has read counts for nothing.
            let set = self.unset.rewind(&fork);
            self.unset.join(set);
            self.reach = Reach::Live;
        }
        repetition.step.iter().for_each(|step| self.assignment(step));
        self.unset.rewind(&fork);
        self.unset.end_loop(start);
        self.reach = before;
        if !replace(&mut self.can_break, outer.0) && truth == Some(1) {
            self.reach.stop(Reach::Looping(repetition.condition.span));
        }
    }
}
