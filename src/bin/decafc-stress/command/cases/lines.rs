//! Shrinks a program of which there is only the text, by whole lines.

use std::mem;

/// Gives up when `still_fails` has no answer.
pub fn shrink(source: &[u8], mut still_fails: impl FnMut(&[u8]) -> Option<bool>) -> Vec<u8> {
    let mut lines: Vec<&[u8]> = source.split_inclusive(|&byte| byte == b'\n').collect();
    let mut has_shrunk = true;
    while mem::take(&mut has_shrunk) {
        for cut in [Cut::Items(16), Cut::Items(4), Cut::Items(1), Cut::Braces] {
            let mut start = 0;
            while start < lines.len() {
                let Some((candidate, next)) = cut.at(&lines, start) else {
                    start += 1;
                    continue;
                };
                match still_fails(&candidate.concat()) {
                    None => return lines.concat(),
                    Some(true) => (lines, has_shrunk) = (candidate, true),
                    Some(false) => start = next,
                }
            }
        }
    }
    lines.concat()
}

#[derive(Clone, Copy)]
enum Cut {
    /// Removes this many items, each a line or all the lines of a block.
    Items(usize),
    /// Removes the first and the last line of a block.
    Braces,
}

impl Cut {
    /// What is left, and where to go on if that will not do.
    fn at<'s>(self, lines: &[&'s [u8]], start: usize) -> Option<(Vec<&'s [u8]>, usize)> {
        match self {
            Self::Items(count) => {
                let end = (0..count).try_fold(start, |start, _| end_of_item(lines, start))?;
                // A block is looked into.
                let next = if end - start == count { end } else { start + 1 };
                Some(([&lines[..start], &lines[end..]].concat(), next))
            }
            Self::Braces => {
                let end = end_of_item(lines, start).filter(|end| end - start > 2)?;
                Some(([&lines[..start], &lines[start + 1..end - 1], &lines[end..]].concat(), start + 1))
            }
        }
    }
}

/// The line after the first at which the braces from `start` on are balanced.
fn end_of_item(lines: &[&[u8]], start: usize) -> Option<usize> {
    let mut depth = 0usize;
    for (position, line) in lines.iter().enumerate().skip(start) {
        for byte in *line {
            depth = (depth + usize::from(*byte == b'{')).checked_sub(usize::from(*byte == b'}'))?;
        }
        if depth == 0 {
            return Some(position + 1);
        }
    }
    None
}
