//! The scanner's output. Its buffers have room ahead, so that adding a token takes no branch.

use super::names::Names;
use super::simd::WINDOW;
use super::token::Token;

#[derive(Clone, Default)]
pub struct TokenBuffer {
    /// The first `count` are the tokens.
    buffer: Vec<Token>,
    count: usize,
    /// The first `unnamed_count` are the indices of the words that have not been looked up.
    unnamed: Vec<u32>,
    unnamed_count: usize,
}

impl TokenBuffer {
    pub fn as_slice(&self) -> &[Token] {
        &self.buffer[..self.count]
    }

    pub fn clear(&mut self) {
        (self.count, self.unnamed_count) = (0, 0);
    }

    pub fn push(&mut self, token: Token) {
        room_after(&mut self.buffer, self.count)[0] = token;
        room_after(&mut self.unnamed, self.unnamed_count)[0] = self.count as u32;
        self.count += 1;
        self.unnamed_count += usize::from(token.kind.is_name());
    }

    /// Adds what `next` gives, which must be fewer than [`WINDOW`] tokens.
    #[inline(always)]
    pub fn extend(&mut self, mut next: impl FnMut() -> Option<Token>) {
        let places = room_after(&mut self.buffer, self.count);
        let unnamed = room_after(&mut self.unnamed, self.unnamed_count);
        let (mut count, mut words) = (self.count, 0);
        for place in places {
            let Some(token) = next() else { break };
            (*place, unnamed[words % WINDOW]) = (token, count as u32);
            (count, words) = (count + 1, words + usize::from(token.kind.is_name()));
        }
        (self.count, self.unnamed_count) = (count, self.unnamed_count + words);
    }

    /// Gives the words their names, and keywords their kinds. A loop of its own need not ask what is a word.
    #[inline(never)]
    pub fn name_words<'s>(&mut self, text: &'s str, names: &mut Names<'s>) {
        let tokens = &mut self.buffer[..];
        for &index in &self.unnamed[..self.unnamed_count] {
            let token = &mut tokens[index as usize];
            (token.name, token.kind) =
                names.read(text, token.span.start as usize, (token.span.end - token.span.start) as usize, token.kind);
        }
    }
}

#[inline(always)]
fn room_after<T: Clone + Default>(buffer: &mut Vec<T>, used: usize) -> &mut [T; WINDOW] {
    if buffer.len() < used + WINDOW {
        grow(buffer);
    }
    buffer[used..].first_chunk_mut().expect("it has grown by more than a window")
}

#[cold]
fn grow<T: Clone + Default>(buffer: &mut Vec<T>) {
    buffer.resize(buffer.len() + 4 * WINDOW, T::default());
}
