//! Collects errors, and words those that several languages share.

use rustc_hash::FxHashSet;

use crate::front::lex::names::Name;
use crate::source::{MAX_ERRORS, Problem, Span};

#[derive(Clone, Default)]
pub struct Problems {
    pub list: Vec<Problem>,
    /// Names in text that a syntax error made the parser skip. It may have declared them.
    suspects: FxHashSet<Name>,
    /// The variables that the current function has been told to declare.
    missed: FxHashSet<Name>,
    /// Whether a brace is missing or extra, so that statements may not be in the blocks that they were meant for.
    pub doubts_blocks: bool,
    is_closed: bool,
}

impl Problems {
    /// Errors are found stage by stage but shown in source order, so more are kept than will be shown.
    const CAPACITY: usize = 10 * MAX_ERRORS;

    #[cold]
    pub fn add(&mut self, problem: Problem) {
        if !self.is_closed {
            self.list.push(problem);
            self.is_closed = self.list.len() >= Self::CAPACITY;
        }
    }

    /// Takes no more errors, because the rest of the file will not be read.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn suspect(&mut self, name: Name) {
        self.suspects.insert(name);
    }

    /// Whether the lack of a declaration of `name` is an error of its own, and worth the search for a hint.
    pub fn should_miss(&self, name: Name) -> bool {
        !self.is_closed && !self.suspects.contains(&name) && !self.missed.contains(&name)
    }

    /// Keeps quiet about a name that has been missed: a function in the whole file, and a variable in this function.
    pub fn note_missed(&mut self, name: Name, is_function: bool) {
        if is_function { &mut self.suspects } else { &mut self.missed }.insert(name);
    }

    pub fn begin_function(&mut self) {
        self.missed.clear();
    }
}

/// A hint that names the candidate nearest to `word`, if one is near enough to be a slip.
pub fn did_you_mean<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    const LONGEST_COMPARED: usize = 64;
    let tolerance = if word.len() > LONGEST_COMPARED { 0 } else { word.len() / 3 };
    let distance = |candidate: &str| match candidate.eq_ignore_ascii_case(word) {
        true => Some(0),
        false if tolerance == 0 || candidate.len().abs_diff(word.len()) > tolerance => None,
        false => Some(strsim::osa_distance(word, candidate)).filter(|&distance| distance <= tolerance),
    };
    let (_, nearest) = candidates.filter_map(|candidate| Some((distance(candidate)?, candidate))).min()?;
    Some(format!("did you mean `{nearest}`?"))
}

/// "a", "a or b", "a, b or c", with `conjunction` for the "or".
pub fn listed(words: impl Iterator<Item = String>, conjunction: &str) -> String {
    match &words.collect::<Vec<_>>()[..] {
        [others @ .., last] if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
        words => words.concat(),
    }
}

const NOT_DECLARED: &str = "is not declared";

pub fn undeclared(name: &str, span: Span) -> Problem {
    Problem::new(span, format!("`{name}` {NOT_DECLARED}"))
}

pub fn is_undeclared(problem: &Problem) -> bool {
    problem.message.ends_with(NOT_DECLARED)
}

pub fn redeclared(name: &str, span: Span, earlier: Span) -> Problem {
    Problem::new(span, format!("`{name}` is already declared"))
        .label("declared again here")
        .related(earlier, "first declared here")
}

pub fn wrong_argument_count(callee: &str, span: Span, expected: usize, found: usize) -> Problem {
    let plural = if expected == 1 { "" } else { "s" };
    let verb = if found == 1 { "was" } else { "were" };
    Problem::new(span, format!("{callee} takes {expected} argument{plural}, but {found} {verb} given"))
}
