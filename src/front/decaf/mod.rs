//! What MIT's and SFU's Decaf share: one syntax tree, the grammar of statements and expressions, and the checker.

pub mod ast;
mod check;
pub mod mit;
mod parse;
pub mod sfu;
mod warn;

use bumpalo::collections::Vec as ArenaVec;
pub use check::{Rules, declare};
pub use warn::warn;

use self::ast::{Assignment, Block, Declaration, Expr, ExprKind, Program};
use crate::front::lex::scanner::Lexicon;
use crate::front::parse::parser::{self, Grammar, Link, Parsed, Precedence};

pub type Parser<'r, 't> = parser::Parser<'r, 't, Dialect>;

/// One language of the family.
pub struct Dialect {
    pub lexicon: Lexicon,
    pub syntax: Syntax,
    pub rules: Rules,
}

/// The parts of the grammar that differ, other than by the tokens that a dialect has.
pub struct Syntax {
    pub precedence: Precedence,
    pub program: for<'t> fn(&mut Parser<'_, 't>) -> Program<'t>,
    pub is_at_method: fn(&Parser) -> bool,
    pub is_at_variables: fn(&Parser) -> bool,
    pub variables: for<'t> fn(&mut Parser<'_, 't>, &mut ArenaVec<'t, Declaration<'t>>) -> Parsed<()>,
    /// The first and the last part of a `for` header.
    pub for_start: for<'t> fn(&mut Parser<'_, 't>) -> Parsed<&'t [Assignment<'t>]>,
    pub for_step: for<'t> fn(&mut Parser<'_, 't>) -> Parsed<&'t [Assignment<'t>]>,
    /// What follows `return`.
    pub result: for<'t> fn(&mut Parser<'_, 't>) -> Parsed<Option<&'t Expr<'t>>>,
    pub has_block_statements: bool,
    pub dump: fn(&str, &Program) -> String,
}

impl Grammar for Dialect {
    type Expr<'t> = Expr<'t>;
    type Block<'t> = &'t Block<'t>;

    fn lexicon(&'static self) -> &'static Lexicon {
        &self.lexicon
    }

    fn precedence(&self) -> &Precedence {
        &self.syntax.precedence
    }

    #[inline(always)]
    fn operand<'t>(parser: &mut Parser<'_, 't>) -> Parsed<&'t Expr<'t>> {
        parser.operand()
    }

    fn chain<'t>(first: &'t Expr<'t>, links: &'t [Link<'t, Expr<'t>>]) -> Expr<'t> {
        Expr { kind: ExprKind::Chain(first, links), span: ast::chain_span(first, links) }
    }

    fn block<'t>(parser: &mut Parser<'_, 't>) -> Parsed<&'t Block<'t>> {
        parser.block()
    }

    #[inline]
    fn is_at_item(parser: &Parser) -> bool {
        !parser.is_at_usual_statement() && (parser.grammar.syntax.is_at_method)(parser)
    }
}
