//! Recognises what someone who knows C, Java, Python or Go would type, and says what to write instead.
//!
//! Each error is looked up in the tables by the text around it. A slip that is found becomes one error, and takes the
//! place of the others that it caused: those in its statement, and those at the uses of a name that it declared badly.

mod table;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
pub use table::Year;

use self::table::{Row, Trigger};
use super::lexemes::Lexemes;
use super::pattern::{Match, REACH};
use super::problems::is_undeclared;
use crate::options::Language;
use crate::source::{MAX_ERRORS, Problem, Span};

/// An error, with what is known of its cause.
pub struct Finding {
    pub problem: Problem,
    /// Where the error was found, which may be after the slip.
    pub origin: Span,
    pub is_syntax: bool,
    pub year: Option<Year>,
}

/// Gives `problems` in source order, with the slips among them explained.
pub fn recognize(
    lexemes: &Lexemes,
    language: Language,
    mut problems: Vec<Problem>,
    syntax_errors: &[Problem],
) -> Vec<Finding> {
    let syntax_errors: FxHashSet<_> = syntax_errors.iter().map(|error| (error.span.start, &error.message)).collect();
    let is_syntax = |problem: &Problem| syntax_errors.contains(&(problem.span.start, &problem.message));
    // A syntax error or an unknown name explains the other errors of its statement, wherever in it they lie.
    problems.sort_by_key(|problem| (!is_syntax(problem), !is_undeclared(problem), problem.span.start));
    // One stray character a statement is enough.
    let statement = |problem: &Problem| lexemes.statement(lexemes.index_of(problem.span));
    problems.dedup_by(|later, earlier| {
        later.message == earlier.message && is_syntax(later) && statement(later) == statement(earlier)
    });
    let (rows, mut explained, mut findings) = (table::rows(language), Explained::default(), Vec::new());
    for problem in problems {
        let finding = Finding { origin: problem.span, is_syntax: is_syntax(&problem), problem, year: None };
        if explained.covers(lexemes, &finding.problem) {
            continue;
        }
        let slip = (findings.len().max(explained.statements.len() / 2) <= MAX_ERRORS)
            .then(|| find(lexemes, &rows, &finding, &explained))
            .flatten();
        findings.push(match slip {
            Some((row, found)) => {
                if row.error.is_some() {
                    explained.add(lexemes, &found);
                }
                if row.once.is_some_and(|feature| !explained.features.insert(feature)) {
                    continue;
                }
                Finding { problem: reword(lexemes, language, finding.problem, row, &found), year: row.year, ..finding }
            }
            None => finding,
        });
    }
    findings.sort_by_key(|finding| finding.problem.span.start);
    findings
}

/// The first row that fits the error.
fn find<'r>(lexemes: &Lexemes, rows: &'r [Row], finding: &Finding, explained: &Explained) -> Option<(&'r Row, Match)> {
    let problem = &finding.problem;
    // The parser has already traced such an error to a brace or a statement elsewhere.
    if finding.is_syntax && !problem.related.is_empty() {
        return None;
    }
    let at = lexemes.index_of(problem.span);
    let last = lexemes.list.partition_point(|lexeme| lexeme.span.start < problem.span.end).clamp(at + 1, at + REACH);
    let statement = lexemes.statement(at);
    // A statement that lacks its end is found wrong at the start of the next.
    let runs_on = finding.is_syntax
        && at == statement.start
        && at > 0
        && !matches!(lexemes.spelling(at - 1), ";" | "{" | "}")
        && !explained.contains(at - 1);
    let first = if runs_on { lexemes.statement(at - 1).start } else { statement.start }.max(at.saturating_sub(REACH));
    let declaration = || {
        (1..at)
            .rev()
            .find(|&name| lexemes.spelling(name) == lexemes.spelling(at) && lexemes.spelling(name - 1) == "var")
    };
    let declaration = if finding.is_syntax { None } else { declaration() };

    let search = |trigger, pattern: &str| {
        let starts = match trigger {
            Trigger::Syntax if finding.is_syntax => first..statement.end.min(at + 3),
            Trigger::Undeclared if is_undeclared(problem) => at..at + 1,
            Trigger::Checked if !finding.is_syntax && !is_undeclared(problem) => first..last,
            Trigger::Used => declaration.map(|name| name - 1..name)?,
            _ => return None,
        };
        let mut matches = starts.filter_map(|start| Match::at(lexemes, pattern, start));
        matches.find(|found| trigger != Trigger::Checked || found.lexemes.end > at)
    };
    let rows =
        rows.iter().filter(|row| row.says.is_empty() || row.says.iter().any(|words| problem.message.contains(words)));
    let has_own_hint = finding.is_syntax && problem.help.is_some();
    rows.filter(|row| row.error.is_some() || !has_own_hint)
        .find_map(|row| Some((row, row.patterns.iter().find_map(|(trigger, pattern)| search(*trigger, pattern))?)))
}

fn reword(lexemes: &Lexemes, language: Language, problem: Problem, row: &Row, found: &Match) -> Problem {
    let name = if language.is_oat() { "Oat" } else { "Decaf" };
    let expand = |template: &str| found.expand(lexemes, &template.replace("$LANGUAGE", name));
    let Range { start, end } = found.lexemes;
    let span = lexemes.list[start].span.to(lexemes.list[end.min(lexemes.statement(start).end) - 1].span);
    row.error.map_or(problem, |error| Problem::new(span, expand(error))).help(expand(row.help))
}

/// The reach of the slips found so far, in lexemes.
#[derive(Default)]
struct Explained<'s> {
    statements: Vec<Range<usize>>,
    features: FxHashSet<&'static str>,
    /// Each name that was declared badly, with its scope.
    names: FxHashMap<&'s str, Range<usize>>,
}

impl<'s> Explained<'s> {
    fn add(&mut self, lexemes: &Lexemes<'s>, found: &Match) {
        let start = lexemes.statement(found.lexemes.start).start;
        self.statements.push(start..lexemes.statement(found.lexemes.end - 1).end);
        if let Some(name) = found.capture(lexemes, 'n') {
            self.names.insert(name, start..lexemes.block_end(start));
        }
    }

    fn contains(&self, at: usize) -> bool {
        self.statements.iter().any(|statements| statements.contains(&at))
    }

    fn covers(&self, lexemes: &Lexemes, problem: &Problem) -> bool {
        let at = lexemes.index_of(problem.span);
        let is_bad = |index| self.names.get(lexemes.spelling(index)).is_some_and(|scope| scope.contains(&at));
        let statement = lexemes.statement(at);
        let mut nearby = statement.start.max(at.saturating_sub(REACH))..statement.end.min(at + REACH);
        self.contains(at) || if is_undeclared(problem) { is_bad(at) } else { nearby.any(is_bad) }
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    /// Such a pattern would blame correct code for an error that happens to be near it.
    #[test]
    fn no_pattern_for_any_syntax_error_matches_a_correct_program() {
        let mut matches = Vec::new();
        for language in [Language::Mit25, Language::Mit18, Language::Sfu, Language::Oat] {
            let rows = table::rows(language);
            let patterns = rows.iter().filter(|row| row.says.is_empty()).flat_map(|row| &row.patterns);
            let patterns = Vec::from_iter(patterns.filter(|(trigger, _)| *trigger == Trigger::Syntax));
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("elf-tests/programs/{language}/features"));
            for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
                let text = std::fs::read_to_string(&path).unwrap();
                if crate::front::parse(&text, language, false).is_ok() {
                    let lexemes = Lexemes::new(&text, language);
                    matches.extend(patterns.iter().filter_map(|(_, pattern)| {
                        let span = lexemes.list[Match::anywhere(&lexemes, pattern)?.lexemes.start].span;
                        let code = text[span.start as usize..].lines().next()?;
                        Some(format!("{language}: `{pattern}` matches `{code}`"))
                    }));
                }
            }
        }
        assert!(matches.is_empty(), "{}", matches.join("\n"));
    }
}
