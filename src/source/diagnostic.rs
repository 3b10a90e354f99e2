//! Errors and warnings as callers of the library see them.

use std::fmt;

use super::{MAX_ERRORS, Problem, Source, Span, printable, render};

/// A place in the source. Both numbers start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

/// A marked range of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The first character.
    pub start: Position,
    /// The place just after the last character.
    pub end: Position,
    /// What the mark says. It may be empty.
    pub text: String,
    pub(super) span: Span,
}

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The program is refused.
    Error,
    /// The program is compiled, but probably has a mistake.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

/// One error or warning in a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error or a warning.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where it is wrong.
    pub primary: Label,
    /// Other places that explain it, such as an earlier declaration.
    pub related: Vec<Label>,
    /// How to put it right, where the compiler can tell.
    pub help: Option<String>,
}

/// The errors or the warnings of one file, in source order.
///
/// `Display` prints one `file:line:col: error: text` line for each, and [`Diagnostics::render`] adds the source.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostics {
    pub(super) file_name: String,
    pub(super) text: String,
    list: Vec<Diagnostic>,
    truncated: bool,
}

impl Diagnostics {
    pub(crate) fn new(source: &Source, mut problems: Vec<Problem>, severity: Severity) -> Self {
        problems.sort_by_key(|problem| problem.span.start);
        // A loop's condition is lowered twice, and so reports twice.
        let mut seen = rustc_hash::FxHashSet::default();
        problems.retain(|problem| seen.insert((problem.span.start, problem.message.clone())));
        let truncated = problems.len() > MAX_ERRORS;
        problems.truncate(MAX_ERRORS);

        let label = |span, text| {
            let span = source.whole_characters(span);
            Label { start: source.position(span.start), end: source.position(span.end), text, span }
        };
        let resolve = |problem: Problem| Diagnostic {
            severity,
            message: problem.message,
            primary: label(problem.span, problem.label),
            related: problem.related.into_iter().map(|(span, text)| label(span, text)).collect(),
            help: problem.help,
        };
        let list = problems.into_iter().map(resolve).collect();
        Self { file_name: source.name.to_owned(), text: source.text.to_string(), list, truncated }
    }

    /// The name that the options gave the file.
    pub fn file_name(&self) -> &str {
        &self.file_name
    }

    /// The diagnostics. There is at least one.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.list.iter()
    }

    /// Whether there were more than the 100 that are kept.
    pub fn is_truncated(&self) -> bool {
        self.truncated
    }

    /// The diagnostics with their source lines and hints, with ANSI colours if `color` is set.
    pub fn render(&self, color: bool) -> String {
        render::render(self, color)
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let file = printable(&self.file_name);
        for (index, diagnostic) in self.iter().enumerate() {
            let Position { line, column } = diagnostic.primary.start;
            let separator = if index == 0 { "" } else { "\n" };
            write!(
                f,
                "{separator}{file}:{line}:{column}: {}: {}",
                diagnostic.severity,
                printable(&diagnostic.message)
            )?;
        }
        Ok(())
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_inside_a_character_covers_all_of_it() {
        let source = Source::decode("a.oat", "a\u{20ac}b".as_bytes()).unwrap();
        let diagnostics = Diagnostics::new(&source, vec![Problem::new(Span::new(2, 3), "wrong")], Severity::Error);
        let Label { start, end, .. } = diagnostics.list[0].primary;
        assert_eq!((start.column, end.column), (2, 3));
        assert!(diagnostics.render(false).contains("a\u{20ac}b\n  |  ^\n"));
    }

    #[test]
    fn warnings_are_called_so_in_every_form() {
        let source = Source::decode("a.dcf", &[b'x'; 200]).unwrap();
        let problems = (0..=MAX_ERRORS).map(|at| Problem::new(Span::new(at, at + 1), "odd")).collect();
        let warnings = Diagnostics::new(&source, problems, Severity::Warning);
        assert!(warnings.to_string().starts_with("a.dcf:1:1: warning: odd\n"));
        let drawn = warnings.render(false);
        assert!(drawn.starts_with("warning: odd\n") && drawn.ends_with("only the first 100 warnings are shown\n"));
    }
}
