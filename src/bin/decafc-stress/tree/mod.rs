//! One tree for programs in all four languages. It shares nothing with the compiler's.

mod expression;
mod legality;
mod types;
mod walk;

use std::fmt;
use std::ops::Range;

pub use expression::{Builtin, Expr, Form, Operator};
pub use types::{Shape, Signature, Type};
pub use walk::{Site, each_expression, each_statement};

use crate::dialect::Dialect;

#[derive(Clone)]
pub struct Program {
    pub dialect: &'static Dialect,
    /// Whether the program needs `--bounds-checks`.
    pub bounds_checks: bool,
    pub structs: Vec<Shape>,
    pub fields: Vec<Type>,
    pub globals: Vec<Declaration>,
    /// The entry point is last. In MIT's Decaf each calls only itself and those before it.
    pub functions: Vec<Function>,
}

#[derive(Clone)]
pub struct Function {
    pub id: usize,
    pub parameters: Vec<(Name, Type)>,
    pub result: Type,
    pub body: Block,
    /// The ids of its parameters and locals.
    pub names: Range<usize>,
}

impl Function {
    pub fn new(id: usize, parameters: Vec<(Name, Type)>, result: Type, body: Block) -> Self {
        Self { id, parameters, result, body, names: 0..0 }
    }

    pub fn ty(&self) -> Type {
        Type::function(self.parameters.iter().map(|(_, ty)| ty.clone()).collect(), self.result.clone())
    }
}

/// A variable. No two in a program have the same id.
#[derive(Clone, Copy, PartialEq)]
pub struct Name {
    /// Tells the reader a global from a parameter, a local or a loop counter.
    pub prefix: char,
    pub id: usize,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.prefix, self.id)
    }
}

/// A new variable, which has the type of its first value.
#[derive(Clone)]
pub struct Declaration {
    pub name: Name,
    pub value: Expr,
}

impl Declaration {
    /// Whether a Decaf declaration, which gives no value, is enough.
    pub fn has_default_value(&self) -> bool {
        matches!(self.value.form, Form::Constant(0) | Form::DefaultArray)
    }
}

#[derive(Clone)]
pub struct Assignment {
    pub place: Expr,
    /// Present in a compound assignment.
    pub operator: Option<Operator>,
    pub value: Expr,
}

pub type Block = Vec<Statement>;

#[derive(Clone)]
pub enum Statement {
    Declare(Declaration),
    Assign(Assignment),
    Call(Expr),
    /// Prints a line. Several values must be free of effects: only some languages evaluate them all before printing.
    Print(Vec<Expr>),
    If {
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    /// Oat's `if?`.
    IfPresent {
        binding: Declaration,
        then: Block,
        otherwise: Block,
    },
    While {
        condition: Expr,
        body: Block,
    },
    For {
        counter: Declaration,
        condition: Expr,
        step: Box<Assignment>,
        body: Block,
    },
    Break,
    Continue,
    Return(Option<Expr>),
}

impl Statement {
    pub fn assign(place: Expr, value: Expr) -> Self {
        Self::Assign(Assignment { place, operator: None, value })
    }

    pub fn when(condition: Expr, then: Block) -> Self {
        Self::If { condition, then, otherwise: Block::new() }
    }
}

impl Program {
    /// Has nothing in it yet, not even an entry point.
    pub fn new(dialect: &'static Dialect) -> Self {
        let (structs, fields, globals, functions) = Default::default();
        Self { dialect, bounds_checks: false, structs, fields, globals, functions }
    }

    pub fn main(&self) -> &Function {
        self.functions.last().expect("a program has an entry point")
    }

    pub fn function(&self, id: usize) -> Option<&Function> {
        self.functions.iter().find(|function| function.id == id)
    }
}
