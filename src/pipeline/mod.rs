//! Takes a program from its bytes to its output. Each step has one line here, and its details elsewhere.

mod batches;
mod exports;
mod failure;
mod listing;
mod returns_twice;
mod warnings;

use bumpalo::Bump;

use self::batches::Batches;
use self::failure::Failure;
use crate::front::{self, Depth};
use crate::options::{Language, Level, Options, Output};
use crate::source::{Diagnostics, Source};
use crate::timings::{Stage, Timings};
use crate::{Error, elf, opt};

/// What [`compile_with_warnings`](crate::compile_with_warnings) gives for a program that has no errors.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compilation {
    /// The bytes of the object, the executable or the dump.
    pub output: Vec<u8>,
    /// The warnings, if any were asked for and found.
    pub warnings: Option<Diagnostics>,
    /// The language that the source was read as.
    pub language: Language,
}

pub fn run(bytes: &[u8], options: &Options, timings: &mut Timings) -> Result<Compilation, Error> {
    let source = &Source::decode(&options.file_name, bytes).ok_or_else(|| failure::too_large(&options.file_name))?;
    let language = language(source, options);
    timings.lap(Stage::Decode);

    let outcome = match options.output {
        Output::Tokens | Output::Ast | Output::Syntax => {
            listing::of_syntax(source, language, options.output).inspect(|_| timings.lap(Stage::Parse))
        }
        // Skimming bodies is exact only for a correct program, so errors come from a second reading.
        _ => translate(source, language, options, Depth::Outline, timings)
            .or_else(|_| translate(source, language, options, Depth::Whole, timings)),
    };
    let output = outcome.map_err(|failure| failure.explain(source, language))?;
    Ok(Compilation { output, warnings: warnings::find(source, language, options)?, language })
}

pub fn language(source: &Source, options: &Options) -> Language {
    options.language.unwrap_or_else(|| {
        let guess = front::detect(source);
        options.dialects.iter().copied().find(|dialect| dialect.look_alike() == guess).unwrap_or(guess)
    })
}

fn translate(
    source: &Source,
    language: Language,
    options: &Options,
    depth: Depth,
    timings: &mut Timings,
) -> Result<Vec<u8>, Failure> {
    let arena = Bump::new();
    let mut program = front::declare(source, language, options, depth, &arena, timings);
    if depth == Depth::Outline && !program.scanner.problems.list.is_empty() {
        return Err(program.scanner.problems.list.into());
    }
    let options = &*returns_twice::safe_options(&program.module, options);
    let batches = Batches { source, options, depth };
    let exported = exports::mark(&mut program.module, &options.exports);
    if options.output == Output::Check || exported.is_err() {
        batches.check(&program, timings)?;
        exported?;
        return Ok(Vec::new());
    }

    let code = if options.level == Level::O2 || options.output.shows_ir() {
        let mut functions = batches.lower(&mut program, timings)?;
        if options.level == Level::O2 {
            functions = opt::optimize(&mut program.module, functions, options, timings);
        }
        if options.output.shows_ir() {
            return Ok(listing::of_ir(&program.module, functions, source, options.output));
        }
        batches.encode(&functions, timings)
    } else {
        batches.lower_and_encode(&program, timings)?
    };

    // The file can then reuse the memory of the names and the scopes.
    let mut module = program.into_module();
    let file = match options.output {
        Output::Executable => elf::write_executable(&mut module, &code, source, options),
        _ => elf::write_object(&module, &code, source, options),
    };
    timings.lap(Stage::Link);
    file.map_err(|error| Failure::of_link(error, &module, source, language))
}
