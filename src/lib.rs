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
mod stack;
#[doc(hidden)]
pub mod system;
mod timings;
mod x64;

pub use self::error::Error;
use self::front::lexgen_runtime::{Lexer, LexerError, LexerErrorKind, Loc, SemanticActionResult};
pub use self::options::{Architecture, Check, Language, Level, Options, Output, Warnings};
pub use self::pipeline::Compilation;
pub use self::source::{Diagnostic, Diagnostics, Label, MAX_SOURCE_BYTES, Position, Severity};
use self::timings::Timings;

/// Compiles the contents of a source file, in any of the encodings that editors save, to what `options` asks for.
///
/// The same source and options give the same bytes.
pub fn compile(source: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    compile_with_warnings(source, options).map(|compilation| compilation.output)
}

/// As [`compile`], and also gives the warnings that [`Options::warnings`] asks for.
pub fn compile_with_warnings(source: &[u8], options: &Options) -> Result<Compilation, Error> {
    compile_on_deep_stack(source, options, &mut Timings::default())
}

/// As [`compile`], with a table of the time that each stage took. Not part of the stable interface.
#[doc(hidden)]
pub fn compile_timed(source: &[u8], options: &Options) -> Result<(Vec<u8>, String), Error> {
    let (compilation, timings) = compile_observed(source, options);
    Ok((compilation?.output, timings))
}

/// As [`compile_timed`], with the warnings. Not part of the stable interface.
#[doc(hidden)]
pub fn compile_observed(source: &[u8], options: &Options) -> (Result<Compilation, Error>, String) {
    let mut timings = Timings::running();
    (compile_on_deep_stack(source, options, &mut timings), timings.to_string())
}

/// The language that [`compile`] reads a source as, unless it is too large. Not part of the stable interface.
#[doc(hidden)]
pub fn language_of(source: &[u8], options: &Options) -> Option<Language> {
    Some(pipeline::language(&source::Source::decode(&options.file_name, source)?, options))
}

fn compile_on_deep_stack(bytes: &[u8], options: &Options, timings: &mut Timings) -> Result<Compilation, Error> {
    if let Some(pass) = &options.last_pass {
        opt::check_last_pass(pass, options).map_err(Error::Options)?;
    }
    let stack_bytes = stack::bytes_for(bytes.len());
    system::on_own_stack(stack_bytes, || pipeline::run(bytes, options, timings))
        .map_err(|_| Error::Host(format!("out of memory: no room for a stack of {} KiB", stack_bytes >> 10)))?
}
