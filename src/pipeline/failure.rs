//! Words the ways in which the pipeline can stop.

use crate::elf::LinkError;
use crate::ir::{Module, Symbol, SymbolId};
use crate::options::Language;
use crate::source::{Diagnostics, Problem, Severity, Source, Span};
use crate::{Error, front};

pub enum Failure {
    Program(Vec<Problem>),
    Other(Error),
}

impl From<Vec<Problem>> for Failure {
    fn from(problems: Vec<Problem>) -> Self {
        Self::Program(problems)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl Failure {
    #[inline(never)]
    pub fn of_link(error: LinkError, module: &Module, source: &Source, language: Language) -> Self {
        let end = source.text.trim_end().len();
        let about_file = |message: &str, help: &str| vec![Problem::new(Span::new(end, end), message).help(help)].into();
        match error {
            LinkError::MissingImports(symbols) => {
                let missing = |symbol: SymbolId| missing_import(&module[symbol], source.name);
                Self::Program(symbols.into_iter().map(missing).collect())
            }
            LinkError::NoEntryPoint => {
                let entry = if language.is_oat() { "int program(int argc, string[] argv)" } else { "main" };
                about_file(
                    &format!("an executable needs the entry point `{entry}`"),
                    "define it, or write an object with `-c`",
                )
            }
            LinkError::TooLarge => about_file(
                "the program's code and initialised data take more than 2 GiB",
                "split it into libraries with `--export`",
            ),
            LinkError::Host(message) => Self::Other(Error::Host(message)),
        }
    }

    /// The error that a caller sees. The whole file may tell more of the cause than each problem did alone.
    #[inline(never)]
    pub fn explain(self, source: &Source, language: Language) -> Error {
        let mut problems = match self {
            Self::Program(problems) => problems,
            Self::Other(error) => return error,
        };
        if let Some(problem) = front::reject_non_program(&source.text) {
            return without_text(source.name, problem);
        }
        front::explain_errors(source, language, &mut problems);
        Error::Program(Diagnostics::new(source, problems, Severity::Error))
    }
}

pub fn too_large(file_name: &str) -> Error {
    without_text(file_name, Problem::new(Span::default(), "the file is too large: a source must be under 1 GiB"))
}

/// An error about a file that has no lines to show.
fn without_text(file_name: &str, problem: Problem) -> Error {
    Error::Program(Diagnostics::new(&Source::empty(file_name), vec![problem], Severity::Error))
}

fn missing_import(&Symbol { name, span, .. }: &Symbol, file_name: &str) -> Problem {
    Problem::new(span, format!("the C library has no function `{name}`")).help(format!(
        "to define it in C, write an object and link both: `decafc {file_name} -o prog.o && cc prog.o your_code.c`"
    ))
}
