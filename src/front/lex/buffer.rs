//! The scanner's output. It has room ahead, so that adding a token takes no branch.

use super::names::{Name, Names};
use super::token::Token;
use crate::source::simd::WINDOW;

/// Words are named in runs of at most this many, while their text is in cache.
const MOST_UNNAMED: usize = 256;

#[derive(Clone)]
pub struct TokenBuffer {
    /// The first `count` are the tokens.
    buffer: Vec<Token>,
    count: usize,
    /// The first `unnamed_count` are the indices of the words that have not been looked up.
    unnamed: [u32; MOST_UNNAMED],
    unnamed_count: usize,
}

impl Default for TokenBuffer {
    fn default() -> Self {
        Self { buffer: Vec::new(), count: 0, unnamed: [0; MOST_UNNAMED], unnamed_count: 0 }
    }
}

impl TokenBuffer {
    pub fn as_slice(&self) -> &[Token] {
        &self.buffer[..self.count]
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, token: Token) {
        let mut only = Some(token);
        self.extend(|| only.take());
    }

    /// Adds what `next` gives, which must be fewer than [`WINDOW`] tokens.
    #[inline(always)]
    pub fn extend(&mut self, mut next: impl FnMut() -> Option<Token>) {
        if self.buffer.len() < self.count + WINDOW {
            self.grow();
        }
        let (mut count, mut words) = (self.count, self.unnamed_count);
        while let Some(token) = next() {
            (self.buffer[count], self.unnamed[words % MOST_UNNAMED]) = (token, count as u32);
            (count, words) = (count + 1, words + usize::from(token.kind.is_name()));
        }
        (self.count, self.unnamed_count) = (count, words);
    }

    #[cold]
    fn grow(&mut self) {
        self.buffer.resize(self.buffer.len() + 4 * WINDOW, Token::default());
    }

    /// Whether words must be named before another window is taken.
    pub fn is_full_of_words(&self) -> bool {
        self.unnamed_count + WINDOW >= MOST_UNNAMED
    }

    /// Gives the words their names, and keywords their kinds. A loop of its own need not ask what is a word.
    #[inline(never)]
    pub fn name_words(&mut self, text: &str, names: &mut Names) {
        let (text, mut words) = (text.as_bytes(), &self.unnamed[..std::mem::take(&mut self.unnamed_count)]);
        while let [unknown, rest @ ..] = name_known_words(words, &mut self.buffer, text, names) {
            let token = &mut self.buffer[*unknown as usize];
            give_name(token, names.read(text, token.span), names);
            words = rest;
        }
    }
}

/// Gives what is left of `words` at the first that is not known. With no call in it, the loop keeps its registers.
#[inline(never)]
fn name_known_words<'a>(words: &'a [u32], tokens: &mut [Token], text: &[u8], names: &Names) -> &'a [u32] {
    let mut words = words.iter();
    while let Some(token) = words.clone().next().and_then(|&index| tokens.get_mut(index as usize)) {
        let Some(name) = names.known(text, token.span) else { break };
        give_name(token, name, names);
        words.next();
    }
    words.as_slice()
}

#[inline(always)]
fn give_name(token: &mut Token, name: Name, names: &Names) {
    (token.name, token.kind) = (name, names.kind(name, token.kind));
}
