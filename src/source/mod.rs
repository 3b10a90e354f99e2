//! Source text: decoding it, naming places in it, and reporting what is wrong with it.

mod decode;
mod diagnostic;
mod lines;
mod problem;
mod render;
pub(crate) mod simd;

use std::borrow::Cow;
use std::sync::OnceLock;

pub(crate) use decode::Encoding;
pub use diagnostic::{Diagnostic, Diagnostics, Label, Position, Severity};
pub(crate) use problem::{MAX_ERRORS, Problem};
pub(crate) use render::printable;

/// The longest source text, in bytes of UTF-8. An offset then fits in an inline IR constant.
pub const MAX_SOURCE_BYTES: usize = (1 << 30) - 1;

/// A range of bytes in the decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A decoded file: UTF-8 with LF line ends.
pub(crate) struct Source<'a> {
    pub name: &'a str,
    pub text: Cow<'a, str>,
    pub encoding: Encoding,
    /// Built on first use, since a correct program with no run-time checks never asks for a line number.
    lines: OnceLock<lines::LineIndex>,
}

impl<'a> Source<'a> {
    /// Decodes `bytes`, or gives `None` if the text is longer than [`MAX_SOURCE_BYTES`].
    pub fn decode(name: &'a str, bytes: &'a [u8]) -> Option<Self> {
        let (text, encoding) = (bytes.len() <= MAX_SOURCE_BYTES).then(|| decode::decode(bytes))?;
        (text.len() <= MAX_SOURCE_BYTES).then_some(Self { name, text, encoding, lines: OnceLock::new() })
    }

    pub fn empty(name: &'a str) -> Self {
        Self { name, text: Cow::Borrowed(""), encoding: Encoding::Unicode, lines: OnceLock::new() }
    }

    pub fn position(&self, offset: u32) -> Position {
        self.lines().position(offset)
    }

    /// The text of a line, whose number starts at 1.
    pub fn line(&self, number: u32) -> &str {
        self.text[self.lines().start(number)..].split('\n').next().unwrap_or_default()
    }

    /// Widens `span` so that it splits no character. After a syntax error, the byte that should have been a closing
    /// brace may be part of anything.
    fn whole_characters(&self, span: Span) -> Span {
        let is_boundary = |&offset: &usize| self.text.is_char_boundary(offset);
        let start = (0..=span.start as usize).rfind(is_boundary).unwrap_or_default();
        Span::new(start, (span.end as usize..self.text.len()).find(is_boundary).unwrap_or(self.text.len()))
    }

    fn lines(&self) -> &lines::LineIndex {
        self.lines.get_or_init(|| lines::LineIndex::new(&self.text))
    }
}
