//! One tree for programs in all the languages. It shares nothing with the compiler's.

mod expression;
mod legality;
mod names;
mod types;
mod walk;

pub use expression::{Builtin, Expr, Form, Operator};
pub use names::{Name, Spelling};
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
}

impl Function {
    pub fn new(id: usize, parameters: Vec<(Name, Type)>, result: Type, body: Block) -> Self {
        Self { id, parameters, result, body }
    }

    pub fn ty(&self) -> Type {
        Type::function(self.parameters.iter().map(|(_, ty)| ty.clone()).collect(), self.result.clone())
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

    /// Counts from 0 up to `limit`.
    pub fn count(dialect: &Dialect, counter: Name, limit: i64, body: impl FnOnce(Expr) -> Block) -> Self {
        let int = dialect.int();
        let (index, one) = (Expr::variable(counter, &int), Expr::constant(&int, 1));
        let step = match dialect.compound_assignments {
            [] => Assignment { place: index.clone(), operator: None, value: index.clone().plus(1) },
            _ => Assignment { place: index.clone(), operator: Some(Operator::Add), value: one },
        };
        Self::For {
            counter: Declaration { name: counter, value: Expr::constant(&int, 0) },
            condition: index.clone().with(Operator::Less, limit),
            step: Box::new(step),
            body: body(index),
        }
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
