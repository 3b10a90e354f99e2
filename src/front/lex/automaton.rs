//! A language's lexgen automaton, and a table of its first step.
//!
//! The automaton's jump on a token's first byte mispredicts so often that running it for every token makes scanning
//! half as slow again. But the first byte and the one after the token nearly always decide, and a lookup has no branch.

use super::token::Kind;

/// Gives the token that a text starts with. Of a word, a comment or quoted text it matches only the opening.
pub type Automaton = fn(&str) -> Match;

/// It fits in a register.
#[derive(Clone, Copy)]
pub struct Match {
    pub kind: Kind,
    pub length: u32,
    /// Whether the automaton looked beyond the first byte to decide.
    pub looked_ahead: bool,
}

/// Defines `first_match`, the [`Automaton`] of the lexgen lexer `$lexer`. It has to be expanded beside the lexer, whose
/// runtime is private.
macro_rules! define_first_match {
    ($lexer:ident) => {
        #[inline(never)]
        fn first_match(text: &str) -> Match {
            let mut lexer = $lexer::new(text);
            let (_, kind, length) = lexer.next().and_then(Result::ok).unwrap_or((0, Kind::Invalid, 0));
            Match { kind, length: length as u32, looked_ahead: lexer.0.examined > 1 }
        }
    };
}
pub(crate) use define_first_match;

// Sets of the bytes that can carry a token on, each as a bit.
const ANY: u8 = 1;
/// As in `==`, `->`, `/*` and `[&]`.
const OPERATORS: u8 = 2;
/// As in `0x1f` and `1L`.
const LETTERS: u8 = 4;
/// As in `if?`.
const QUESTION_MARK: u8 = 8;

#[derive(Clone, Copy)]
#[repr(align(4))]
struct Entry {
    /// That of the sign, the word or the run of digits that the byte starts.
    kind: Kind,
    /// The sets of bytes before which only the automaton knows the token.
    undecided_before: u8,
    /// The sets that the byte is in.
    sets: u8,
}

#[derive(Clone)]
pub struct FirstStep([Entry; 256]);

impl FirstStep {
    pub fn of(automaton: Automaton) -> Self {
        let mut table = [Entry { kind: Kind::Invalid, undecided_before: ANY, sets: ANY }; 256];
        for byte in b'!'..=b'~' {
            let Match { kind, looked_ahead, .. } = automaton(char::from(byte).encode_utf8(&mut [0; 4]));
            let undecided_before = match kind {
                Kind::Identifier | Kind::StructName => QUESTION_MARK,
                Kind::IntLiteral => LETTERS,
                _ if kind < Kind::IntLiteral => ANY,
                _ if looked_ahead => OPERATORS,
                _ => 0,
            };
            let set = match byte {
                b'=' | b'+' | b'-' | b'*' | b'/' | b'<' | b'>' | b'&' | b'|' => OPERATORS,
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => LETTERS,
                b'?' => QUESTION_MARK,
                _ => 0,
            };
            table[usize::from(byte)] = Entry { kind, undecided_before, sets: ANY | set };
        }
        Self(table)
    }

    /// Sets whether each `{` is left to the automaton.
    pub fn stop_at_braces(&mut self, stops: bool) {
        self.0[usize::from(b'{')].undecided_before = if stops { ANY } else { 0 };
    }

    /// The kind of the sign, word or run of digits that starts with `first`, if with `next` after it that is a token.
    #[inline(always)]
    pub fn decide(&self, first: u8, next: u8) -> Option<Kind> {
        let (first, next) = (self.0[usize::from(first)], self.0[usize::from(next)]);
        (first.undecided_before & next.sets == 0).then_some(first.kind)
    }
}
