//! The Decaf of SFU's CMPT 379.

mod dump;
mod lexer;
mod parser;

pub use dump::dump_tokens;
pub use lexer::is_first_word_ours;

use super::{Dialect, Rules, Syntax};
use crate::front::lex::token::Kind::*;
use crate::front::parse::parser::Precedence;

const SYNTAX: Syntax = Syntax {
    precedence: Precedence::new(&[
        &[OrElse],
        &[AndThen],
        &[Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual],
        &[Plus, Minus],
        &[Star, Slash, Percent, ShiftLeft, ShiftRight],
    ]),
    program: parser::program,
    is_at_method: |parser| parser.is_at(Func),
    is_at_variables: |parser| parser.is_at(Var),
    variables: parser::locals,
    for_start: parser::assignments,
    for_step: parser::assignments,
    result: parser::result,
    has_block_statements: true,
    dump: dump::dump_tree,
};

pub static SFU: Dialect = Dialect { lexicon: lexer::LEXICON, syntax: SYNTAX, rules: Rules::SFU };

/// The revision of 2021 changed no syntax.
pub static SFU21: Dialect = Dialect { lexicon: lexer::LEXICON, syntax: SYNTAX, rules: Rules::SFU21 };
