//! Checks and evaluates string, character and integer literals.

use super::delimiters;
use crate::front::explain::characters;
use crate::front::explain::problems::Problems;
use crate::source::{Problem, Span, simd};

/// What may stand between quotes.
pub struct Quoting {
    /// The characters that may follow a backslash.
    pub escapes: &'static str,
    /// Whether `\ddd` gives a byte in decimal.
    pub has_decimal_escapes: bool,
    /// Whether a character other than the backslash and the enclosing quote may stand for itself.
    pub is_plain: fn(char) -> bool,
    /// The quotes between which a line may end.
    pub multi_line_quotes: &'static [u8],
}

impl Quoting {
    /// Gives the end of the literal that opens at `start`, and reports what is wrong inside it.
    pub fn read(&self, text: &str, start: usize, problems: &mut Problems) -> Result<usize, Problem> {
        let is_string = text.as_bytes()[start] == b'"';
        let noun = if is_string { "string" } else { "character literal" };
        let end = delimiters::quoted_end(text, start, self).map_err(|stop| {
            let span = Span::new(start, stop.min(delimiters::line_end(text, start)));
            let quote = text[span.range()].chars().find_map(characters::quote_hint);
            Problem::new(span, format!("this {noun} is never closed")).maybe_help(quote)
        })?;
        let (mut at, mut count) = (start + 1, 0);
        loop {
            let plain_end = simd::plain_text_end(text.as_bytes(), at);
            (at, count) = (plain_end, count + plain_end - at);
            let Some(character) = text[at..end - 1].chars().next() else { break };
            let checked = match character {
                '\\' => self.escape(&text[at + 1..end - 1], at),
                _ if (self.is_plain)(character) => Ok(character.len_utf8()),
                _ => Err(self.forbidden(character, at, noun)),
            };
            match checked {
                Ok(length) => (at, count) = (at + length, count + 1),
                Err(problem) => {
                    problems.add(problem);
                    return Ok(end);
                }
            }
        }
        if !is_string && count != 1 {
            let problem = Problem::new(Span::new(start, end), "a character literal holds exactly one character");
            problems.add(problem.help(if count == 0 {
                "a quote is written `'\\''`"
            } else {
                "a string takes double quotes"
            }));
        }
        Ok(end)
    }

    /// The length of the escape whose backslash is at `at`, just before `rest`.
    fn escape(&self, rest: &str, at: usize) -> Result<usize, Problem> {
        if let Some(byte) = decimal_escape(rest.as_bytes()).filter(|_| self.has_decimal_escapes) {
            let problem = || Problem::new(Span::new(at, at + 4), "a decimal escape goes up to `\\255`");
            return if byte < 256 { Ok(4) } else { Err(problem()) };
        }
        let escaped = rest.chars().next().unwrap_or('\\');
        if self.escapes.contains(escaped) {
            return Ok(2);
        }
        let mut known: Vec<_> = self.escapes.chars().map(|letter| format!("\\{letter}")).collect();
        known.extend(self.has_decimal_escapes.then(|| "\\ddd".to_owned()));
        let problem = Problem::new(Span::new(at, at + 1 + escaped.len_utf8()), format!("unknown escape `\\{escaped}`"));
        Err(problem.help(format!("the escapes are {}", known.join(" "))))
    }

    fn forbidden(&self, character: char, at: usize, noun: &str) -> Problem {
        let span = Span::new(at, at + character.len_utf8());
        let escape = self.escapes.bytes().find(|&letter| char::from(unescaped(letter)) == character);
        let help =
            escape.map(|letter| format!("write `\\{}`", char::from(letter))).or(characters::ascii_hint(character));
        Problem::new(span, format!("{} cannot stand in a {noun}", characters::describe(character))).maybe_help(help)
    }
}

fn decimal_escape(rest: &[u8]) -> Option<u32> {
    rest.first_chunk::<3>()?.iter().try_fold(0, |value, &digit| Some(10 * value + char::from(digit).to_digit(10)?))
}

fn unescaped(letter: u8) -> u8 {
    b"abtnvfr".iter().position(|&known| known == letter).map_or(letter, |index| 7 + index as u8)
}

/// The bytes of a string or character literal, given with its quotes.
pub fn bytes(literal: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    append_bytes(literal.as_bytes(), &mut bytes);
    bytes
}

pub fn append_bytes(literal: &[u8], bytes: &mut Vec<u8>) {
    let mut rest = &literal[1..literal.len() - 1];
    while let Some(backslash) = memchr::memchr(b'\\', rest).filter(|at| at + 1 < rest.len()) {
        let (byte, length) = escaped(&rest[backslash + 1..]);
        bytes.extend_from_slice(&rest[..backslash]);
        bytes.push(byte);
        rest = &rest[backslash + 1 + length..];
    }
    bytes.extend_from_slice(rest);
}

/// The value of a character literal, given with its quotes.
pub fn character(literal: &str) -> u8 {
    match literal.as_bytes() {
        [_, b'\\', rest @ ..] => escaped(rest).0,
        bytes => bytes[1],
    }
}

/// The byte that the escape after a backslash stands for, and its length.
fn escaped(rest: &[u8]) -> (u8, usize) {
    decimal_escape(rest).map_or((unescaped(rest[0]), 1), |byte| (byte as u8, 3))
}

/// The value of the literal at `span`, if it is decimal and has at most eight digits. They are read at once, as lanes
/// of one number, since a loop would mispredict at their end.
#[inline(always)]
pub fn short_decimal(text: &str, span: Span) -> Option<i32> {
    let before = 8u32.checked_sub(span.end - span.start)?;
    let bytes = u64::from_le_bytes(*text.as_bytes()[..span.end as usize].last_chunk()?);
    let digits = (bytes ^ u64::from_le_bytes([b'0'; 8])) & u64::MAX << (8 * before);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (digits & u64::from_le_bytes([0xf0; 8]) == 0).then_some((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i32)
}

/// The value of a decimal or hexadecimal literal, if it fits in 64 bits.
pub fn integer(literal: &[u8]) -> Option<u64> {
    let (digits, radix) = match literal {
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        _ => (literal, 10),
    };
    let mut digits = digits.iter().map_while(|&digit| char::from(digit).to_digit(radix));
    digits.try_fold(0u64, |value, digit| value.checked_mul(radix.into())?.checked_add(digit.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn short_decimal_after(before: &str, literal: &str) -> Option<i32> {
        short_decimal(&format!("{before}{literal};"), Span::new(before.len(), before.len() + literal.len()))
    }

    #[test]
    fn a_short_decimal_ignores_what_stands_before_it() {
        for before in ["total = ", "99999999+", "/* é */ -"] {
            for literal in ["0", "7", "10", "099", "4096", "65535", "909090", "1234567", "10000000", "99999999"] {
                assert_eq!(short_decimal_after(before, literal), literal.parse().ok(), "{before}{literal}");
            }
        }
    }

    #[test]
    fn other_literals_are_not_short_decimals() {
        for literal in ["123456789", "0x10", "0X7f", "12L"] {
            assert_eq!(short_decimal_after("total = ", literal), None, "{literal}");
        }
        assert_eq!(short_decimal_after("x=", "12"), None, "there are not eight bytes to read");
    }
}
