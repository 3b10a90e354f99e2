//! Runs a language's automaton over a stretch of text, and fills a buffer with tokens.

use super::lanes::{LANES, Lanes, WINDOW, Window};
use super::literal::Quoting;
use super::names::{Name, Names};
use super::openings::{Automaton, Openings};
use super::problems::Problems;
use super::token::{Kind, Token};
use super::{skim, stray};
use crate::source::{Problem, Span};

/// The lexical rules of a language.
pub struct Lexicon {
    pub automaton: Automaton,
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
    openings: Openings,
}

impl<'s> Scanner<'s> {
    pub fn new(text: &'s str, lexicon: &'static Lexicon) -> Self {
        Self {
            text,
            lexicon,
            names: Names::new(lexicon.keywords),
            tokens: Vec::new(),
            problems: Problems::default(),
            openings: Openings::new(),
        }
    }

    pub fn scan_file(&mut self, depth: Depth) {
        self.scan(Span::new(0, self.text.len()), depth);
    }

    pub fn scan(&mut self, span: Span, depth: Depth) {
        let (text, mut offset) = (&self.text[..span.end as usize], span.start as usize);
        self.tokens.clear();
        while offset < text.len() {
            offset = match Window::at(self.text.as_bytes(), offset) {
                Some(window) => self.scan_window(window, text, offset, depth),
                None => self.scan_token(text, offset, depth),
            };
        }
        let last = self.tokens.last().map_or(span.start, |token| token.span.end);
        self.tokens.push(Token { kind: Kind::End, name: Name::default(), span: Span { start: last, end: last } });
    }

    /// Takes the tokens of `text` that start in the window at `base`, and gives the place to go on from.
    ///
    /// Their starts are found together, as in simdjson, so that no token has to wait for the length of the last.
    #[inline(always)]
    fn scan_window(&mut self, window: Window, text: &'s str, base: usize, depth: Depth) -> usize {
        let from = |position: usize| u64::MAX.unbounded_shl(position as u32);
        let visible = !window.bits(|lanes| lanes.matching([b' ', b'\n', b'\t'])) & !from(text.len() - base);
        let words = window.bits(Lanes::word_bytes);
        let (mut starts, mut end) = (visible & !(words & words << 1), base);
        let body_opener = if depth == Depth::Outline { Kind::LeftBrace } else { Kind::End };
        while starts != 0 {
            let position = starts.trailing_zeros() as usize % WINDOW;
            let (start, lanes, opening) =
                (base + position, window.lanes(position), [window.0[position], window.0[position + 1]]);
            let known = if words >> position & 1 == 0 {
                let found =
                    self.openings.get(opening).filter(|&(kind, _)| kind > Kind::Identifier && kind != body_opener);
                found.map(|(kind, length)| {
                    starts &= !(u64::from(length & 2) << position);
                    (kind, Name::default(), length.into())
                })
            } else if opening[0].is_ascii_digit() {
                let digits = lanes.digit_count();
                (digits < LANES && digits == lanes.word_length()).then_some((Kind::IntLiteral, Name::default(), digits))
            } else {
                let found =
                    self.openings.get(opening).filter(|(kind, _)| matches!(kind, Kind::Identifier | Kind::StructName));
                found.map(|(kind, _)| self.names.read(lanes, self.text, start, kind))
            };
            let Some((kind, name, length)) = known else {
                end = self.scan_token(text, start, depth);
                // The token may have ended in the middle of a word.
                starts = starts & from(end - base) | visible & from(end - base) & !from(end - base + 1);
                continue;
            };
            (starts, end) = (starts & (starts - 1), start + length);
            self.tokens.push(Token { kind, name, span: Span::new(start, end) });
        }
        end.max(base + WINDOW)
    }

    /// Asks the automaton about the text at `offset`, and gives the end of what it has dealt with.
    #[inline(never)]
    fn scan_token(&mut self, text: &'s str, offset: usize, depth: Depth) -> usize {
        let Some(found) = (self.lexicon.automaton)(&text[offset..]) else { return text.len() };
        self.openings.learn(&text[offset..], found);
        let (start, mut end, mut kind, mut name) =
            (offset + found.start, offset + found.end, found.kind, Name::default());
        match kind {
            Kind::Identifier | Kind::StructName => {
                let length;
                (kind, name, length) = self.names.read(Lanes::at(text.as_bytes(), start), self.text, start, kind);
                end = start + length;
            }
            Kind::LeftBrace if depth == Depth::Outline && self.is_before_body() => {
                (kind, end) = (Kind::Body, skim::body_end(text, start, self.lexicon));
            }
            _ if kind <= Kind::StringLiteral => match self.read_on(text, start, kind) {
                (skipped, false) => return skipped,
                (literal_end, true) => end = literal_end,
            },
            _ => {}
        }
        self.tokens.push(Token { kind, name, span: Span::new(start, end) });
        end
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
