//! What MIT's and SFU's Decaf share: one syntax tree, the grammar of statements and expressions, and the checker.

pub mod ast;
mod calls;
mod checker;
mod expressions;
mod globals;
mod operators;
mod parse_declarations;
mod parse_expressions;
mod parse_statements;
mod places;
mod statements;

use bumpalo::collections::Vec as ArenaVec;
pub use globals::declare;

use self::ast::{Assignment, Block, Declaration, Expr, ExprKind, Program, Type};
use super::parser::{self, Grammar, Link, Parsed, Precedence};
use super::scanner::Lexicon;
use super::token::Kind;
use crate::ir;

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
    pub hint: fn([Kind; 3]) -> Option<&'static str>,
    pub dump: fn(&str, &Program) -> String,
}

pub struct Rules {
    /// What holds an `int` or a `bool`.
    pub word: ir::Type,
    pub has_long: bool,
    pub checks_indices: bool,
    pub clears_local_arrays: bool,
    /// Whether `%` takes the sign of the divisor.
    pub floors_remainders: bool,
    /// Whether a method may be called above its declaration, and may hide an import.
    pub has_package_scope: bool,
    pub passes_bool_as_int: bool,
    /// Whether a method that returns nothing gives 0 or `true`. Otherwise that is an error.
    pub has_default_results: bool,
    /// Whether the variable that starts a `for` must be a number.
    pub has_loop_index: bool,
    pub main_results: &'static [Type],
    /// The imports that the runtime defines, each with what follows its name in its declaration.
    pub library: &'static [(&'static str, &'static str)],
    /// Whether the import with this name returns 32 bits, where a word has 64.
    pub has_narrow_result: fn(&str) -> bool,
    pub trap_statuses: [u8; 4],
}

impl Rules {
    fn library_signature(&self, name: &str) -> Option<&'static str> {
        self.library.iter().find(|&&(known, _)| known == name).map(|&(_, signature)| signature)
    }

    /// How a message names the types of numbers.
    fn numbers(&self) -> &'static str {
        if self.has_long { "`int` or `long`" } else { "`int`" }
    }

    fn machine_type(&self, ty: Type) -> ir::Type {
        if matches!(ty, Type::Long | Type::String) { ir::Type::I64 } else { self.word }
    }

    fn data_type(&self, ty: Type, length: Option<u64>) -> ir::DataType {
        let bytes = self.machine_type(ty).bytes() as u8;
        let scalar = match ty {
            Type::Bool => ir::DataType::Boolean { bytes },
            _ => ir::DataType::Integer { name: ty.name(), bytes },
        };
        match length {
            Some(length) => ir::DataType::Array { element: Box::new(scalar), length },
            None => scalar,
        }
    }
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
        parser.token.kind.is_keyword() && (parser.grammar.syntax.is_at_method)(parser)
    }

    fn syntax_hint(&self, tokens: [Kind; 3]) -> Option<&'static str> {
        (self.syntax.hint)(tokens)
    }
}
