//! Classifies many bytes of source at a time. A loop over bytes would mispredict at the end of every word and gap.

use wide::{CmpEq, CmpLt, i8x16};

const CHUNK: usize = 16;
pub const WINDOW: usize = 64;

/// The bytes that one vector holds. Its tests give a bit for each.
#[derive(Clone, Copy)]
pub struct Chunk(i8x16);

impl Chunk {
    #[inline(always)]
    fn at(text: &[u8], start: usize) -> Self {
        Self(i8x16::new(bytes_at(text, start).map(|byte| byte as i8)))
    }

    #[inline(always)]
    pub fn among<const N: usize>(self, wanted: [u8; N]) -> u32 {
        let found = wanted.into_iter().fold(splat(0), |found, byte| found | self.0.cmp_eq(splat(byte)));
        found.move_mask() as u32
    }

    /// Letters, digits and underscores.
    #[inline(always)]
    pub fn word_bytes(self) -> u32 {
        let letters = within(self.0 | splat(b'a' - b'A'), b'a', b'z');
        (letters | within(self.0, b'0', b'9') | self.0.cmp_eq(splat(b'_'))).move_mask() as u32
    }

    #[inline(always)]
    pub fn digits(self) -> u32 {
        within(self.0, b'0', b'9').move_mask() as u32
    }

    /// Spaces, tabs and line ends. The lexers know the rarer kinds of white space.
    #[inline(always)]
    pub fn blanks(self) -> u32 {
        (within(self.0, b'\t', b'\n') | self.0.cmp_eq(splat(b' '))).move_mask() as u32
    }

    /// The printable ASCII that is no quote and no backslash.
    #[inline(always)]
    fn plain_text(self) -> u32 {
        within(self.0, b' ', b'~').move_mask() as u32 & !self.among(*b"\"'\\")
    }
}

/// The bytes that a `u64` has a bit for.
#[derive(Clone, Copy)]
pub struct Window(pub [u8; WINDOW]);

impl Window {
    /// The bytes from `start` on, with zeros past the end of the text.
    #[inline(always)]
    pub fn at(text: &[u8], start: usize) -> Self {
        Self(bytes_at(text, start))
    }

    #[inline(always)]
    pub fn bits(&self, test: impl Fn(Chunk) -> u32) -> u64 {
        let part = |start: usize| u64::from(test(Chunk::at(&self.0, start)) as u16) << start;
        part(0) | part(CHUNK) | part(2 * CHUNK) | part(3 * CHUNK)
    }
}

pub fn word_end(text: &[u8], start: usize) -> usize {
    run_end(text, start, Chunk::word_bytes)
}

/// The end of the bytes from `start` on that stand for themselves between the quotes of every language.
pub fn plain_text_end(text: &[u8], start: usize) -> usize {
    run_end(text, start, Chunk::plain_text)
}

#[inline(always)]
fn run_end(text: &[u8], mut at: usize, test: impl Fn(Chunk) -> u32) -> usize {
    loop {
        let length = test(Chunk::at(text, at)).trailing_ones() as usize;
        at += length;
        if length < CHUNK {
            return at;
        }
    }
}

#[inline(always)]
fn within(bytes: i8x16, first: u8, last: u8) -> i8x16 {
    // SSE2 compares only signed bytes, so the range is moved down to start at the least of those.
    (bytes - splat(first ^ 0x80)).cmp_lt(splat((last - first + 1) ^ 0x80))
}

#[inline(always)]
fn splat(byte: u8) -> i8x16 {
    i8x16::splat(byte as i8)
}

/// The bytes from `start` on, with zeros past the end of the text.
#[inline(always)]
pub fn bytes_at<const N: usize>(text: &[u8], start: usize) -> [u8; N] {
    let padding;
    *match text.get(start..start + N).and_then(<[u8]>::first_chunk) {
        Some(bytes) => bytes,
        None => {
            padding = padded(&text[start..]);
            &padding
        }
    }
}

#[cold]
fn padded<const N: usize>(rest: &[u8]) -> [u8; N] {
    let mut bytes = [0; N];
    bytes[..rest.len()].copy_from_slice(rest);
    bytes
}
