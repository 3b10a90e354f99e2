//! The static rules that an edit can break while keeping every type. Without them, a program that the compiler wrongly
//! refuses would shrink to one that it rightly refuses.

use super::{Assignment, Block, Declaration, Expr, Form, Function, Name, Program, Spelling, Statement};
use crate::dialect::FallingOff;

impl Program {
    pub fn is_legal(&self) -> bool {
        let mut checker = Checker { program: self, scope: Vec::new(), rivals_from: 0, in_loop: false };
        self.globals.iter().all(|global| checker.declaration(global))
            && self.functions.iter().all(|function| checker.function(function))
    }
}

struct Checker<'p> {
    program: &'p Program,
    /// Each variable, and whether it has been given its first value. Decaf declares it earlier, at the top of its
    /// block.
    scope: Vec<(Name, bool)>,
    /// Where in `scope` the variables begin that a new one may not hide.
    rivals_from: usize,
    in_loop: bool,
}

impl Checker<'_> {
    fn checks_returns(&self) -> bool {
        self.program.dialect.falling_off == FallingOff::Illegal
    }

    fn scoped(&mut self, check: impl FnOnce(&mut Self) -> bool) -> bool {
        let (outer_names, rivals_from, in_loop) = (self.scope.len(), self.rivals_from, self.in_loop);
        let legal = check(self);
        self.scope.truncate(outer_names);
        (self.rivals_from, self.in_loop) = (rivals_from, in_loop);
        legal
    }

    fn function(&mut self, function: &Function) -> bool {
        self.scoped(|checker| {
            checker.rivals_from = checker.scope.len();
            function.parameters.iter().all(|(name, _)| checker.introduce(*name, true))
                && checker.statements(&function.body)
                && (!checker.checks_returns() || function.body.iter().any(always_returns))
        })
    }

    fn block(&mut self, block: &Block) -> bool {
        self.scoped(|checker| {
            if checker.program.dialect.locals_hide_locals {
                checker.rivals_from = checker.scope.len();
            }
            checker.statements(block)
        })
    }

    fn statements(&mut self, block: &Block) -> bool {
        let returns_midway = block.iter().rev().skip(1).any(always_returns);
        let mut locals = block.iter().filter_map(Statement::declaration);
        !(self.checks_returns() && returns_midway)
            && (self.program.dialect.has_references || locals.all(|local| self.introduce(local.name, false)))
            && block.iter().all(|statement| self.statement(statement))
    }

    fn loop_body(&mut self, body: &Block) -> bool {
        self.scoped(|checker| {
            checker.in_loop = true;
            checker.block(body)
        })
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        match statement {
            Statement::Declare(declaration) => self.declaration(declaration),
            Statement::Assign(assignment) => self.assignment(assignment),
            Statement::Call(call) => matches!(call.form, Form::Call | Form::Clear(_)) && self.expression(call),
            Statement::Print(values) => values.iter().all(|value| self.expression(value)),
            Statement::If { condition, then, otherwise } => {
                self.expression(condition) && self.block(then) && self.block(otherwise)
            }
            Statement::IfPresent { binding, then, otherwise } => {
                self.scoped(|checker| checker.declaration(binding) && checker.block(then)) && self.block(otherwise)
            }
            Statement::While { condition, body } => self.expression(condition) && self.loop_body(body),
            Statement::For { counter, condition, step, body } => self.scoped(|checker| {
                (step.operator.is_some() || checker.program.dialect.has_plain_for_step)
                    && checker.declaration(counter)
                    && checker.expression(condition)
                    && checker.assignment(step)
                    && checker.loop_body(body)
            }),
            Statement::Break | Statement::Continue => self.in_loop,
            Statement::Return(value) => value.iter().all(|value| self.expression(value)),
        }
    }

    fn declaration(&mut self, declaration: &Declaration) -> bool {
        self.expression(&declaration.value) && self.introduce(declaration.name, true)
    }

    fn introduce(&mut self, name: Name, is_set: bool) -> bool {
        let clashes = |(other, _): &(Name, bool)| other.spelling == name.spelling && other.id != name.id;
        let legal = !self.scope[self.rivals_from..].iter().any(clashes);
        self.scope.push((name, is_set));
        legal
    }

    fn look_up(&self, spelling: Spelling) -> Option<(Name, bool)> {
        self.scope.iter().rev().find(|(name, _)| name.spelling == spelling).copied()
    }

    fn assignment(&mut self, Assignment { place, value, .. }: &Assignment) -> bool {
        matches!(place.form, Form::Variable(_) | Form::Element | Form::Field(_))
            && self.expression(place)
            && self.expression(value)
    }

    fn expression(&mut self, expr: &Expr) -> bool {
        match (&expr.form, expr.operands.as_slice()) {
            (Form::Variable(name), _) => self.look_up(name.spelling) == Some((*name, true)),
            (Form::Function(id), _) => {
                self.program.function(*id).is_some_and(|function| function.ty() == expr.ty)
                    && self.look_up(Spelling::of_function(*id)).is_none()
            }
            (Form::DefaultArray, [length]) if !self.program.dialect.has_references => {
                matches!(length.form, Form::Constant(1..))
            }
            (Form::ComputedArray(index), [length, element]) => {
                self.expression(length)
                    && self.scoped(|checker| checker.introduce(*index, true) && checker.expression(element))
            }
            (_, operands) => operands.iter().all(|operand| self.expression(operand)),
        }
    }
}

fn always_returns(statement: &Statement) -> bool {
    match statement {
        Statement::Return(_) => true,
        Statement::If { then, otherwise, .. } | Statement::IfPresent { then, otherwise, .. } => {
            then.iter().any(always_returns) && otherwise.iter().any(always_returns)
        }
        _ => false,
    }
}
