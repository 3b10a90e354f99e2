//! Classifies many bytes of source at a time. A loop over bytes would mispredict at the end of every word and gap.

use wide::u8x16;

pub const LANES: usize = 16;

#[derive(Clone, Copy)]
pub struct Lanes(u8x16);

impl Lanes {
    /// The bytes from `start` on, with zeros past the end of the text.
    #[inline(always)]
    pub fn at(text: &[u8], start: usize) -> Self {
        Self(u8x16::new(text[start..].first_chunk().copied().unwrap_or_else(|| padded(&text[start..]))))
    }

    /// A bit for each byte that is one of `wanted`.
    #[inline(always)]
    pub fn matching<const N: usize>(self, wanted: [u8; N]) -> u32 {
        wanted.into_iter().fold(u8x16::splat(0), |found, byte| found | self.0.cmp_eq(u8x16::splat(byte))).move_mask()
            as u32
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
    pub fn word_length(self) -> usize {
        self.word_bytes().trailing_ones() as usize
    }

    #[inline(always)]
    pub fn digit_count(self) -> usize {
        Self::within(self.0, b'0', b'9').move_mask().trailing_ones() as usize
    }

    /// The first `length` bytes, and zeros.
    #[inline(always)]
    pub fn prefix(self, length: usize) -> u128 {
        static ONES_THEN_ZEROS: [[u8; LANES]; 2] = [[0xff; LANES], [0; LANES]];
        u128::from_le_bytes((self.0 & Self::at(ONES_THEN_ZEROS.as_flattened(), LANES - length).0).to_array())
    }
}

/// 64 bytes that a number has a bit for, and enough after them to read lanes from any of those.
#[derive(Clone, Copy)]
pub struct Window<'a>(pub &'a [u8; WINDOW + LANES]);

pub const WINDOW: usize = 64;

impl<'a> Window<'a> {
    /// `None` near the end of the text.
    #[inline(always)]
    pub fn at(text: &'a [u8], start: usize) -> Option<Self> {
        text[start..].first_chunk().map(Self)
    }

    #[inline(always)]
    pub fn lanes(self, position: usize) -> Lanes {
        Lanes::at(self.0, position % WINDOW)
    }

    #[inline(always)]
    pub fn bits(self, find: impl Fn(Lanes) -> u32) -> u64 {
        let part = |start: usize| u64::from(find(self.lanes(start))) << start;
        part(0) | part(LANES) | part(2 * LANES) | part(3 * LANES)
    }
}

#[cold]
pub fn padded<const N: usize>(rest: &[u8]) -> [u8; N] {
    std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0))
}
