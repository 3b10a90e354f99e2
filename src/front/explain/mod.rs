//! The wording of errors and hints. None of it runs for a correct program.
//!
//! The lexers, parsers and checkers say what they expected. [`explain_errors`] then looks at the whole file for what
//! the writer meant: another language altogether, a habit from one, or another year's dialect.

pub mod characters;
mod dialects;
mod lexemes;
mod pattern;
pub mod problems;
mod slips;
pub mod wrong_file;

use self::lexemes::Lexemes;
use crate::front::parse;
use crate::options::Language;
use crate::source::{Problem, Source};

/// Improves the errors of a program that was read as `language`.
pub fn explain_errors(source: &Source, language: Language, problems: &mut Vec<Problem>) {
    let text = &*source.text;
    if text.trim().is_empty() {
        return problems.iter_mut().for_each(|problem| problem.message.insert_str(0, "the file is empty: "));
    }
    let lexemes = Lexemes::new(text, language);
    let syntax_errors = parse(text, language, false).err().unwrap_or_default();
    let other_language = || wrong_file::other_language(&lexemes, language, &syntax_errors);
    if let Some(problem) = wrong_file::colour_codes(&lexemes).or_else(other_language) {
        *problems = vec![problem];
        return;
    }
    let sibling = dialects::Sibling::of(source, &lexemes, language, problems);
    let mut findings = slips::recognize(&lexemes, language, std::mem::take(problems), &syntax_errors);
    if let Some(sibling) = sibling {
        findings.iter_mut().for_each(|finding| sibling.suggest(finding));
    }
    dialects::name_year(&lexemes, &mut findings);
    problems.extend(findings.into_iter().map(|finding| finding.problem));
}
