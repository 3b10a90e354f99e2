//! Oat: version 2, and as a dialect of it version 1.

mod ast;
mod check;
mod dump;
mod lexer;
mod parse;
mod warn;

pub use check::declare;
pub use dump::dump;
pub use warn::warn;

use self::ast::{Block, Expr, ExprKind};
use self::check::Rules;
use crate::front::lex::scanner::Lexicon;
use crate::front::lex::token::Kind::*;
use crate::front::parse::parser::{self, Grammar, Link, Parsed, Precedence};

/// One version of the language.
pub struct Dialect {
    lexicon: Lexicon,
    syntax: Syntax,
    rules: Rules,
}

/// The parts of the grammar that differ, other than by the tokens that a version has.
struct Syntax {
    has_structs: bool,
    has_function_types: bool,
    /// Whether `{i -> element}` may follow `new T[n]`.
    has_computed_arrays: bool,
    /// Whether an array that initialises a global must start with `new`.
    requires_new: bool,
    /// Whether the step of a `for` must end in `;`.
    requires_step_semicolon: bool,
}

pub static OAT2: Dialect = Dialect {
    lexicon: lexer::LEXICON_2,
    syntax: Syntax {
        has_structs: true,
        has_function_types: true,
        has_computed_arrays: true,
        requires_new: true,
        requires_step_semicolon: true,
    },
    rules: Rules::OAT2,
};

pub static OAT1: Dialect = Dialect {
    lexicon: lexer::LEXICON_1,
    syntax: Syntax {
        has_structs: false,
        has_function_types: false,
        has_computed_arrays: false,
        requires_new: false,
        requires_step_semicolon: false,
    },
    rules: Rules::OAT1,
};

type Parser<'r, 't> = parser::Parser<'r, 't, Dialect>;

static PRECEDENCE: Precedence = Precedence::new(&[
    &[BitOr],
    &[BitAnd],
    &[Or],
    &[And],
    &[Equal, NotEqual],
    &[Less, LessEqual, Greater, GreaterEqual],
    &[ShiftLeft, ShiftRight, ShiftRightSigned],
    &[Plus, Minus],
    &[Star],
]);

impl Grammar for Dialect {
    type Expr<'t> = Expr<'t>;
    type Block<'t> = Block<'t>;

    fn lexicon(&'static self) -> &'static Lexicon {
        &self.lexicon
    }

    fn precedence(&self) -> &Precedence {
        &PRECEDENCE
    }

    #[inline(always)]
    fn operand<'t>(parser: &mut Parser<'_, 't>) -> Parsed<&'t Expr<'t>> {
        parser.operand()
    }

    fn chain<'t>(first: &'t Expr<'t>, links: &'t [Link<'t, Expr<'t>>]) -> Expr<'t> {
        let last = links.last().map_or(first, |link| link.operand);
        Expr { kind: ExprKind::Chain(first, links), span: first.span.to(last.span) }
    }

    fn block<'t>(parser: &mut Parser<'_, 't>) -> Parsed<Block<'t>> {
        parser.block()
    }

    #[inline]
    fn is_at_item(parser: &Parser) -> bool {
        match parser.token.kind {
            Global | Struct => true,
            Int | Bool | String | Void | StructName => (parser.peek(1), parser.peek(2)) == (Identifier, LeftParen),
            _ => false,
        }
    }
}
