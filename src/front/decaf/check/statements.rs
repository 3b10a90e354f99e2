//! Checks and lowers Decaf statements.

use super::checker::{Checker, LoopTargets, Typed, mismatch};
use super::environment::Meaning;
use super::places::Place;
use crate::front::decaf::ast::{Assignment, Block, Expr, If, Loop, Statement, Type};
use crate::front::lex::token::{Ident, Kind};
use crate::front::lower::control_flow::Flow;
use crate::ir::{Target, Value};
use crate::source::{Problem, Span};

impl Checker<'_, '_> {
    fn block(&mut self, block: &Block) {
        let outer = self.tables.scopes.open();
        self.block_contents(block);
        self.tables.scopes.close(outer);
    }

    pub fn block_contents(&mut self, block: &Block) {
        let outer_arrays = self.tables.heap_arrays.len();
        for variable in block.variables {
            self.builder.position = variable.ident.span.start;
            match variable.length {
                Some(digits) => self.declare_array(variable, digits, block.span),
                None if self.globals.checks.unset => {
                    self.declare_watched_scalar(variable.ident, variable.ty, block.span)
                }
                None => self.declare_scalar(variable.ident, variable.ty, Value::ZERO, block.span, false),
            }
        }
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.release_arrays(outer_arrays);
        self.tables.heap_arrays.truncate(outer_arrays);
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(assignment) => _ = self.assignment(assignment),
            Statement::Call(call) => {
                self.builder.position = call.callee.span.start;
                self.call(call);
            }
            Statement::If(conditional) => self.if_statement(conditional),
            Statement::Loop(repetition) => self.loop_statement(repetition),
            Statement::Return(exit) => self.return_statement(exit.keyword, exit.value),
            Statement::Break(keyword) => self.leave_iteration(**keyword, |targets| targets.exit),
            Statement::Continue(keyword) => self.leave_iteration(**keyword, |targets| targets.next),
            Statement::Block(block) => self.block(block),
        }
    }

    /// Gives the type of the location.
    fn assignment(&mut self, assignment: &Assignment) -> Type {
        let location = &assignment.location;
        self.builder.position = location.ident.span.start;
        match self.local(location.ident.name).filter(|_| location.index.is_none()) {
            Some((ty, variable)) => self.assign(assignment, ty, Place::Local(variable)),
            None => self.assignment_to_memory(assignment),
        }
    }

    #[inline(never)]
    fn assignment_to_memory(&mut self, assignment: &Assignment) -> Type {
        let Some((ty, place)) = self.place(assignment.location) else {
            assignment.value.inspect(|value| _ = self.expression(value));
            return Type::Unknown;
        };
        self.assign(assignment, ty, place)
    }

    #[inline(always)]
    fn assign(&mut self, assignment: &Assignment, ty: Type, place: Place) -> Type {
        let Assignment { location, operator, operator_span, value } = assignment;
        let right = match value {
            Some(value) => self.operand(value),
            None => Typed { ty, value: Value::ONE },
        };

        // In the order of the tokens, after `=`.
        static OPERATORS: [Kind; 7] =
            [Kind::Plus, Kind::Minus, Kind::Star, Kind::Slash, Kind::Percent, Kind::Plus, Kind::Minus];
        let arithmetic = OPERATORS.get((*operator as usize).wrapping_sub(Kind::PlusAssign as usize)).copied();
        if !ty.is_number() && arithmetic.is_some() {
            self.require_number(ty, location.ident.span, operator.spelling());
            return Type::Unknown;
        }
        if Self::is_mismatch(ty, right.ty) {
            self.wrong_value(location.ident, ty, right.ty, value.map_or(*operator_span, |value| value.span));
        }
        let result = match arithmetic {
            Some(arithmetic) => {
                let old = self.read(ty, place);
                self.arithmetic(arithmetic, operator_span.start, ty, old.value, right.value)
            }
            None => right.value,
        };
        self.builder.position = location.ident.span.start;
        self.write(ty, place, result);
        ty
    }

    #[cold]
    fn wrong_value(&mut self, target: Ident, expected: Type, found: Type, span: Span) {
        let what = format!("a value assigned to `{}`", self.context.quote(target.span));
        self.context.report(self.with_declaration(mismatch(span, &what, expected, found), target));
    }

    fn test(&mut self, condition: &Expr, holds: Target, fails: Target) {
        self.builder.position = condition.span.start;
        self.condition(condition, "a condition", holds, fails);
    }

    #[inline(never)]
    fn if_statement(&mut self, If { condition, then, otherwise }: &If) {
        let done = self.builder.target();
        self.arm(
            done,
            otherwise.is_none(),
            |this, holds, fails| this.test(condition, holds, fails),
            |this| this.block(then),
        );
        otherwise.inspect(|otherwise| self.block(otherwise));
        self.builder.bind(done);
    }

    #[inline(never)]
    fn loop_statement(&mut self, repetition: &Loop) {
        for start in repetition.start {
            if self.assignment(start) == Type::Bool && self.rules.has_loop_index {
                let index = start.location.ident;
                let message = format!("the index of a `for` must be {}, not `bool`", self.rules.numbers());
                self.context.report(self.with_declaration(Problem::new(index.span, message), index));
            }
        }
        let begin = |this: &mut Self| {
            let names = repetition.assigned.of(this.assigned);
            if this.globals.checks.unset {
                let variables = this.variables_with_marks(names);
                return this.builder.begin_loop(variables.into_iter());
            }
            let variable = |&name| match this.tables.scopes.find(name)?.meaning {
                Meaning::Local { variable, .. } => Some(variable),
                _ => None,
            };
            this.builder.begin_loop(names.iter().map(variable))
        };
        let body = |this: &mut Self, exit| {
            let (next, heap_arrays) = (this.builder.target(), this.tables.heap_arrays.len());
            let outer = this.innermost_loop.replace(LoopTargets { exit, next, heap_arrays });
            this.block(repetition.body);
            this.innermost_loop = outer;
            this.builder.bind(next);
            repetition.step.iter().for_each(|step| _ = this.assignment(step));
        };
        self.rotated_loop(|this, holds, fails| this.test(repetition.condition, holds, fails), begin, body);
    }

    fn leave_iteration(&mut self, keyword: Span, target: fn(LoopTargets) -> Target) {
        let Some(targets) = self.innermost_loop else {
            return self
                .context
                .report(Problem::new(keyword, format!("`{}` is outside any loop", self.context.quote(keyword))));
        };
        self.builder.position = keyword.start;
        self.release_arrays(targets.heap_arrays);
        self.builder.jump(target(targets));
    }

    #[inline(never)]
    fn return_statement(&mut self, keyword: Span, value: Option<&Expr>) {
        self.builder.position = keyword.start;
        let (method, expected) = (self.method.ident.span, self.method.result);
        let result = value.map(|value| (self.expression(value), value.span));
        let name = || self.context.quote(method);
        let problem = match result {
            _ if expected == Type::Unknown => None,
            Some((Typed { ty: Type::Unknown, .. }, _)) => None,
            Some((_, span)) if expected == Type::Void => {
                Some(Problem::new(span, format!("`{}` is `void`, and cannot return a value", name())))
            }
            Some((found, span)) => (found.ty != expected)
                .then(|| mismatch(span, &format!("the result of `{}`", name()), expected, found.ty)),
            None if expected == Type::Void || self.rules.has_default_results => None,
            None => Some(Problem::new(keyword, format!("`{}` must return a value of type {expected}", name()))),
        };
        if let Some(problem) = problem {
            self.context.report(problem.related(method, "declared here"));
        }
        self.return_with(result.map(|(found, _)| found.value));
    }
}
