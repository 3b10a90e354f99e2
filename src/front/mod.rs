//! The front ends: each takes source text to calls of the IR builder.
//!
//! A file is read in two steps. [`declare`] parses and checks its declarations. Its functions are then independent,
//! and a [`Worker`] lexes, parses, checks and lowers one at a time, while it is in cache.
//!
//! With [`Depth::Outline`] the first step only matches the braces of each body. That is exact for a correct program,
//! but a missing brace or quote would mislead it, so errors are reported from a reading with [`Depth::Whole`].

mod decaf;
mod explain;
mod lex;
mod lower;
mod oat;
mod parse;
mod warn;

use bumpalo::Bump;
pub use explain::explain_errors;
pub use explain::wrong_file::reject_non_program;
pub use lex::lexgen_runtime;
pub use lex::scanner::Depth;
pub use lower::worker::{Context, Extent, Worker};

use self::decaf::{mit, sfu};
use self::lex::scanner::{Lexicon, Scanner};
use self::parse::parser::{Grammar, Parser};
use crate::ir::{Builder, Module, Storage};
use crate::options::{Language, Options};
use crate::source::{Problem, Source};
use crate::timings::{Stage, Timings};

/// A program whose declarations have been checked.
pub struct Program<'s> {
    pub module: Module<'s>,
    pub functions: Vec<Extent>,
    /// Holds the errors so far.
    pub scanner: Scanner<'s>,
    pub bodies: Box<dyn Bodies + 's>,
}

impl<'s> Program<'s> {
    pub fn into_module(self) -> Module<'s> {
        self.module
    }
}

/// Lowers the function with this index, into the worker's builder.
pub type Lowerer<'a> = Box<dyn FnMut(usize, &mut Worker, &mut Timings) + 'a>;

pub trait Bodies: Sync {
    /// Each thread needs its own.
    fn lowerer<'a>(&'a self, functions: &'a [Extent]) -> Lowerer<'a>;
}

pub fn detect(source: &Source) -> Language {
    if std::path::Path::new(source.name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("oat")) {
        Language::Oat
    } else if sfu::is_first_word_ours(&source.text) {
        Language::Sfu
    } else {
        Language::Mit25
    }
}

/// A language, as a row of its front end's rules.
#[derive(Clone, Copy)]
enum Family {
    Decaf(&'static decaf::Dialect),
    Oat(&'static oat::Dialect),
}

impl Family {
    fn of(language: Language) -> Self {
        match language {
            Language::Mit25 => Self::Decaf(&mit::MIT25),
            Language::Mit18 => Self::Decaf(&mit::MIT18),
            Language::Sfu => Self::Decaf(&sfu::SFU),
            Language::Sfu21 => Self::Decaf(&sfu::SFU21),
            Language::Oat => Self::Oat(&oat::OAT2),
            Language::Oat1 => Self::Oat(&oat::OAT1),
        }
    }

    fn lexicon(self) -> &'static Lexicon {
        match self {
            Self::Decaf(dialect) => dialect.lexicon(),
            Self::Oat(dialect) => dialect.lexicon(),
        }
    }
}

fn scan(text: &str, language: Language, depth: Depth) -> Scanner<'_> {
    let mut scanner = Scanner::new(text, Family::of(language).lexicon());
    scanner.scan_file(depth);
    scanner
}

fn unless_errors<T>(scanner: Scanner, result: impl FnOnce(&Scanner) -> T) -> Result<T, Vec<Problem>> {
    if scanner.problems.list.is_empty() { Ok(result(&scanner)) } else { Err(scanner.problems.list) }
}

pub fn dump_tokens(source: &Source, language: Language) -> Result<String, Vec<Problem>> {
    unless_errors(scan(&source.text, language, Depth::Whole), |scanner| {
        let tokens = scanner.tokens.as_slice().split_last().map_or(&[][..], |(_end, tokens)| tokens);
        if matches!(language, Language::Sfu | Language::Sfu21) {
            sfu::dump_tokens(scanner.text, tokens)
        } else {
            parse::dump::tokens_by_line(source, tokens)
        }
    })
}

/// Parses `text`, and gives the dump of its tree if that is wanted.
pub fn parse(text: &str, language: Language, wants_dump: bool) -> Result<Option<String>, Vec<Problem>> {
    let (mut scanner, arena) = (scan(text, language, Depth::Whole), Bump::new());
    match Family::of(language) {
        Family::Decaf(dialect) => {
            let program = (dialect.syntax.program)(&mut Parser::new(dialect, &mut scanner, &arena));
            unless_errors(scanner, |_| wants_dump.then(|| (dialect.syntax.dump)(text, &program)))
        }
        Family::Oat(dialect) => {
            let program = Parser::new(dialect, &mut scanner, &arena).program();
            unless_errors(scanner, |_| wants_dump.then(|| oat::dump(text, program)))
        }
    }
}

/// The likely mistakes in a program that has no errors.
#[inline(never)]
pub fn warnings(text: &str, language: Language, options: &Options) -> Vec<Problem> {
    let (mut scanner, arena) = (scan(text, language, Depth::Whole), Bump::new());
    match Family::of(language) {
        Family::Decaf(dialect) => {
            let tree = (dialect.syntax.program)(&mut Parser::new(dialect, &mut scanner, &arena));
            decaf::warn(&dialect.rules, &tree, Context::new(&mut scanner), options);
        }
        Family::Oat(dialect) => {
            let tree = Parser::new(dialect, &mut scanner, &arena).program();
            oat::warn(dialect, tree, Context::new(&mut scanner), options);
        }
    }
    scanner.problems.list
}

/// The errors of `source` as a program in `language`, unless they are too many to find them all.
fn errors(source: &Source, language: Language) -> Option<Vec<Problem>> {
    let (arena, timings) = (Bump::new(), &mut Timings::default());
    let program = declare(source, language, &Options::default(), Depth::Whole, &arena, timings);
    let mut worker = Worker::new(&program.scanner, Builder::default(), Storage::Frame);
    let mut lower = program.bodies.lowerer(&program.functions);
    (0..program.functions.len()).for_each(|index| lower(index, &mut worker, timings));
    worker.into_all_problems()
}

pub fn declare<'s>(
    source: &'s Source,
    language: Language,
    options: &Options,
    depth: Depth,
    arena: &'s Bump,
    timings: &mut Timings,
) -> Program<'s> {
    let mut scanner = scan(&source.text, language, depth);
    timings.lap(Stage::Lex);
    let mut program = match Family::of(language) {
        Family::Decaf(dialect) => {
            let tree = (dialect.syntax.program)(&mut Parser::new(dialect, &mut scanner, arena));
            timings.lap(Stage::Parse);
            decaf::declare(dialect, tree, scanner, options)
        }
        Family::Oat(dialect) => {
            let tree = Parser::new(dialect, &mut scanner, arena).program();
            timings.lap(Stage::Parse);
            oat::declare(dialect, tree, scanner, source.encoding, options)
        }
    };
    program.scanner.tokens = Default::default();
    timings.lap(Stage::Lower);
    program
}
