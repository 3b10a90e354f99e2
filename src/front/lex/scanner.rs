//! Runs a language's automaton over a stretch of text, and fills a buffer with tokens.

use super::buffer::TokenBuffer;
use super::delimiters;
use super::literal::Quoting;
use super::names::Names;
use super::pair_cache::{Automaton, Opening, PairCache};
use super::simd::{self, Chunk, WINDOW, Window};
use super::token::{Kind, Token};
use crate::front::explain::characters;
use crate::front::explain::problems::Problems;
use crate::source::{Problem, Span};

/// The lexical rules of a language.
pub struct Lexicon {
    pub automaton: Automaton,
    pub keywords: &'static [Kind],
    pub quoting: Quoting,
    pub comments_nest: bool,
    /// The tokens after which a `{` outside any function opens a function's body.
    pub before_body: &'static [Kind],
}

impl Lexicon {
    /// Whether the language has comments that open as `comment` does.
    pub fn has_comment(&self, comment: &str) -> bool {
        (self.automaton)(comment).is_some_and(|found| matches!(found.kind, Kind::LineComment | Kind::BlockComment))
    }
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
    pub tokens: TokenBuffer,
    pub problems: Problems,
    openings: PairCache,
}

impl<'s> Scanner<'s> {
    pub fn new(text: &'s str, lexicon: &'static Lexicon) -> Self {
        Self {
            text,
            lexicon,
            names: Names::new(lexicon.keywords),
            tokens: TokenBuffer::default(),
            problems: Problems::default(),
            openings: PairCache::new(),
        }
    }

    pub fn scan_file(&mut self, depth: Depth) {
        self.scan(Span::new(0, self.text.len()), depth);
    }

    pub fn scan(&mut self, span: Span, depth: Depth) {
        let (text, mut offset) = (&self.text[..span.end as usize], span.start as usize);
        self.tokens.clear();
        while offset < text.len() {
            let mut is_stuck = true;
            if let Some(window) = Window::at(self.text.as_bytes(), offset) {
                (offset, is_stuck) = self.scan_window(window, offset, text.len() - offset);
            }
            if is_stuck && offset < text.len() {
                offset = self.scan_token(text, offset, depth);
            }
        }
        self.tokens.name_words(self.text, &mut self.names);
        let last = self.tokens.as_slice().last().map_or(span.start, |token| token.span.end);
        self.tokens.push(Token::unnamed(Kind::End, Span { start: last, end: last }));
    }

    /// Takes the usual tokens among the first `length` bytes of the window at `base`. Gives the place to go on from,
    /// and whether only the automaton can.
    ///
    /// Their bounds are found together, as in simdjson, so that no token has to wait for the one before it.
    #[inline(always)]
    fn scan_window(&mut self, window: Window, base: usize, length: usize) -> (usize, bool) {
        const LAST: usize = WINDOW - 1;
        let visible = !window.bits(Chunk::blanks);
        let visible = visible & !u64::MAX.unbounded_shl(length.min(WINDOW) as u32);
        let (words, digits) = (window.bits(Chunk::word_bytes), window.bits(Chunk::digits));
        // The last byte ends the loop below, whatever it is.
        let mut firsts = visible & !(words & words << 1) | 1 << LAST;
        let mut lasts = visible & !(words & words >> 1) | 1 << LAST;
        // A carry runs from the start of each number to its end.
        let letters_after_numbers = digits.wrapping_add(digits & firsts) & words & !digits;
        let limit = (letters_after_numbers | window.bits(Chunk::non_ascii) | 1 << LAST).trailing_zeros() as usize;
        let (openings, mut stop) = (self.openings.table(), (0, 0));
        self.tokens.extend(|| {
            let (first, last) = (firsts.trailing_zeros() as usize % WINDOW, lasts.trailing_zeros() as usize);
            let Opening { kind, length } = openings([window.0[first], window.0[first + 1]]);
            let end = last + usize::from(length);
            if end >= limit {
                stop = (first, end);
                return None;
            }
            (firsts, lasts) = (firsts & (firsts - 1), lasts & (lasts - 1));
            if length == 2 {
                (firsts, lasts) = (firsts & (firsts - 1), lasts & (lasts - 1));
            }
            Some(Token::unnamed(kind, Span::new(base + first, base + end)))
        });
        let (first, end) = stop;
        let is_cut_off = first == LAST || limit == LAST && end <= WINDOW + 1 && first > 0;
        (base + first, !is_cut_off)
    }

    /// Asks the automaton about the text at `offset`, and gives the end of what it has dealt with.
    #[inline(never)]
    fn scan_token(&mut self, text: &'s str, offset: usize, depth: Depth) -> usize {
        let Some(found) = (self.lexicon.automaton)(&text[offset..]) else { return text.len() };
        let (start, mut end, mut kind) = (offset + found.start, offset + found.end, found.kind);
        let may_open_body = kind == Kind::LeftBrace && depth == Depth::Outline;
        if !may_open_body {
            self.openings.learn(&text[offset..], found);
        }
        if kind.is_name() {
            end = simd::word_end(text.as_bytes(), start);
        } else if may_open_body && self.is_before_body() {
            (kind, end) = (Kind::Body, delimiters::body_end(text, start, self.lexicon));
        } else if kind <= Kind::StringLiteral {
            match self.read_on(text, start, kind) {
                (skipped, false) => return skipped,
                (literal_end, true) => end = literal_end,
            }
        }
        self.tokens.push(Token::unnamed(kind, Span::new(start, end)));
        end
    }

    fn is_before_body(&mut self) -> bool {
        self.tokens.name_words(self.text, &mut self.names);
        self.tokens.as_slice().last().is_some_and(|last| self.lexicon.before_body.contains(&last.kind))
    }

    /// Finds the end of what the automaton has only seen the start of, and tells whether it is a token of that kind.
    #[inline(never)]
    fn read_on(&mut self, text: &str, start: usize, kind: Kind) -> (usize, bool) {
        let outcome = match kind {
            _ if self.problems.is_closed() => return (text.len(), false),
            Kind::LineComment => return (delimiters::line_end(text, start), false),
            Kind::BlockComment => match delimiters::comment_end(text, start, self.lexicon.comments_nest) {
                Some(end) => return (end, false),
                None => {
                    let problem = Problem::new(Span::new(start, start + 2), "this comment is never closed");
                    self.problems.add(problem.help("end it with `*/`"));
                    self.problems.close();
                    return (text.len(), false);
                }
            },
            Kind::Invalid => Err(characters::explain(text, start)),
            _ => self.lexicon.quoting.read(text, start, &mut self.problems),
        };
        match outcome {
            Ok(end) => (end, true),
            Err(problem) => {
                let span = problem.span;
                self.problems.add(problem);
                if !text[span.range()].chars().all(characters::is_blank) {
                    self.tokens.push(Token::unnamed(Kind::Invalid, span));
                }
                (span.end as usize, false)
            }
        }
    }
}
