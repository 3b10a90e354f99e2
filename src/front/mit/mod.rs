//! MIT Decaf: the language of 6.110 in 2025, and as a dialect of it that of 6.035 in 2018.

mod c_library;
mod dump;
mod lexer;
mod parser;
mod years;

pub use years::name_other_year;

use super::decaf::ast::Type;
use super::decaf::{Dialect, Rules, Syntax};
use super::parser::Precedence;
use super::token::Kind::*;
use crate::ir;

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
    hint: parser::hint,
    dump: dump::dump,
};

const RULES: Rules = Rules {
    word: ir::Type::I32,
    has_long: true,
    checks_indices: false,
    clears_local_arrays: false,
    floors_remainders: false,
    has_package_scope: false,
    passes_bool_as_int: false,
    has_default_results: false,
    has_loop_index: true,
    main_results: &[Type::Void],
    library: &[],
    has_narrow_result: |_| false,
    trap_statuses: [255; 4],
};

pub static MIT25: Dialect = Dialect { lexicon: lexer::LEXICON_2025, syntax: SYNTAX, rules: RULES };

pub static MIT18: Dialect = Dialect {
    lexicon: lexer::LEXICON_2018,
    syntax: Syntax { for_step: parser::for_step_2018, ..SYNTAX },
    rules: Rules {
        word: ir::Type::I64,
        has_long: false,
        checks_indices: true,
        clears_local_arrays: true,
        has_narrow_result: c_library::returns_int,
        trap_statuses: [255, 255, 255, 254],
        ..RULES
    },
};
