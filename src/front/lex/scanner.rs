//! Takes a stretch of text to a buffer of tokens.
//!
//! The bounds of tokens are found 64 bytes at a time, as in simdjson (Langdale and Lemire, 2019), so that none waits
//! for the length of the one before it. Their kinds come from the language's [automaton](super::automaton).

use std::num::NonZeroU64;

use super::automaton::{Automaton, FirstStep, Match};
use super::buffer::TokenBuffer;
use super::delimiters;
use super::literal::Quoting;
use super::names::Names;
use super::token::{Kind, Token};
use crate::front::explain::characters;
use crate::front::explain::problems::Problems;
use crate::source::simd::{self, Chunk, WINDOW, Window};
use crate::source::{Problem, Span};

/// The lexical rules of a language.
pub struct Lexicon {
    pub automaton: Automaton,
    pub keywords: &'static [Kind],
    pub quoting: Quoting,
    /// What opens a comment.
    pub comments: &'static [&'static str],
    pub comments_nest: bool,
    /// The tokens after which a `{` outside any function opens a function's body.
    pub before_body: &'static [Kind],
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
    pub names: Names,
    /// The latest scan. It ends in [`Kind::End`].
    pub tokens: TokenBuffer,
    pub problems: Problems,
    first_step: FirstStep,
}

impl<'s> Scanner<'s> {
    pub fn new(text: &'s str, lexicon: &'static Lexicon) -> Self {
        Self {
            text,
            lexicon,
            names: Names::new(lexicon.keywords),
            tokens: TokenBuffer::default(),
            first_step: FirstStep::of(lexicon.automaton),
            problems: Problems::default(),
        }
    }

    pub fn scan_file(&mut self, depth: Depth) {
        self.scan(Span::new(0, self.text.len()), depth);
    }

    /// `span` must end where a token does.
    pub fn scan(&mut self, span: Span, depth: Depth) {
        let (mut at, end) = (span.start as usize, span.end as usize);
        self.tokens.clear();
        self.first_step.stop_at_braces(depth == Depth::Outline);
        while at < end {
            at = self.scan_window(at, end).unwrap_or_else(|(start, found)| self.scan_token(start, found, depth));
            if self.tokens.is_full_of_words() {
                self.tokens.name_words(self.text, &mut self.names);
            }
        }
        self.tokens.name_words(self.text, &mut self.names);
        let last = self.tokens.as_slice().last().map_or(span.start, |token| token.span.end);
        self.tokens.push(Token::unnamed(Kind::End, Span { start: last, end: last }));
    }

    /// Takes the tokens of the window at `base` that lie before `limit`, and gives the place to go on from. The error
    /// is the start of a token that may reach out of the window, and what the automaton makes of it.
    #[inline(always)]
    fn scan_window(&mut self, base: usize, limit: usize) -> Result<usize, (usize, Match)> {
        let window = Window::at(self.text.as_bytes(), base);
        let mut runs = Runs::of(&window, limit - base);
        let span = |start: usize, end: usize| Span::new(base + start, base + end);
        loop {
            self.tokens.extend(|| {
                let (start, end) = runs.first()?;
                let kind = self.first_step.decide(window.0[start], window.0[end])?;
                runs.drop_first();
                Some(Token::unnamed(kind, span(start, end)))
            });
            let start = match runs.first() {
                Some((start, _)) => start,
                None if runs.length > 0 => return Ok(base + runs.length),
                None => 0,
            };
            let found = (self.lexicon.automaton)(&self.text[base + start..]);
            let end = start + found.length as usize;
            if !found.kind.is_matched_whole() || found.kind == Kind::LeftBrace || !runs.drop_before(end) {
                return Err((base + start, found));
            }
            self.tokens.push(Token::unnamed(found.kind, span(start, end)));
        }
    }

    /// Takes the token or the comment at `start`, whatever its length, and gives its end.
    #[inline(never)]
    fn scan_token(&mut self, start: usize, Match { kind, length, .. }: Match, depth: Depth) -> usize {
        let text = self.text;
        let (kind, end) = match kind {
            Kind::Identifier | Kind::StructName => (kind, simd::word_end(text.as_bytes(), start)),
            Kind::LeftBrace if depth == Depth::Outline && self.is_before_body() => {
                (Kind::Body, delimiters::body_end(text, start, self.lexicon))
            }
            _ if kind <= Kind::StringLiteral => return self.read_on(start, kind),
            _ => (kind, start + length as usize),
        };
        self.tokens.push(Token::unnamed(kind, Span::new(start, end)));
        end
    }

    fn is_before_body(&self) -> bool {
        let last = self.tokens.as_slice().last().map_or("", |last| &self.text[last.span.range()]);
        self.lexicon.before_body.iter().any(|kind| kind.spelling() == last)
    }

    /// Finds the end of what the automaton has only seen the start of.
    #[inline(never)]
    fn read_on(&mut self, start: usize, kind: Kind) -> usize {
        let text = self.text;
        let outcome = match kind {
            _ if self.problems.is_closed() => return text.len(),
            Kind::Blank => return start + 1,
            Kind::LineComment => return delimiters::line_end(text, start),
            Kind::BlockComment => {
                let end = delimiters::comment_end(text, start, self.lexicon.comments_nest);
                if end.is_none() {
                    let problem = Problem::new(Span::new(start, start + 2), "this comment is never closed");
                    self.problems.add(problem.help("end it with `*/`"));
                    self.problems.close();
                }
                return end.unwrap_or(text.len());
            }
            Kind::Invalid => Err(characters::explain(text, start)),
            _ => self.lexicon.quoting.read(text, start, &mut self.problems),
        };
        let token = match outcome {
            Ok(end) => Token::unnamed(kind, Span::new(start, end)),
            Err(problem) => {
                let span = problem.span;
                self.problems.add(problem);
                Token::unnamed(Kind::Invalid, span)
            }
        };
        if token.kind != Kind::Invalid || !text[token.span.range()].chars().all(characters::is_blank) {
            self.tokens.push(token);
        }
        token.span.end as usize
    }
}

/// The signs, words and runs of digits in a window, with a bit for each byte.
struct Runs {
    starts: u64,
    /// The byte after each.
    ends: u64,
    /// The bytes that go on with a word.
    continued: u64,
    /// How much of the window they cover. The rest may run on into the next.
    length: usize,
}

impl Runs {
    #[inline(always)]
    fn of(window: &Window, limit: usize) -> Self {
        let (words, digits) = (window.bits(Chunk::word_bytes), window.bits(Chunk::digits));
        let length = limit.min(WINDOW - 1 - (words << 1).leading_ones() as usize);
        let visible = !window.bits(Chunk::blanks) & !(u64::MAX << length);
        let continued = words & words << 1;
        let starts = visible & !continued;
        // A carry runs from the start of each number to the end of its digits.
        let number_ends = digits.wrapping_add(digits & starts) & !digits;
        Self { starts, ends: visible << 1 & !continued | number_ends, continued, length }
    }

    #[inline(always)]
    fn first(&self) -> Option<(usize, usize)> {
        let lowest = |bits| NonZeroU64::new(bits).map(|bits| bits.trailing_zeros() as usize);
        Some((lowest(self.starts)?, lowest(self.ends)?))
    }

    #[inline(always)]
    fn drop_first(&mut self) {
        self.starts &= self.starts - 1;
        self.ends &= self.ends - 1;
    }

    /// Goes on from `end`, unless that is beyond the runs or inside one. Tells whether it did.
    #[inline(always)]
    fn drop_before(&mut self, end: usize) -> bool {
        let is_between = end <= self.length && self.continued >> end & 1 == 0;
        if is_between {
            self.starts &= u64::MAX << end;
            self.ends &= u64::MAX << end << 1;
        }
        is_between
    }
}
