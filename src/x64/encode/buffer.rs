//! Collects one function's code, and gives each jump its shortest form.
//!
//! Jumps and padding are kept beside the bytes, as gaps of a size yet to be chosen. Every gap starts at its largest,
//! so a jump that is found to reach its target stays right however the others shrink.

use super::integer;
use super::splice::{Encoding, Pairs, REX};
use crate::ir::Cond;
use crate::x64::{Code, Reference, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

/// A place in the code: so many bytes and so many gaps from the start.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Mark {
    bytes: u32,
    gaps: u32,
}

#[derive(Clone, Copy)]
enum Filling {
    Jump(Option<Cond>, Label),
    /// No-ops that put the code up to the label in as few cache lines as it can take.
    Padding(Label),
}

#[derive(Clone, Copy)]
struct Gap {
    at: u32,
    size: u32,
    filling: Filling,
}

pub struct Buffer {
    /// The first `length` bytes are code. There is room after them, so that an instruction is one unaligned store.
    bytes: Vec<u8>,
    length: u32,
    pub pairs: Pairs,
    gaps: Vec<Gap>,
    /// The total size of the first `n` gaps.
    gap_totals: Vec<u32>,
    labels: Vec<Mark>,
    references: Vec<(Mark, Reference)>,
    has_padding: bool,
}

/// More than any instruction and the slack of its last store.
const WINDOW: usize = 24;
/// Twice the longest code between two calls of [`Buffer::make_room`], which is the slow path of an allocation.
const ROOM: usize = 512;
const SHORT_JUMP: u32 = 2;
const CACHE_LINE: u32 = Code::ALIGNMENT;
/// More padding than this costs a short loop more on entry than it gains.
const MAX_PADDING: u32 = 48;

impl Default for Buffer {
    fn default() -> Self {
        let (pairs, gaps, gap_totals, labels, references) = Default::default();
        Self { bytes: vec![0; 4 * ROOM], length: 0, pairs, gaps, gap_totals, labels, references, has_padding: false }
    }
}

impl Buffer {
    /// Starts a function with `labels` labels, numbered from 0.
    pub fn reset(&mut self, labels: usize) {
        (self.length, self.has_padding) = (0, false);
        self.gaps.clear();
        self.references.clear();
        self.labels.clear();
        self.labels.resize(labels, Mark::default());
    }

    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { bytes: self.length, gaps: self.gaps.len() as u32 }
    }

    /// Makes sure of room for the code of any one instruction of the IR, move or prologue. Asking once for all of that
    /// spares each machine instruction a call that it would have to keep its registers across.
    #[inline(always)]
    pub fn make_room(&mut self) {
        if self.bytes.len() < self.length as usize + ROOM {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.bytes.resize(2 * self.bytes.len() + ROOM, 0);
    }

    #[inline(always)]
    fn window(&mut self) -> &mut [u8; WINDOW] {
        let start = self.length as usize;
        (&mut self.bytes[start..start + WINDOW]).try_into().expect("the range is that long")
    }

    #[inline(always)]
    pub fn put(&mut self, encoding: Encoding) {
        self.window()[..16].copy_from_slice(&encoding.bits.to_le_bytes());
        self.length += encoding.length;
    }

    /// Appends `rex` unless it is empty, the first `length` of `bytes`, and the first `trailing` of `immediate`.
    #[inline(always)]
    pub fn put_parts(&mut self, rex: u8, bytes: u64, length: u32, immediate: i32, trailing: u32) {
        let (window, start) = (self.window(), usize::from(rex != REX));
        let end = start + length as usize % 16;
        window[0] = rex;
        window[start..start + 8].copy_from_slice(&bytes.to_le_bytes());
        if trailing > 0 {
            window[end..end + 4].copy_from_slice(&immediate.to_le_bytes());
        }
        self.length += end as u32 + trailing;
    }

    /// Makes the displacement that ends `trailing` bytes before here reach `target + offset` from here.
    #[inline]
    pub fn refer(&mut self, target: Target, offset: i32, trailing: u32) {
        let back = 4 + trailing;
        self.references.push((self.mark(), Reference { offset: back, target, addend: offset - back as i32 }));
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(Mark::default());
        Label(self.labels.len() as u32 - 1)
    }

    #[inline(always)]
    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.mark();
    }

    #[inline]
    pub fn jump(&mut self, cond: Option<Cond>, to: Label) {
        let size = if cond.is_some() { 6 } else { 5 };
        self.gaps.push(Gap { at: self.length, size, filling: Filling::Jump(cond, to) });
    }

    /// Aligns the loop that runs from here to `end`.
    pub fn align_loop(&mut self, end: Label) {
        self.has_padding = true;
        self.gaps.push(Gap { at: self.length, size: MAX_PADDING, filling: Filling::Padding(end) });
    }

    /// The distance of `mark` from the start of the function, once it is finished.
    #[inline(always)]
    pub fn offset(&self, mark: Mark) -> u32 {
        mark.bytes + self.gap_totals[mark.gaps as usize]
    }

    /// Appends the function to `code`.
    pub fn finish(&mut self, code: &mut Code) {
        let start = code.text.len() as u32;
        self.total_gaps();
        // A second round finds nearly all of the jumps that the first brought within reach.
        if self.shorten_jumps() {
            self.shorten_jumps();
        }
        if self.has_padding {
            self.settle_padding(start);
        }

        let mut copied = 0;
        code.text.reserve(self.offset(self.mark()) as usize + 16);
        for (index, gap) in self.gaps.iter().enumerate() {
            append_start(&mut code.text, &self.bytes[copied..], gap.at as usize - copied);
            copied = gap.at as usize;
            match gap.filling {
                Filling::Jump(cond, to) => {
                    append(&mut code.text, integer::jump(cond, self.reach(index, to), gap.size == SHORT_JUMP));
                }
                Filling::Padding(_) => pad(&mut code.text, gap.size),
            }
        }
        append_start(&mut code.text, &self.bytes[copied..], self.length as usize - copied);
        let place = |&(end, reference): &(Mark, Reference)| Reference {
            offset: start + self.offset(end) - reference.offset,
            ..reference
        };
        self.references.iter().for_each(|reference| code.references.push(place(reference)));
    }

    fn total_gaps(&mut self) {
        self.gap_totals.clear();
        self.gap_totals.push(0);
        let mut total = 0;
        self.gap_totals.extend(self.gaps.iter().map(|gap| {
            total += gap.size;
            total
        }));
    }

    /// The distance from the end of gap number `index` to `label`.
    #[inline(always)]
    fn reach(&self, index: usize, label: Label) -> i32 {
        let end = self.gaps[index].at + self.gap_totals[index + 1];
        self.offset(self.labels[label.0 as usize]).wrapping_sub(end) as i32
    }

    /// Tells whether another round could find more.
    fn shorten_jumps(&mut self) -> bool {
        let (mut has_shrunk, mut has_long) = (false, false);
        for index in 0..self.gaps.len() {
            if let Gap { size: size @ 3.., filling: Filling::Jump(_, to), .. } = self.gaps[index] {
                // A backward jump spans itself, and so gains what it saves.
                let saving = (size - SHORT_JUMP) as i32;
                if (-128 - saving..128).contains(&self.reach(index, to)) {
                    self.gaps[index].size = SHORT_JUMP;
                    has_shrunk = true;
                } else {
                    has_long = true;
                }
            }
        }
        if has_shrunk {
            self.total_gaps();
        }
        has_shrunk && has_long
    }

    fn settle_padding(&mut self, start: u32) {
        let mut saved = 0;
        for index in 0..self.gaps.len() {
            if let Gap { at, filling: Filling::Padding(end), .. } = self.gaps[index] {
                let misalignment = (start + at + self.gap_totals[index] - saved) % CACHE_LINE;
                let size = self.reach(index, end) as u32;
                let wastes_a_line = (misalignment + size).div_ceil(CACHE_LINE) > size.div_ceil(CACHE_LINE);
                let padding = CACHE_LINE - misalignment;
                self.gaps[index].size = if wastes_a_line && padding <= MAX_PADDING { padding } else { 0 };
                saved += MAX_PADDING - self.gaps[index].size;
            }
        }
        if saved > 0 {
            self.total_gaps();
        }
    }
}

/// Appends the first `length` of `bytes`. Copying too many of a fixed number is quicker than choosing how to copy few.
#[inline(always)]
fn append_start(text: &mut Vec<u8>, bytes: &[u8], length: usize) {
    let end = text.len() + length;
    match bytes.first_chunk::<96>() {
        Some(chunk) if length <= chunk.len() => text.extend_from_slice(chunk),
        _ => text.extend_from_slice(&bytes[..length]),
    }
    text.truncate(end);
}

#[inline(always)]
fn append(text: &mut Vec<u8>, encoding: Encoding) {
    let end = text.len() + encoding.length as usize;
    text.extend_from_slice(&encoding.bits.to_le_bytes());
    text.truncate(end);
}

pub fn pad(text: &mut Vec<u8>, bytes: u32) {
    let end = text.len() + bytes as usize;
    while text.len() < end {
        append(text, integer::nop((end - text.len()) as u32));
    }
}
