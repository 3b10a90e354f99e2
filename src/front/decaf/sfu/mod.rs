//! The Decaf of SFU's CMPT 379.

mod dump;
mod lexer;
mod parser;

pub use dump::dump_tokens;
pub use lexer::is_first_word_ours;

use super::{Dialect, Rules, Syntax};
use crate::front::lex::token::Kind::*;
use crate::front::parse::parser::Precedence;

pub static SFU: Dialect = Dialect {
    lexicon: lexer::LEXICON,
    syntax: Syntax {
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
        hint: parser::hint,
        dump: dump::dump_tree,
    },
    rules: Rules::SFU,
};
