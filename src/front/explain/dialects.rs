//! Names the dialect or the year of a course that a program was written for.

use rustc_hash::FxHashSet;

use super::lexemes::Lexemes;
use super::slips::Finding;
use crate::front;
use crate::options::Language;
use crate::source::{Problem, Source, Span};

/// The other dialect of a course, when it would take the program better. The program is checked again as that
/// dialect, so that a hint never sends its reader on to new errors.
pub struct Sibling<'a> {
    lexemes: &'a Lexemes<'a>,
    language: Language,
    name: &'static str,
    /// The statements that it would refuse too.
    refused: FxHashSet<usize>,
}

impl<'a> Sibling<'a> {
    pub fn of(source: &Source, lexemes: &'a Lexemes<'a>, language: Language, problems: &[Problem]) -> Option<Self> {
        let (language, name) = match language {
            Language::Mit25 => (Language::Mit18, "the Decaf of 2018"),
            Language::Mit18 => (Language::Mit25, "the Decaf of 2025"),
            Language::Sfu => (Language::Sfu21, "SFU's Decaf since 2021"),
            Language::Oat => (Language::Oat1, "Oat v1"),
            Language::Oat1 => (Language::Oat, "Oat v2"),
            // It accepts all that the older one does.
            Language::Sfu21 => return None,
        };
        let statements =
            |problems: &[Problem]| problems.iter().map(|problem| statement(lexemes, problem.span)).collect();
        let refused: FxHashSet<_> = statements(&front::errors(source, language)?);
        // Oat v1 overlooks many real mistakes, so only a file that it accepts whole is a sign of it.
        let is_better =
            if language == Language::Oat1 { refused.is_empty() } else { refused.is_subset(&statements(problems)) };
        is_better.then_some(Self { lexemes, language, name, refused })
    }

    pub fn suggest(&self, finding: &mut Finding) {
        if !self.refused.contains(&statement(self.lexemes, finding.origin)) {
            finding.year = None;
            add_help(&mut finding.problem, &format!("{} accepts this: use `--lang {}`", self.name, self.language));
        }
    }
}

fn statement(lexemes: &Lexemes, span: Span) -> usize {
    lexemes.statement(lexemes.index_of(span)).start
}

fn add_help(problem: &mut Problem, help: &str) {
    problem.help = Some(match problem.help.take() {
        Some(question) if question.ends_with('?') => format!("{question} ({help})"),
        Some(earlier) => format!("{earlier}; {help}"),
        None => help.to_owned(),
    });
}

/// Names a year of MIT's course that decafc does not compile. A program that is plainly of that year gets one error.
pub fn name_year(lexemes: &Lexemes, findings: &mut Vec<Finding>) {
    let years = || findings.iter().filter_map(|finding| finding.year);
    let Some(year) = years().find(|year| year.is_certain).or(years().next()) else { return };
    // No other year has had `long`.
    if !year.is_certain && lexemes.contains("long") {
        return;
    }
    let is_of_year = |finding: &Finding| finding.year.is_some_and(|own| own.name == year.name);
    let count = findings.iter().filter(|finding| is_of_year(finding)).count();
    let others = findings.iter().filter(|finding| finding.is_syntax && !is_of_year(finding)).count();
    let first = findings.iter().position(is_of_year).expect("the year is that of a finding");
    let help = format!("this belongs to MIT's Decaf of {}, which decafc does not compile", year.name);
    add_help(&mut findings[first].problem, &help);
    if year.is_certain || count > 1 && count > others {
        *findings = vec![findings.swap_remove(first)];
    }
}
