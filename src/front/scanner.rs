//! Runs a language's automaton over a stretch of text, and fills a buffer with tokens.

use std::convert::Infallible;

use super::lanes::Lanes;
use super::lexer_runtime::{LexerError, Loc};
use super::literal::Quoting;
use super::names::{Name, Names};
use super::problems::Problems;
use super::token::{Kind, Token};
use super::{skim, stray};
use crate::source::{Problem, Span};

/// What a lexgen lexer gives for the start of a text: `None` if only white space is left.
pub type Match = Option<Result<(Loc, Kind, Loc), LexerError<Infallible>>>;

/// The lexical rules of a language.
pub struct Lexicon {
    /// Calls [`Scanner::run`] with the automaton, which is inlined there.
    pub scan: fn(&mut Scanner, Span, Depth),
    pub keywords: &'static [Kind],
    pub quoting: Quoting,
    pub comments_nest: bool,
    /// The tokens after which a `{` outside any function opens a function's body.
    pub before_body: &'static [Kind],
    /// What to say about text that starts no token.
    pub stray_hint: fn(&str) -> Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Each function body becomes one token, at the cost of matching its braces.
    Outline,
    Whole,
}

#[derive(Clone)]
pub struct Scanner<'s> {
    pub text: &'s str,
    pub lexicon: &'static Lexicon,
    pub names: Names<'s>,
    /// The latest scan. It ends in [`Kind::End`].
    pub tokens: Vec<Token>,
    pub problems: Problems,
}

impl<'s> Scanner<'s> {
    pub fn new(text: &'s str, lexicon: &'static Lexicon) -> Self {
        Self { text, lexicon, names: Names::new(lexicon.keywords), tokens: Vec::new(), problems: Problems::default() }
    }

    pub fn scan(&mut self, span: Span, depth: Depth) {
        (self.lexicon.scan)(self, span, depth);
    }

    pub fn scan_file(&mut self, depth: Depth) {
        self.scan(Span::new(0, self.text.len()), depth);
    }

    #[inline(always)]
    pub fn run(&mut self, span: Span, depth: Depth, automaton: impl Fn(&str) -> Match) {
        let text = &self.text[..span.end as usize];
        let mut offset = span.start as usize;
        self.tokens.clear();
        loop {
            offset += Lanes::at(text.as_bytes(), offset).matching([b' ', b'\n', b'\t']).trailing_ones() as usize;
            let Some(found) = automaton(&text[offset..]) else { break };
            let (start, mut kind, end) = found.unwrap_or_else(|error| (error.location, Kind::Invalid, error.location));
            let (start, mut name) = (offset + start, Name::default());
            offset += end;
            match kind {
                Kind::Identifier | Kind::StructName => (name, kind, offset) = self.names.read(text, start, kind),
                Kind::LeftBrace if depth == Depth::Outline && self.is_before_body() => {
                    (kind, offset) = (Kind::Body, skim::body_end(text, start, self.lexicon));
                }
                _ if kind <= Kind::StringLiteral => {
                    let is_token;
                    (offset, is_token) = self.read_on(text, start, kind);
                    if !is_token {
                        continue;
                    }
                }
                _ => {}
            }
            self.tokens.push(Token { kind, name, span: Span::new(start, offset) });
        }
        let last = self.tokens.last().map_or(span.start, |token| token.span.end);
        self.tokens.push(Token { kind: Kind::End, name: Name::default(), span: Span { start: last, end: last } });
    }

    fn is_before_body(&self) -> bool {
        self.tokens.last().is_some_and(|last| self.lexicon.before_body.contains(&last.kind))
    }

    /// Finds the end of what the automaton has only seen the start of, and tells whether it is a token of that kind.
    #[inline(never)]
    fn read_on(&mut self, text: &str, start: usize, kind: Kind) -> (usize, bool) {
        let outcome = match kind {
            _ if self.problems.is_closed() => return (text.len(), false),
            Kind::LineComment => return (skim::line_end(text, start), false),
            Kind::BlockComment => match skim::comment_end(text, start, self.lexicon.comments_nest) {
                Some(end) => return (end, false),
                None => {
                    let problem = Problem::new(Span::new(start, start + 2), "this comment is never closed");
                    self.problems.add(problem.help("end it with `*/`"));
                    self.problems.close();
                    return (text.len(), false);
                }
            },
            Kind::Invalid => Err(stray::explain(text, start, self.lexicon.stray_hint)),
            _ => self.lexicon.quoting.read(text, start, &mut self.problems),
        };
        match outcome {
            Ok(end) => (end, true),
            Err(problem) => {
                let span = problem.span;
                self.problems.add(problem);
                if !text[span.range()].chars().all(stray::is_blank) {
                    self.tokens.push(Token { kind: Kind::Invalid, name: Name::default(), span });
                }
                (span.end as usize, false)
            }
        }
    }
}
