//! MIT Decaf: the language of 6.110 in 2025, and as a dialect of it that of 6.035 in 2018.

mod dump;
mod lexer;
mod parser;

use super::{Dialect, Rules, Syntax};
use crate::front::lex::token::Kind::*;
use crate::front::parse::parser::Precedence;

const SYNTAX: Syntax = Syntax {
    precedence: Precedence::new(&[
        &[OrElse],
        &[AndThen],
        &[Equal, NotEqual],
        &[Less, LessEqual, Greater, GreaterEqual],
        &[Plus, Minus],
        &[Star, Slash, Percent],
    ]),
    program: parser::program,
    is_at_method: parser::is_at_method,
    is_at_variables: parser::is_at_variables,
    variables: parser::variables,
    for_start: parser::for_start,
    for_step: parser::for_step_2025,
    result: parser::result,
    has_block_statements: false,
    dump: dump::dump,
};

pub static MIT25: Dialect = Dialect { lexicon: lexer::LEXICON_2025, syntax: SYNTAX, rules: Rules::MIT25 };

pub static MIT18: Dialect = Dialect {
    lexicon: lexer::LEXICON_2018,
    syntax: Syntax { for_step: parser::for_step_2018, ..SYNTAX },
    rules: Rules::MIT18,
};
