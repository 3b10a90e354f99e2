//! Visits the parts of a tree.

use super::{Assignment, Block, Declaration, Expr, Form, Function, Name, Program, Statement};

/// The expressions and blocks directly inside a statement, borrowed either way.
macro_rules! parts {
    ($statement:expr, $iter:ident $(, $mutable:tt)?) => {
        match $statement {
            Self::Declare(Declaration { value, .. }) | Self::Call(value) => (vec![value], vec![]),
            Self::Assign(Assignment { place, value, .. }) => (vec![place, value], vec![]),
            Self::Print(values) => (values.$iter().collect(), vec![]),
            Self::If { condition, then, otherwise } => (vec![condition], vec![then, otherwise]),
            Self::IfPresent { binding: Declaration { value, .. }, then, otherwise } => {
                (vec![value], vec![then, otherwise])
            }
            Self::While { condition, body } => (vec![condition], vec![body]),
            Self::For { counter: Declaration { value, .. }, condition, step, body } => {
                (vec![value, condition, & $($mutable)? step.place, & $($mutable)? step.value], vec![body])
            }
            Self::Break | Self::Continue => (vec![], vec![]),
            Self::Return(value) => (value.$iter().collect(), vec![]),
        }
    };
}

impl Statement {
    /// The expressions and blocks directly inside.
    pub fn parts(&self) -> (Vec<&Expr>, Vec<&Block>) {
        parts!(self, iter)
    }

    pub fn parts_mut(&mut self) -> (Vec<&mut Expr>, Vec<&mut Block>) {
        parts!(self, iter_mut, mut)
    }

    pub fn declaration_mut(&mut self) -> Option<&mut Declaration> {
        match self {
            Self::Declare(declaration)
            | Self::For { counter: declaration, .. }
            | Self::IfPresent { binding: declaration, .. } => Some(declaration),
            _ => None,
        }
    }

    pub fn declaration(&self) -> Option<&Declaration> {
        match self {
            Self::Declare(declaration)
            | Self::For { counter: declaration, .. }
            | Self::IfPresent { binding: declaration, .. } => Some(declaration),
            _ => None,
        }
    }
}

impl Expr {
    /// Visits this and everything inside it, outer ones first.
    pub fn each<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        self.operands.iter().for_each(|operand| operand.each(visit));
    }

    /// Inner ones come first, so that `edit` never meets what it has made.
    pub fn edit_each(&mut self, edit: &mut impl FnMut(&mut Expr)) {
        self.operands.iter_mut().for_each(|operand| operand.edit_each(edit));
        edit(self);
    }

    pub fn contains(&self, is_sought: &impl Fn(&Expr) -> bool) -> bool {
        is_sought(self) || self.operands.iter().any(|operand| operand.contains(is_sought))
    }
}

/// Outer ones come first.
pub fn each_statement<'b>(block: &'b [Statement], visit: &mut impl FnMut(&'b Statement)) {
    for statement in block {
        visit(statement);
        statement.parts().1.into_iter().for_each(|inner| each_statement(inner, visit));
    }
}

pub fn each_expression<'b>(block: &'b [Statement], visit: &mut impl FnMut(&'b Expr)) {
    each_statement(block, &mut |statement| statement.parts().0.into_iter().for_each(|expr| expr.each(visit)));
}

impl Function {
    /// Its parameters and locals.
    pub fn variables(&self) -> Vec<Name> {
        let mut names: Vec<Name> = self.parameters.iter().map(|(name, _)| *name).collect();
        each_statement(&self.body, &mut |statement| {
            names.extend(statement.declaration().map(|declaration| declaration.name));
            for expr in statement.parts().0 {
                expr.each(&mut |part| {
                    if let Form::ComputedArray(index) = part.form {
                        names.push(index);
                    }
                });
            }
        });
        names
    }
}

impl Program {
    pub fn each_statement<'p>(&'p self, visit: &mut impl FnMut(&'p Statement)) {
        self.functions.iter().for_each(|function| each_statement(&function.body, visit));
    }

    pub fn each_expression<'p>(&'p self, visit: &mut impl FnMut(&'p Expr)) {
        self.globals.iter().for_each(|global| global.value.each(visit));
        self.functions.iter().for_each(|function| each_expression(&function.body, visit));
    }

    /// Inner ones come first, so that `edit` never meets what it has made.
    pub fn edit_blocks(&mut self, edit: &mut impl FnMut(&mut Block)) {
        fn walk(block: &mut Block, edit: &mut impl FnMut(&mut Block)) {
            block.iter_mut().flat_map(|statement| statement.parts_mut().1).for_each(|inner| walk(inner, edit));
            edit(block);
        }
        self.functions.iter_mut().for_each(|function| walk(&mut function.body, edit));
    }

    pub fn edit_expressions(&mut self, edit: &mut impl FnMut(&mut Expr)) {
        self.globals.iter_mut().for_each(|global| global.value.edit_each(edit));
        self.edit_blocks(&mut |block| {
            block.iter_mut().flat_map(|statement| statement.parts_mut().0).for_each(|expr| expr.edit_each(edit));
        });
    }

    /// The globals, and then each function's own.
    pub fn variables(&self) -> Vec<Name> {
        let globals = self.globals.iter().map(|global| global.name);
        globals.chain(self.functions.iter().flat_map(Function::variables)).collect()
    }

    /// One more than the greatest id of a variable.
    pub fn names_used(&self) -> usize {
        self.variables().iter().map(|name| name.id + 1).max().unwrap_or(0)
    }
}

/// Tells a node from all the others of a tree, for as long as the node does not move.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Site {
    Expr(*const Expr),
    Statement(*const Statement),
}
