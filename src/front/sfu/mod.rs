//! The Decaf of SFU's CMPT 379.

mod dump;
mod lexer;
mod parser;

pub use dump::dump_tokens;
pub use lexer::is_first_word_ours;

use super::decaf::ast::Type;
use super::decaf::{Dialect, Rules, Syntax};
use super::parser::Precedence;
use super::token::Kind::*;
use crate::ir;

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
    rules: Rules {
        word: ir::Type::I32,
        has_long: false,
        checks_indices: true,
        clears_local_arrays: false,
        floors_remainders: true,
        has_package_scope: true,
        passes_bool_as_int: true,
        has_default_results: true,
        has_loop_index: false,
        main_results: &[Type::Int, Type::Void],
        library: &[("print_int", "(int) void"), ("print_string", "(string) void"), ("read_int", "() int")],
        has_narrow_result: |_| false,
        trap_statuses: [255; 4],
    },
};
