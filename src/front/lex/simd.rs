//! Classifies many bytes of source at a time. A loop over bytes would mispredict at the end of every word and gap.

use wide::u8x16;

pub const CHUNK: usize = 16;

#[derive(Clone, Copy)]
pub struct Chunk(u8x16);

impl Chunk {
    /// The bytes from `start` on, with zeros past the end of the text.
    #[inline(always)]
    pub fn at(text: &[u8], start: usize) -> Self {
        Self(u8x16::new(text[start..].first_chunk().copied().unwrap_or_else(|| padded(&text[start..]))))
    }

    #[inline(always)]
    fn among<const N: usize>(self, wanted: [u8; N]) -> u8x16 {
        wanted.into_iter().fold(u8x16::splat(0), |found, byte| found | self.0.cmp_eq(u8x16::splat(byte)))
    }

    /// A bit for each byte of white space, of the usual kinds.
    #[inline(always)]
    pub fn blanks(self) -> u32 {
        self.among([b' ', b'\n', b'\t']).move_mask() as u32
    }

    /// A bit for each brace, quote and start of a comment. `next` has the byte that follows each.
    #[inline(always)]
    pub fn landmarks(self, next: Self) -> u32 {
        (self.among([b'{', b'}', b'"', b'\'']) | self.among([b'/']) & next.among([b'/', b'*'])).move_mask() as u32
    }

    #[inline(always)]
    fn within(bytes: u8x16, first: u8, last: u8) -> u8x16 {
        let distance = bytes - u8x16::splat(first);
        distance.min(u8x16::splat(last - first)).cmp_eq(distance)
    }

    /// A bit for each letter, digit and underscore.
    #[inline(always)]
    pub fn word_bytes(self) -> u32 {
        let letters = Self::within(self.0 | u8x16::splat(b'a' - b'A'), b'a', b'z');
        (letters | Self::within(self.0, b'0', b'9') | self.0.cmp_eq(u8x16::splat(b'_'))).move_mask() as u32
    }

    #[inline(always)]
    pub fn digits(self) -> u32 {
        Self::within(self.0, b'0', b'9').move_mask() as u32
    }

    #[inline(always)]
    pub fn non_ascii(self) -> u32 {
        self.0.move_mask() as u32
    }

    /// The first `length` bytes, and zeros.
    #[inline(always)]
    pub fn prefix(self, length: usize) -> u128 {
        static ONES_THEN_ZEROS: [[u8; CHUNK]; 2] = [[0xff; CHUNK], [0; CHUNK]];
        u128::from_le_bytes((self.0 & Self::at(ONES_THEN_ZEROS.as_flattened(), CHUNK - length).0).to_array())
    }
}

/// 64 bytes that a number has a bit for, and a few after them to look ahead to.
#[derive(Clone, Copy)]
pub struct Window<'a>(pub &'a [u8; WINDOW + CHUNK]);

pub const WINDOW: usize = 64;

impl<'a> Window<'a> {
    /// `None` near the end of the text.
    #[inline(always)]
    pub fn at(text: &'a [u8], start: usize) -> Option<Self> {
        text[start..].first_chunk().map(Self)
    }

    #[inline(always)]
    pub fn bits(self, find: impl Fn(Chunk) -> u32) -> u64 {
        self.bits_of_pairs(|lanes, _| find(lanes))
    }

    /// `find` is also given the lanes that start one byte later.
    #[inline(always)]
    pub fn bits_of_pairs(self, find: impl Fn(Chunk, Chunk) -> u32) -> u64 {
        let part = |start: usize| u64::from(find(Chunk::at(self.0, start), Chunk::at(self.0, start + 1))) << start;
        part(0) | part(CHUNK) | part(2 * CHUNK) | part(3 * CHUNK)
    }
}

pub fn word_end(text: &[u8], start: usize) -> usize {
    let mut end = start;
    while let length @ 1.. = Chunk::at(text, end).word_bytes().trailing_ones() {
        end += length as usize;
    }
    end
}

#[cold]
pub fn padded<const N: usize>(rest: &[u8]) -> [u8; N] {
    std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0))
}
