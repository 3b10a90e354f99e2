//! Byte offsets to lines and columns.
//!
//! The index has a bit for each byte of the text, and running totals, so a lookup takes no search.

use super::Position;
use super::simd::{WINDOW, Window};

/// What is known of [`WINDOW`] bytes of the text.
#[derive(Clone, Copy, Default)]
struct Stretch {
    /// A bit for each line end.
    ends: u64,
    /// How many lines end before it.
    lines_before: u32,
    /// Where the line of its first byte starts.
    line_start: u32,
}

pub struct LineIndex {
    /// The last one holds the end of the text.
    stretches: Vec<Stretch>,
    /// The bytes that continue a character and so take no column. A table keeps very long lines cheap.
    continuations: Vec<u32>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let count = text.len() / WINDOW + 1;
        let (mut stretches, mut next) = (Vec::with_capacity(count), Stretch::default());
        for number in 0..count {
            let ends = Window::at(text.as_bytes(), number * WINDOW).bits(|chunk| chunk.among(*b"\n"));
            let stretch = Stretch { ends, ..next };
            (next.lines_before, next.line_start) = stretch.line_after(ends, number);
            stretches.push(stretch);
        }
        let continuations = match text.is_ascii() {
            true => Vec::new(),
            false => (0..text.len() as u32).filter(|&offset| !text.is_char_boundary(offset as usize)).collect(),
        };
        Self { stretches, continuations }
    }

    pub fn position(&self, offset: u32) -> Position {
        let (number, within) = (offset as usize / WINDOW, offset as usize % WINDOW);
        let stretch = self.stretches[number];
        let (lines_before, start) = stretch.line_after(stretch.ends & !(u64::MAX << within), number);
        Position { line: lines_before + 1, column: self.characters_before(offset) - self.characters_before(start) + 1 }
    }

    /// Where a line starts. The first has number 1.
    pub fn start(&self, line: u32) -> usize {
        let Some(number) = self.stretches.partition_point(|stretch| stretch.lines_before < line - 1).checked_sub(1)
        else {
            return 0;
        };
        let Stretch { ends, lines_before, .. } = self.stretches[number];
        let from_its_start = (lines_before + 2..line).fold(ends, |ends, _| ends & (ends - 1));
        number * WINDOW + from_its_start.trailing_zeros() as usize + 1
    }

    fn characters_before(&self, offset: u32) -> u32 {
        offset - self.continuations.partition_point(|&byte| byte < offset) as u32
    }
}

impl Stretch {
    /// How many lines are over after `passed`, the first few line ends of stretch `number`, and where the next starts.
    fn line_after(self, passed: u64, number: usize) -> (u32, u32) {
        let start = passed.checked_ilog2().map_or(self.line_start, |last| (number * WINDOW) as u32 + last + 1);
        (self.lines_before + passed.count_ones(), start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_place_agrees_with_a_count_of_characters() {
        for length in [0, 1, 20, 62, 63, 64, 65, 200] {
            let text = format!("{0}\n\n{0}é\n{1}é{0}", "a".repeat(length), "\n".repeat(length));
            let (index, mut line, mut column) = (LineIndex::new(&text), 1, 1);
            for (offset, character) in text.char_indices().chain([(text.len(), ' ')]) {
                assert_eq!(index.position(offset as u32), Position { line, column }, "{length}, {offset}");
                assert_eq!(index.start(line), text[..offset].rfind('\n').map_or(0, |end| end + 1));
                (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
        }
    }
}
