//! Compiles MIT Decaf (2025 and 2018), SFU Decaf and Oat straight to x86-64 ELF, from memory to memory.
//!
//! The library has no global state, prints nothing, never exits and starts no other program. Any number of threads
//! may call it at once, whatever the size of their stacks.
//!
//! ```
//! use decafc::{Error, Level, Options, compile};
//!
//! let mut options = Options::new("square.dcf");
//! options.level = Level::O2;
//! options.exports.push("square".to_owned());
//!
//! let object = compile(b"int square(int x) { return x * x; }", &options)?;
//! assert!(object.starts_with(b"\x7fELF"));
//!
//! let Err(Error::Program(diagnostics)) = compile(b"int square(int x) { return y; }", &options) else { panic!() };
//! assert_eq!(diagnostics.to_string(), "square.dcf:1:28: error: `y` is not declared");
//! # Ok::<(), Error>(())
//! ```

// lexgen's generated code names its runtime by this path.
extern crate self as lexgen_util;

mod elf;
mod error;
mod front;
mod ir;
mod lowering;
mod opt;
mod options;
mod parallel;
mod pipeline;
mod regalloc;
mod source;
mod timings;
mod x64;

pub use self::error::Error;
use self::front::Depth;
use self::front::lexer_runtime::{Lexer, LexerError, LexerErrorKind, Loc, SemanticActionResult};
pub use self::options::{Language, Level, Options, Output};
use self::pipeline::{Failure, Pipeline};
pub use self::source::{Diagnostic, Diagnostics, Label, MAX_SOURCE_BYTES, Position};
use self::source::{Problem, Source, Span};
use self::timings::{Stage, Timings};

/// Compiles the contents of a source file, in any of the encodings that editors save, to what `options` asks for.
///
/// The same source and options give the same bytes.
pub fn compile(source: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    compile_on_deep_stack(source, options, &mut Timings::default())
}

/// As [`compile`], with a table of the time that each stage took. Not part of the stable interface.
#[doc(hidden)]
pub fn compile_timed(source: &[u8], options: &Options) -> Result<(Vec<u8>, String), Error> {
    let mut timings = Timings::running();
    compile_on_deep_stack(source, options, &mut timings).map(|output| (output, timings.to_string()))
}

fn compile_on_deep_stack(bytes: &[u8], options: &Options, timings: &mut Timings) -> Result<Vec<u8>, Error> {
    if let Some(pass) = &options.last_pass {
        opt::check_last_pass(pass, options).map_err(Error::Options)?;
    }
    stacker::grow(parallel::STACK_BYTES, || compile_file(bytes, options, timings))
}

fn compile_file(bytes: &[u8], options: &Options, timings: &mut Timings) -> Result<Vec<u8>, Error> {
    let refuse = |problem| Error::Program(Diagnostics::new(&Source::empty(&options.file_name), vec![problem]));
    let source = &Source::decode(&options.file_name, bytes)
        .ok_or_else(|| refuse(Problem::new(Span::default(), "the file is too large: a source must be under 1 GiB")))?;
    let language = options.language.unwrap_or_else(|| front::detect(source));
    timings.lap(Stage::Decode);

    let mut read = |depth| Pipeline { source, language, options, depth }.run(timings);
    let outcome = match options.output {
        Output::Tokens => front::dump_tokens(source, language).map(String::into_bytes).map_err(Failure::from),
        Output::Ast | Output::Syntax => front::parse(&source.text, language, options.output == Output::Ast)
            .map(|dump| dump.unwrap_or_default().into_bytes())
            .map_err(Failure::from),
        _ => read(Depth::Outline).or_else(|_| read(Depth::Whole)),
    };
    outcome.map_err(|failure| match failure {
        Failure::Program(mut problems) => front::reject_non_program(&source.text).map(refuse).unwrap_or_else(|| {
            front::explain_errors(&source.text, language, &mut problems);
            Error::Program(Diagnostics::new(source, problems))
        }),
        Failure::Other(error) => error,
    })
}
