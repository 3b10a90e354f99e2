//! Draws diagnostics with their source lines.

use std::borrow::Cow;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Diagnostics, Label, MAX_ERRORS, Severity};

/// A longer line is machine-made, and takes time to lay out: its errors show their place alone.
const LONGEST_LINE_SHOWN: usize = 4096;

/// `text` with its control characters escaped, so that it cannot steer a terminal or start a new line.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return Cow::Borrowed(text);
    }
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    Cow::Owned(text.chars().map(escape).collect())
}

pub fn render(diagnostics: &Diagnostics, color: bool) -> String {
    let renderer = if color { Renderer::styled() } else { Renderer::plain() };
    let mut output = String::new();
    for diagnostic in diagnostics {
        output += &renderer.render(&[group(diagnostics, diagnostic)]);
        output += "\n\n";
    }
    if let Some(Diagnostic { severity, .. }) = diagnostics.iter().next().filter(|_| diagnostics.is_truncated()) {
        let title = Level::NOTE.primary_title(format!("only the first {MAX_ERRORS} {severity}s are shown"));
        output += &renderer.render(&[Group::with_title(title)]);
        output += "\n\n";
    }
    output.pop();
    output
}

fn group<'a>(all: &'a Diagnostics, diagnostic: &'a Diagnostic) -> Group<'a> {
    let level = if diagnostic.severity == Severity::Warning { Level::WARNING } else { Level::ERROR };
    let group = Group::with_title(level.primary_title(printable(&diagnostic.message)));
    let path = printable(&all.file_name);
    let group = match snippet(&all.text, diagnostic) {
        Some(snippet) => group.element(snippet.path(path)),
        None => {
            let start = diagnostic.primary.start;
            group.element(Origin::path(path).line(start.line as usize).char_column(start.column as usize))
        }
    };
    group.elements(diagnostic.help.as_deref().map(|help| Level::HELP.message(printable(help))))
}

/// The lines from the first mark to the last.
fn snippet<'a>(text: &'a str, diagnostic: &'a Diagnostic) -> Option<Snippet<'a, annotate_snippets::Annotation<'a>>> {
    let labels = || std::iter::once(&diagnostic.primary).chain(&diagnostic.related);
    let first = labels().min_by_key(|label| label.span.start)?;
    let last = labels().map(|label| label.span.end).max()? as usize;
    let start = text[..first.span.start as usize].rfind('\n').map_or(0, |newline| newline + 1);
    let end = text[last..].find('\n').map_or(text.len(), |newline| last + newline);
    let lines = &text[start..end];
    if lines.is_empty() || lines.lines().any(|line| line.len() > LONGEST_LINE_SHOWN) {
        return None;
    }
    let annotate = |kind: AnnotationKind, label: &'a Label| {
        let words = (!label.text.is_empty()).then(|| printable(&label.text));
        kind.span(label.span.start as usize - start..label.span.end as usize - start).label(words)
    };
    // The renderer replaces the ASCII controls but not these, whose stand-in has the same length in bytes.
    let lines = lines.replace(|c| ('\u{80}'..='\u{9f}').contains(&c), "\u{bf}");
    let snippet = Snippet::source(lines)
        .line_start(first.start.line as usize)
        .annotation(annotate(AnnotationKind::Primary, &diagnostic.primary))
        .annotations(diagnostic.related.iter().map(|label| annotate(AnnotationKind::Context, label)));
    Some(snippet)
}
