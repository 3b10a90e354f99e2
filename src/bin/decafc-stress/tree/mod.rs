//! One tree for programs in all four languages. It shares nothing with the compiler's.

mod expression;
mod legality;
mod types;

use std::fmt;
use std::ops::Range;

pub use expression::{Builtin, Expr, Form, Operator};
pub use types::{Shape, Signature, Type};

use crate::dialect::Dialect;

#[derive(Clone)]
pub struct Program {
    pub dialect: &'static Dialect,
    /// Whether the program needs `--bounds-checks`.
    pub bounds_checks: bool,
    pub structs: Vec<Shape>,
    pub fields: Vec<Type>,
    pub globals: Vec<Declaration>,
    /// Each calls only itself and those before it. The entry point is last.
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

    /// The expressions and blocks directly inside.
    pub fn parts_mut(&mut self) -> (Vec<&mut Expr>, Vec<&mut Block>) {
        match self {
            Self::Declare(Declaration { value, .. }) | Self::Call(value) => (vec![value], vec![]),
            Self::Assign(Assignment { place, value, .. }) => (vec![place, value], vec![]),
            Self::Print(values) => (values.iter_mut().collect(), vec![]),
            Self::If { condition, then, otherwise } => (vec![condition], vec![then, otherwise]),
            Self::IfPresent { binding, then, otherwise } => (vec![&mut binding.value], vec![then, otherwise]),
            Self::While { condition, body } => (vec![condition], vec![body]),
            Self::For { counter, condition, step, body } => {
                (vec![&mut counter.value, condition, &mut step.place, &mut step.value], vec![body])
            }
            Self::Break | Self::Continue => (vec![], vec![]),
            Self::Return(value) => (value.iter_mut().collect(), vec![]),
        }
    }
}

impl Program {
    pub fn main(&self) -> &Function {
        self.functions.last().expect("a program has an entry point")
    }

    pub fn function(&self, id: usize) -> Option<&Function> {
        self.functions.iter().find(|function| function.id == id)
    }
}
