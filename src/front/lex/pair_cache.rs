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
pub(crate) use first_match;

const ASCII: usize = 128;

/// What a pair of bytes starts. A name or a number has the length 1, and runs on to the end of its word.
#[derive(Clone, Copy)]
#[repr(align(2))]
pub struct Opening {
    pub kind: Kind,
    pub length: u8,
}

impl Opening {
    /// The pair has not been seen, or does not decide. No window has room for such a token.
    pub const UNKNOWN: Self = Self { kind: Kind::Invalid, length: u8::MAX };
}

#[derive(Clone)]
pub struct PairCache {
    known: Box<[[Opening; ASCII]; ASCII]>,
}

impl PairCache {
    pub fn new() -> Self {
        let mut known = Box::new([[Opening::UNKNOWN; ASCII]; ASCII]);
        known[usize::from(b'0')..=usize::from(b'9')].fill([Opening { kind: Kind::IntLiteral, length: 1 }; ASCII]);
        Self { known }
    }

    /// Looks pairs up. An answer means nothing unless both bytes are ASCII.
    #[inline(always)]
    pub fn table(&self) -> impl Fn([u8; 2]) -> Opening {
        let known = &*self.known;
        move |[first, second]| known[usize::from(first) % ASCII][usize::from(second) % ASCII]
    }

    /// Notes the first token of `text`, if the automaton has seen all of it.
    pub fn learn(&mut self, text: &str, found: Match) {
        if let ([first @ ..0x80, second @ ..0x80, ..], 0) = (text.as_bytes(), found.start)
            && found.kind >= Kind::StructName
        {
            let (row, opening) =
                (&mut self.known[usize::from(*first)], Opening { kind: found.kind, length: found.end as u8 });
            match found.examined {
                1 => row.fill(opening),
                2 => row[usize::from(*second)] = opening,
                _ => {}
            }
        }
    }
}
