//! Finds the ends of comments, quoted text and function bodies without making tokens of them.

use super::literal::Quoting;
use super::scanner::Lexicon;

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
    let (mut at, mut depth) = (start, 0);
    while let Some(found) = next_landmark(bytes, at) {
        at = found + 1;
        match bytes[found..] {
            [b'{', ..] => depth += 1,
            [b'}', ..] if depth == 1 => return at,
            [b'}', ..] => depth -= 1,
            [b'/', b'/', ..] => at = line_end(text, found),
            [b'/', b'*', ..] => at = comment_end(text, found, lexicon.comments_nest).unwrap_or(text.len()),
            [b'/', ..] => {}
            _ => at = quoted_end(text, found, &lexicon.quoting).unwrap_or_else(|stop| stop),
        }
    }
    text.len()
}

/// The next brace, quote or slash. There are too many kinds for `memchr`, but this loop vectorises.
#[inline]
fn next_landmark(bytes: &[u8], mut at: usize) -> Option<usize> {
    let is_landmark = |byte: u8| (byte == b'{') | (byte == b'}') | (byte == b'/') | (byte == b'"') | (byte == b'\'');
    while let Some(chunk) = bytes[at..].first_chunk::<16>() {
        let marks = u128::from_le_bytes(chunk.map(|byte| if is_landmark(byte) { 0xff } else { 0 }));
        if marks != 0 {
            return Some(at + marks.trailing_zeros() as usize / 8);
        }
        at += 16;
    }
    bytes[at..].iter().position(|&byte| is_landmark(byte)).map(|length| at + length)
}
