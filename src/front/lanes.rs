//! Classifies sixteen bytes of source at a time. A loop over bytes would mispredict at the end of every word and gap.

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

    /// How many letters, digits and underscores come first.
    #[inline(always)]
    pub fn word_length(self) -> usize {
        let letters = Self::within(self.0 | u8x16::splat(b'a' - b'A'), b'a', b'z');
        let found = letters | Self::within(self.0, b'0', b'9') | self.0.cmp_eq(u8x16::splat(b'_'));
        found.move_mask().trailing_ones() as usize
    }

    #[inline(always)]
    pub fn opening(self) -> [u8; 2] {
        let [first, second, ..] = self.0.to_array();
        [first, second]
    }

    /// The first `length` bytes, and zeros.
    #[inline(always)]
    pub fn prefix(self, length: usize) -> u128 {
        let numbers = u8x16::new(std::array::from_fn(|lane| lane as u8));
        u128::from_le_bytes((self.0 & Self::within(numbers, 0, (length as u8).wrapping_sub(1))).to_array())
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; LANES] {
    std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0))
}
