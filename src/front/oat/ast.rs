//! The syntax tree of Oat. A literal is only its span, and is evaluated when it is checked.

use crate::front::lex::token::{Ident, Kind};
use crate::front::parse::parser::{Assigned, Body, Link};
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Item<'t> {
    Global(Ident, Expr<'t>),
    Function(&'t Function<'t>),
    Struct(Ident, &'t [Binding<'t>]),
}

pub struct Function<'t> {
    pub ident: Ident,
    pub parameters: &'t [Binding<'t>],
    pub result: TypeExpr<'t>,
    pub body: Body<'t, Block<'t>>,
    pub body_span: Span,
}

/// A parameter or a field.
#[derive(Clone, Copy)]
pub struct Binding<'t> {
    pub ty: TypeExpr<'t>,
    pub ident: Ident,
}

#[derive(Clone, Copy)]
pub enum TypeExpr<'t> {
    Int,
    Bool,
    Void,
    String,
    Struct(Ident),
    Array(&'t TypeExpr<'t>),
    Nullable(&'t TypeExpr<'t>),
    Function(&'t [TypeExpr<'t>], &'t TypeExpr<'t>),
    /// The types of a function whose header has a syntax error. It has no name, and only its body is checked.
    Unknown,
}

impl TypeExpr<'_> {
    /// Whether it is a reference that cannot be null.
    pub fn is_reference(&self) -> bool {
        matches!(self, Self::String | Self::Struct(_) | Self::Array(_) | Self::Function(..))
    }
}

#[derive(Clone, Copy)]
pub struct Block<'t> {
    pub statements: &'t [Statement<'t>],
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Statement<'t> {
    pub kind: StatementKind<'t>,
    /// Its first token.
    pub start: Span,
}

#[derive(Clone, Copy)]
pub enum StatementKind<'t> {
    Assign(Expr<'t>, Expr<'t>),
    Declare(Ident, Expr<'t>),
    Return(Option<Expr<'t>>),
    Call(&'t Call<'t>),
    /// An `if`, each `else if` after it, and the last `else`.
    If(&'t [Arm<'t>], Option<Block<'t>>),
    Loop(&'t Loop<'t>),
    /// What a syntax error made the parser skip.
    Skipped,
}

#[derive(Clone, Copy)]
pub struct Arm<'t> {
    /// For `if?`, the name that the tested value gets.
    pub binding: Option<Binding<'t>>,
    pub tested: Expr<'t>,
    pub body: Block<'t>,
}

pub struct Loop<'t> {
    pub is_for: bool,
    pub variables: &'t [(Ident, Expr<'t>)],
    pub condition: Option<Expr<'t>>,
    pub step: Option<Statement<'t>>,
    pub body: Block<'t>,
    pub assigned: Assigned,
}

#[derive(Clone, Copy)]
pub struct Expr<'t> {
    pub kind: ExprKind<'t>,
    /// Parentheses included.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ExprKind<'t> {
    Null(&'t TypeExpr<'t>),
    Boolean(bool),
    Integer(Span),
    String(Span),
    Variable(Ident),
    NewArray(&'t NewArray<'t>),
    NewStruct(&'t NewStruct<'t>),
    /// An array and an index.
    Index(&'t [Expr<'t>; 2]),
    Field(&'t Expr<'t>, Ident),
    Length(&'t Expr<'t>),
    Call(&'t Call<'t>),
    Unary(Kind, &'t Expr<'t>),
    Chain(&'t Expr<'t>, &'t [Link<'t, Expr<'t>>]),
}

pub struct Call<'t> {
    pub callee: Expr<'t>,
    pub arguments: &'t [Expr<'t>],
}

pub struct NewArray<'t> {
    pub element: TypeExpr<'t>,
    pub contents: Contents<'t>,
}

pub enum Contents<'t> {
    Listed(&'t [Expr<'t>]),
    Zeros { length: Expr<'t> },
    Computed { length: Expr<'t>, index: Ident, element: Expr<'t> },
}

pub struct NewStruct<'t> {
    pub ident: Ident,
    pub fields: &'t [(Ident, Expr<'t>)],
}
