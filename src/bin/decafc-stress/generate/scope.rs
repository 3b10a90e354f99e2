//! The variables in scope, and the places that can be reached from them.

use super::Generator;
use super::intervals::Interval;
use crate::tree::{Declaration, Expr, Form, Name, Statement, Type};

#[derive(Clone)]
pub struct Binding {
    pub variable: Expr,
    /// The values that it is known to keep to. To keep that true, no random statement assigns such a variable.
    pub interval: Option<Interval>,
}

impl Binding {
    pub fn writable(variable: Expr) -> Self {
        Self { variable, interval: None }
    }

    pub fn within(variable: Expr, interval: Interval) -> Self {
        Self { variable, interval: Some(interval) }
    }

    pub fn is_global(&self) -> bool {
        matches!(self.variable.form, Form::Variable(Name { prefix: 'g', .. }))
    }
}

pub type Wanted<'a> = &'a dyn Fn(&Type) -> bool;

impl Generator {
    pub(super) fn fresh_name(&mut self, prefix: char) -> Name {
        self.names_used += 1;
        Name::new(prefix, self.names_used - 1)
    }

    pub(super) fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let (bindings, repeatable) = (self.scope.len(), self.repeatable.len());
        let made = make(self);
        self.scope.truncate(bindings);
        self.repeatable.truncate(repeatable);
        made
    }

    /// Declares a local that random statements and expressions do not know of.
    pub(super) fn declare_hidden(&mut self, value: Expr) -> Expr {
        let name = self.fresh_name('v');
        let variable = Expr::variable(name, &value.ty);
        self.emit(Statement::Declare(Declaration { name, value }));
        variable
    }

    pub(super) fn declare(&mut self, value: Expr) -> Expr {
        let variable = self.declare_hidden(value);
        self.scope.push(Binding::writable(variable.clone()));
        variable
    }

    /// Favours the latest declarations, so that a loop's body has to do with its counter.
    pub(super) fn binding(&self, suits: impl Fn(&Binding) -> bool) -> Option<Binding> {
        let considered = if self.dice.percent(35) { 2 } else { usize::MAX };
        self.dice.any(self.scope.iter().rev().filter(|binding| suits(binding)).take(considered)).cloned()
    }

    pub(super) fn variable(&self, wanted: Wanted) -> Option<Expr> {
        Some(self.binding(|binding| wanted(&binding.variable.ty))?.variable)
    }

    pub(super) fn writable_variable(&self, wanted: Wanted) -> Option<Expr> {
        Some(self.binding(|binding| binding.interval.is_none() && wanted(&binding.variable.ty))?.variable)
    }

    /// A writable variable or a cell.
    pub(super) fn place(&mut self, wanted: Wanted) -> Option<Expr> {
        let cell = if self.dice.percent(30) { self.cell(wanted, 1) } else { None };
        cell.or_else(|| self.writable_variable(wanted))
    }

    /// An element or a field, through as many references as it takes.
    pub(super) fn cell(&mut self, wanted: Wanted, depth: u32) -> Option<Expr> {
        let mut path = self.variable(&|ty| self.contains(ty, wanted))?;
        if self.dialect.has_references && depth > 0 && self.dice.percent(10) {
            path = self.expression(&path.ty, depth - 1);
        }
        loop {
            path = if path.ty.is_array() {
                let index = self.index(path.ty.length(), depth);
                path.at(index)
            } else {
                let fields = self.fields_of(&path);
                self.dice
                    .any(fields.into_iter().filter(|field| wanted(&field.ty) || self.contains(&field.ty, wanted)))?
            };
            if wanted(&path.ty) {
                return Some(path);
            }
        }
    }

    pub(super) fn fields_of(&self, owner: &Expr) -> Vec<Expr> {
        let Type::Struct(shape) = owner.ty else { return Vec::new() };
        let project = |field: usize| Expr::new(self.program.fields[field].clone(), Form::Field(field), [owner.clone()]);
        (0..shape.width).map(project).collect()
    }

    fn contains(&self, ty: &Type, wanted: Wanted) -> bool {
        let leads_there = |inner: &Type| wanted(inner) || self.contains(inner, wanted);
        match ty {
            Type::Array(element, _) => leads_there(element),
            Type::Struct(shape) => self.program.fields[..shape.width].iter().any(leads_there),
            _ => false,
        }
    }
}
