//! Remembers what a language's automaton makes of each pair of bytes.
//!
//! Two bytes decide nearly every token. Looking the answer up takes no branch, where the automaton's jump on the
//! first byte mispredicts on most tokens.

use super::token::Kind;

/// Gives the first token of a text, or `None` if only white space is left.
pub type Automaton = fn(&str) -> Option<Match>;

#[derive(Clone, Copy)]
pub struct Match {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    /// How many bytes the automaton looked at to decide, counting the end of the text as one.
    pub examined: usize,
}

/// Runs the lexgen lexer `$lexer` on `$text`. It has to be expanded beside the lexer, whose runtime is private.
macro_rules! first_match {
    ($lexer:ident, $text:expr) => {{
        let mut lexer = $lexer::new($text);
        let found = lexer.next()?;
        let (start, kind, end) = found.unwrap_or_else(|error| (error.location, Kind::Invalid, error.location));
        Some(Match { kind, start, end, examined: lexer.0.examined })
    }};
}
pub(super) use first_match;

const ASCII: usize = 128;

/// A kind and a length, or `None` if the pair has not been seen or does not decide.
type Opening = Option<(Kind, u8)>;

#[derive(Clone)]
pub struct Openings {
    known: Box<[[Opening; ASCII]; ASCII]>,
}

impl Openings {
    pub fn new() -> Self {
        Self { known: Box::new([[None; ASCII]; ASCII]) }
    }

    #[inline(always)]
    pub fn get(&self, [first, second]: [u8; 2]) -> Opening {
        *self.known.get(usize::from(first))?.get(usize::from(second))?
    }

    pub fn learn(&mut self, text: &str, found: Match) {
        if let ([first @ ..0x80, second @ ..0x80, ..], 0, ..=2) = (text.as_bytes(), found.start, found.examined) {
            self.known[usize::from(*first)][usize::from(*second)] = Some((found.kind, found.end as u8));
        }
    }
}
