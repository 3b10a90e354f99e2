//! Byte offsets to lines and columns.

use wide::{CmpEq, i8x32};

use super::{Position, Source};

pub struct LineIndex {
    /// Where each line starts, and then one past the end of the text.
    starts: Vec<u32>,
    /// The bytes that continue a character and so take no column. A table keeps very long lines cheap.
    continuations: Vec<u32>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let mut starts = vec![0];
        // Lines are too short for a search of its own for each to pay.
        let (chunks, rest) = text.as_bytes().as_chunks();
        let last = std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
        for (chunk, start) in chunks.iter().chain([&last]).zip((0..).step_by(last.len())) {
            let mut ends = i8x32::new(chunk.map(|byte| byte as i8)).cmp_eq(i8x32::splat(b'\n' as i8)).move_mask();
            while ends != 0 {
                starts.push(start + ends.trailing_zeros() + 1);
                ends &= ends.wrapping_sub(1);
            }
        }
        starts.push(text.len() as u32 + 1);
        let continuations = match text.is_ascii() {
            true => Vec::new(),
            false => (0..text.len() as u32).filter(|&offset| !text.is_char_boundary(offset as usize)).collect(),
        };
        Self { starts, continuations }
    }

    /// The bytes of a line, without its end.
    pub fn range(&self, number: u32) -> std::ops::Range<usize> {
        self.starts[number as usize - 1] as usize..self.starts[number as usize] as usize - 1
    }

    fn characters_before(&self, offset: u32) -> u32 {
        offset - self.continuations.partition_point(|&byte| byte < offset) as u32
    }
}

/// Looks positions up, fastest when each is close after the last.
pub struct LineCursor<'a> {
    source: &'a Source<'a>,
    line: usize,
}

impl<'a> LineCursor<'a> {
    const NEARBY_LINES: usize = 8;

    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, line: 0 }
    }

    pub fn position(&mut self, offset: u32) -> Position {
        let index = self.source.lines();
        let mut nearby = index.starts[self.line..].iter().take(Self::NEARBY_LINES);
        self.line = match nearby.position(|&start| start > offset) {
            Some(lines_ahead @ 1..) => self.line + lines_ahead - 1,
            _ => index.starts.partition_point(|&start| start <= offset) - 1,
        };
        let column = index.characters_before(offset) - index.characters_before(index.starts[self.line]);
        Position { line: self.line as u32 + 1, column: column + 1 }
    }
}
