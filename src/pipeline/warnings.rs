//! Asks the front end for warnings, and gives them the weight that the options want.

use crate::options::{Language, Options, Output, Warnings};
use crate::source::{Diagnostics, Severity, Source};
use crate::{Error, front};

/// The warnings of a program that has no errors. They take a reading of their own, which only those who ask pay for.
pub fn find(source: &Source, language: Language, options: &Options) -> Result<Option<Diagnostics>, Error> {
    let is_checked = !matches!(options.output, Output::Tokens | Output::Ast | Output::Syntax);
    if options.warnings == Warnings::Off || !is_checked {
        return Ok(None);
    }
    let problems = front::warnings(&source.text, language, options);
    match options.warnings {
        _ if problems.is_empty() => Ok(None),
        Warnings::Deny => Err(Error::Program(Diagnostics::new(source, problems, Severity::Error))),
        _ => Ok(Some(Diagnostics::new(source, problems, Severity::Warning))),
    }
}
