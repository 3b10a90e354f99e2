//! The syntax tree of every Decaf. A literal is only its span, and is evaluated when it is checked.

use crate::front::lex::token::{Ident, Kind};
use crate::front::parse::parser::{Assigned, Body, Link};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Long,
    Bool,
    String,
    Void,
    /// The type of what has been reported as wrong. It fits everywhere, so that no other error follows.
    Unknown,
}

impl Type {
    pub fn named_by(keyword: Kind) -> Option<Self> {
        match keyword {
            Kind::Int => Some(Self::Int),
            Kind::Long => Some(Self::Long),
            Kind::Bool => Some(Self::Bool),
            Kind::String => Some(Self::String),
            Kind::Void => Some(Self::Void),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        ["int", "long", "bool", "string", "void", "?"][self as usize]
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Int | Self::Long)
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "`{}`", self.name())
    }
}

#[derive(Clone, Copy)]
pub struct Program<'t> {
    pub package: Option<Ident>,
    pub imports: &'t [Import<'t>],
    pub fields: &'t [Declaration<'t>],
    pub methods: &'t [Method<'t>],
}

#[derive(Clone, Copy)]
pub struct Import<'t> {
    pub ident: Ident,
    /// `None` if it takes anything.
    pub parameters: Option<&'t [(Type, Span)]>,
    pub result: Type,
}

#[derive(Clone, Copy)]
pub struct Declaration<'t> {
    pub ident: Ident,
    pub ty: Type,
    pub length: Option<Span>,
    pub initial: Option<&'t Expr<'t>>,
}

impl Declaration<'_> {
    pub fn scalar(ident: Ident, ty: Type) -> Self {
        Self { ident, ty, length: None, initial: None }
    }
}

#[derive(Clone, Copy)]
pub struct Parameter {
    pub ident: Ident,
    pub ty: Type,
}

#[derive(Clone, Copy)]
pub struct Method<'t> {
    pub ident: Ident,
    pub parameters: &'t [Parameter],
    /// [`Type::Unknown`] if the header has a syntax error. Such a method has no name, and only its body is checked.
    pub result: Type,
    pub body: Body<'t, &'t Block<'t>>,
    pub body_span: Span,
}

#[derive(Clone, Copy)]
pub struct Block<'t> {
    pub variables: &'t [Declaration<'t>],
    pub statements: &'t [Statement<'t>],
    pub span: Span,
}

/// Each variant is one pointer, so that a statement is passed in registers.
#[derive(Clone, Copy)]
pub enum Statement<'t> {
    Assign(&'t Assignment<'t>),
    Call(&'t Call<'t>),
    If(&'t If<'t>),
    Loop(&'t Loop<'t>),
    Return(&'t Return<'t>),
    /// These two have the span of their keyword.
    Break(&'t Span),
    Continue(&'t Span),
    Block(&'t Block<'t>),
}

pub struct Return<'t> {
    pub keyword: Span,
    pub value: Option<&'t Expr<'t>>,
}

#[derive(Clone, Copy)]
pub struct Location<'t> {
    pub ident: Ident,
    pub index: Option<&'t Expr<'t>>,
}

#[derive(Clone, Copy)]
pub struct Assignment<'t> {
    pub location: Location<'t>,
    pub operator: Kind,
    pub operator_span: Span,
    /// `None` after `++` and `--`.
    pub value: Option<&'t Expr<'t>>,
}

#[derive(Clone, Copy)]
pub struct Call<'t> {
    pub callee: Ident,
    pub arguments: &'t [&'t Expr<'t>],
}

pub struct If<'t> {
    pub condition: &'t Expr<'t>,
    pub then: &'t Block<'t>,
    pub otherwise: Option<&'t Block<'t>>,
}

/// A `for`, or with no assignments a `while`.
pub struct Loop<'t> {
    pub start: &'t [Assignment<'t>],
    pub condition: &'t Expr<'t>,
    pub step: &'t [Assignment<'t>],
    pub body: &'t Block<'t>,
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
    /// A minus sign directly before the digits is part of the literal, for the range check.
    Number {
        digits: Span,
        ty: Type,
        is_negative: bool,
    },
    Character(Span),
    Boolean(bool),
    String,
    Variable(Ident),
    Element(Ident, &'t Expr<'t>),
    Call(&'t Call<'t>),
    Length(Ident),
    Cast(Type, &'t Expr<'t>),
    Negate(&'t Expr<'t>),
    Not(&'t Expr<'t>),
    Chain(&'t Expr<'t>, &'t [Link<'t, Expr<'t>>]),
    /// A condition and its two alternatives.
    Conditional([&'t Expr<'t>; 3]),
}

pub fn chain_span(first: &Expr, links: &[Link<Expr>]) -> Span {
    first.span.to(links.last().map_or(first.span, |last| last.operand.span))
}
