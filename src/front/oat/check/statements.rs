//! Checks and lowers Oat's statements, and works out which are sure to return.

use super::checker::{Checker, Typed, WORD};
use super::types::{Shape, Type};
use super::typing::Meaning;
use crate::front::lex::token::Ident;
use crate::front::lower::control_flow::Flow;
use crate::front::oat::ast::{Arm, Binding, Block, Expr, ExprKind, Loop, Statement, StatementKind};
use crate::ir::{Target, Test};
use crate::source::{Problem, Span};

/// Ordered so that the least of its arms is what an `if` does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Returns {
    Maybe,
    /// A syntax error hides the answer.
    Unknown,
    Always,
}

impl Checker<'_, '_> {
    pub fn block(&mut self, block: &Block) -> Returns {
        let outer = self.typing.scopes.open();
        let (mut returns, mut last_start) = (Returns::Maybe, block.span);
        for statement in block.statements {
            if returns == Returns::Always
                && self.typing.rules.checks_returns
                && !matches!(statement.kind, StatementKind::Skipped)
                && !self.typing.context.problems.doubts_blocks
            {
                let problem = Problem::new(statement.start, "this statement can never run");
                self.typing.context.report(problem.related(last_start, "this always returns"));
                returns = Returns::Unknown;
            }
            (returns, last_start) = (returns.max(self.statement(statement, block.span)), statement.start);
        }
        self.typing.scopes.close(outer);
        if self.typing.context.problems.doubts_blocks { Returns::Unknown } else { returns }
    }

    /// A variable that the statement declares is visible to the end of `scope`.
    fn statement(&mut self, statement: &Statement, scope: Span) -> Returns {
        self.builder.position = statement.start.start;
        match &statement.kind {
            StatementKind::Assign(target, value) => self.assignment(target, value),
            StatementKind::Declare(ident, value) => self.declaration(*ident, value, scope),
            StatementKind::Call(call) => {
                let ty = self.call(call).ty;
                if !self.typing.types.is_subtype(ty, Type::VOID) && !self.typing.rules.may_drop_results {
                    let problem = Problem::new(
                        call.callee.span,
                        format!("this call's {} result is not used", self.typing.types.quoted(ty)),
                    );
                    self.typing
                        .context
                        .report(problem.help("only a `void` call is a statement: write `var name = ...;`"));
                }
            }
            StatementKind::Loop(repetition) => self.loop_statement(repetition, statement.start),
            StatementKind::Return(value) => return self.return_statement(statement.start, value.as_ref()),
            StatementKind::If(arms, otherwise) => return self.if_statement(arms, otherwise.as_ref()),
            StatementKind::Skipped => return Returns::Unknown,
        }
        Returns::Maybe
    }

    fn declaration(&mut self, ident: Ident, value: &Expr, scope: Span) {
        let initial = self.expression(value);
        self.forbid_shadowing(ident);
        self.builder.position = ident.span.start;
        self.bind(ident, initial, ident.span.to(scope), false);
    }

    fn assignment(&mut self, target: &Expr, value: &Expr) {
        const WHAT: &str = "the assigned value";
        if let ExprKind::Variable(ident) = target.kind {
            match self.typing.scopes.find(ident.name).map(|entry| entry.meaning) {
                Some(Meaning::Local { ty, variable }) => {
                    let value = self.expression_of(ty, value, WHAT);
                    self.builder.position = target.span.start;
                    return self.builder.assign(variable, value);
                }
                Some(Meaning::Function { .. }) => {
                    let message =
                        format!("`{}` is a function, and cannot be assigned", self.typing.context.quote(ident.span));
                    self.typing.context.report(Problem::new(ident.span, message));
                }
                _ => {}
            }
        }
        let place = self.place(target);
        let value = self.expression_of(place.map_or(Type::UNKNOWN, |place| place.ty), value, WHAT);
        self.builder.position = target.span.start;
        place.inspect(|place| self.builder.store(WORD, place.memory, value, place.safety));
    }

    fn return_statement(&mut self, keyword: Span, value: Option<&Expr>) -> Returns {
        let (expected, function) = (self.signature.result, self.signature.function.ident.span);
        let is_void = expected == Type::VOID;
        let result =
            value.map(|value| self.expression_of(if is_void { Type::UNKNOWN } else { expected }, value, "the result"));
        if is_void == value.is_some() && expected != Type::UNKNOWN {
            let name = self.typing.context.quote(function);
            let problem = match value {
                Some(value) => Problem::new(value.span, format!("`{name}` is `void`, and cannot return a value")),
                None => Problem::new(
                    keyword,
                    format!("`{name}` must return a value of type {}", self.typing.types.quoted(expected)),
                ),
            };
            self.typing.context.report(problem.related(function, "declared here"));
        }
        self.builder.return_with(result.map(|result| (WORD, result)));
        Returns::Always
    }

    fn test(&mut self, condition: &Expr, holds: Target, fails: Target) {
        self.builder.position = condition.span.start;
        let value = self.expression_of(Type::BOOL, condition, "a condition");
        match condition.kind {
            ExprKind::Call(_) => self.builder.branch_on_result(Test::nonzero(WORD, value), holds, fails),
            _ => self.builder.branch(Test::nonzero(WORD, value), holds, fails),
        }
    }

    fn if_statement(&mut self, arms: &[Arm], otherwise: Option<&Block>) -> Returns {
        let done = self.builder.target();
        let mut returns = Returns::Always;
        for (index, Arm { binding, tested, body }) in arms.iter().enumerate() {
            let is_last = index + 1 == arms.len() && otherwise.is_none();
            returns = returns.min(match binding {
                Some(binding) => self.non_null_arm(binding, tested, body, done, is_last),
                None => self.arm(
                    done,
                    is_last,
                    |this, holds, fails| this.test(tested, holds, fails),
                    |this| this.block(body),
                ),
            });
        }
        returns = returns.min(otherwise.map_or(Returns::Maybe, |otherwise| self.block(otherwise)));
        self.builder.bind(done);
        returns
    }

    fn non_null_arm(&mut self, binding: &Binding, tested: &Expr, body: &Block, done: Target, is_last: bool) -> Returns {
        self.builder.position = tested.span.start;
        let (ty, found) = (self.typing.resolve_type(&binding.ty), self.expression(tested));
        match *self.typing.types.shape(found.ty) {
            Shape::Nullable(reference) => self.typing.require(ty, reference, tested.span, "the tested reference"),
            _ => self.typing.wrong_shape(found.ty, tested.span, "a nullable reference"),
        }
        let test = |this: &mut Self, holds, fails| this.builder.branch(Test::nonzero(WORD, found.value), holds, fails);
        self.arm(done, is_last, test, |this| {
            let outer = this.typing.scopes.open();
            let value = this.builder.pin(found.value);
            this.bind(binding.ident, Typed { ty, value }, body.span, false);
            let returns = this.block(body);
            this.typing.scopes.close(outer);
            returns
        })
    }

    fn loop_statement(&mut self, repetition: &Loop, keyword: Span) {
        let (outer, scope) = (self.typing.scopes.open(), keyword.to(repetition.body.span));
        repetition.variables.iter().for_each(|(ident, value)| self.declaration(*ident, value, scope));
        let test = |this: &mut Self, holds, fails| match &repetition.condition {
            Some(condition) => this.test(condition, holds, fails),
            None => this.builder.jump(holds),
        };
        let begin = |this: &mut Self| {
            let variable = |&name| match this.typing.scopes.find(name)?.meaning {
                Meaning::Local { variable, .. } => Some(variable),
                _ => None,
            };
            this.builder.begin_loop(repetition.assigned.of(this.assigned).iter().map(variable))
        };
        self.rotated_loop(test, begin, |this, _| {
            this.block(&repetition.body);
            repetition.step.inspect(|step| this.step(step));
        });
        self.typing.scopes.close(outer);
    }

    fn step(&mut self, step: &Statement) {
        let outer = self.typing.scopes.open();
        if self.statement(step, step.start) == Returns::Always && self.typing.rules.checks_returns {
            self.typing.context.report(Problem::new(step.start, "the step of a `for` cannot return"));
        }
        self.typing.scopes.close(outer);
    }
}
