//! Finds the ends of comments, quoted text and function bodies without making tokens of them.

use super::literal::Quoting;
use super::scanner::Lexicon;
use crate::source::simd::{self, WINDOW, Window};

pub fn line_end(text: &str, start: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[start..]).map_or(text.len(), |length| start + length)
}

/// The end of the block comment that opens at `start`.
pub fn comment_end(text: &str, start: usize, nests: bool) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut at, mut depth) = (start + 2, 1);
    while depth > 0 {
        at += memchr::memchr2(b'*', b'/', &bytes[at..])?;
        match bytes[at..] {
            [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
            [b'/', b'*', ..] if nests => (at, depth) = (at + 2, depth + 1),
            _ => at += 1,
        }
    }
    Some(at)
}

/// The end of the literal whose opening quote is at `start`. The error is where the search for it stopped.
pub fn quoted_end(text: &str, start: usize, quoting: &Quoting) -> Result<usize, usize> {
    let bytes = text.as_bytes();
    // A character literal that holds a line end holds nothing else.
    let is_one_line_end = bytes[start + 1..].starts_with(b"\n'");
    let spans_lines = quoting.multi_line_quotes.contains(&bytes[start]) && (bytes[start] == b'"' || is_one_line_end);
    let mut at = start + 1;
    loop {
        at = simd::plain_text_end(bytes, at);
        match bytes[at..] {
            [] => return Err(at),
            [b'\n', ..] if !spans_lines => return Err(at),
            [b'\\', escaped, ..] if escaped != b'\n' => at += 2,
            [byte, ..] if byte == bytes[start] => return Ok(at + 1),
            _ => at += 1,
        }
    }
}

/// The end of the brace that matches the one at `start`, or else of the text. It is exact for a correct program.
pub fn body_end(text: &str, start: usize, lexicon: &Lexicon) -> usize {
    let bytes = text.as_bytes();
    let (mut at, mut depth) = (start + 1, 1);
    while at < bytes.len() {
        let (base, mut marks) = (at, Window::at(bytes, at).bits(|chunk| chunk.among(*b"{}\"'/")));
        at += WINDOW;
        while marks != 0 {
            let mark = base + marks.trailing_zeros() as usize;
            marks &= marks - 1;
            at = match bytes[mark..] {
                [brace @ (b'{' | b'}'), ..] => {
                    depth += if brace == b'{' { 1 } else { -1 };
                    if depth == 0 {
                        return mark + 1;
                    }
                    continue;
                }
                [b'/', b'/', ..] => line_end(text, mark),
                [b'/', b'*', ..] => comment_end(text, mark, lexicon.comments_nest).unwrap_or(text.len()),
                [b'/', ..] => continue,
                _ => quoted_end(text, mark, &lexicon.quoting).unwrap_or_else(|stop| stop),
            };
            break;
        }
    }
    text.len()
}
