//! Patterns over lexemes, such as `START a:NAME := ..`. Spaces separate their items.
//!
//! | Item | Matches |
//! |---|---|
//! | `elif`, `:=` | Itself. `BAR`, `BARS` and `BAR=` stand for the signs with a vertical bar |
//! | `NAME`, `CAPITAL`, `WORD`, `TYPE` | A name; one with a capital; a name or a keyword; the keyword of a type |
//! | `STRING`, `CHARACTER`, `//`, `/*` | Quoted text, or a comment that the language lacks |
//! | `NUMBER`, and the kinds in [`number_kind`] | What starts with a digit |
//! | `(..)`, `[..]`, `{..}` | Brackets and all between them |
//! | `VALUE` | A name, a literal or `(..)`, with any indices, arguments and fields |
//! | `..` | As little of the statement as will do |
//! | `START`, `END` | Nothing, at the start of a statement or the end of a line |
//! | `NOT:item` | Nothing, where the item does not match |
//! | `a:item` | The item, and calls its text `$a`. That of brackets is what lies between them |
//!
//! Vertical bars join items for one lexeme into a choice.

use std::ops::Range;

use super::lexemes::{Class, Lexemes};
use crate::front::lex::literal;

/// The most lexemes that `..` or the suffixes of a `VALUE` take, so that no file makes a search slow.
pub const REACH: usize = 40;

/// Longer text is shown as an ellipsis.
const LONGEST_QUOTED: usize = 48;

pub struct Match {
    pub lexemes: Range<usize>,
    captures: Vec<(char, Range<usize>)>,
}

impl Match {
    pub fn at(lexemes: &Lexemes, pattern: &str, start: usize) -> Option<Self> {
        let mut found = Self { lexemes: start..start, captures: Vec::new() };
        (found.extend(lexemes, pattern, start) && !found.lexemes.is_empty()).then_some(found)
    }

    pub fn anywhere(lexemes: &Lexemes, pattern: &str) -> Option<Self> {
        (0..lexemes.list.len()).find_map(|start| Self::at(lexemes, pattern, start))
    }

    pub fn capture<'s>(&self, lexemes: &Lexemes<'s>, letter: char) -> Option<&'s str> {
        let (_, range) = self.captures.iter().find(|capture| capture.0 == letter)?;
        Some(match &lexemes.list[range.clone()] {
            [] => "",
            all @ [first, ..] => &lexemes.text[first.span.to(all[all.len() - 1].span).range()],
        })
    }

    /// `template`, with the text of each capture in place of its `$` and letter.
    pub fn expand(&self, lexemes: &Lexemes, template: &str) -> String {
        let mut parts = template.split('$');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let mut characters = part.chars();
            let captured = characters.next().and_then(|letter| self.capture(lexemes, letter));
            let fits = |captured: &&str| captured.len() <= LONGEST_QUOTED && !captured.contains(char::is_control);
            text.extend([captured.filter(fits).unwrap_or("..."), characters.as_str()]);
        }
        text
    }

    /// Whether `pattern` matches from the lexeme `at` on.
    fn extend(&mut self, lexemes: &Lexemes, pattern: &str, at: usize) -> bool {
        if pattern.is_empty() {
            self.lexemes.end = at;
            return true;
        }
        let (item, rest) = pattern.split_once(' ').unwrap_or((pattern, ""));
        let (letter, item) = match *item.as_bytes() {
            [letter @ b'a'..=b'z', b':', _, ..] => (Some(char::from(letter)), &item[2..]),
            _ => (None, item),
        };
        let Some(end) = ends(lexemes, item, at).into_iter().find(|&end| self.extend(lexemes, rest, end)) else {
            return false;
        };
        let brackets = usize::from(is_group(item));
        self.captures.extend(letter.map(|letter| (letter, at + brackets..end - brackets)));
        true
    }
}

fn is_group(item: &str) -> bool {
    matches!(item, "(..)" | "[..]" | "{..}")
}

/// The places at which `item` may end if it starts at `at`, the best first.
fn ends(lexemes: &Lexemes, item: &str, at: usize) -> Vec<usize> {
    let end = match item {
        "START" => lexemes.starts_statement(at).then_some(at),
        "END" => (at > 0 && lexemes.list[at - 1].ends_line).then_some(at),
        ".." => return (at..=lexemes.statement(at.saturating_sub(1)).end.clamp(at, at + REACH)).collect(),
        "VALUE" => return value_ends(lexemes, at),
        _ if is_group(item) => group_end(lexemes, at).filter(|_| item.starts_with(lexemes.spelling(at))),
        _ => match item.strip_prefix("NOT:") {
            Some(item) => ends(lexemes, item, at).is_empty().then_some(at),
            None => item.split('|').any(|choice| is_lexeme(lexemes, choice, at)).then_some(at + 1),
        },
    };
    Vec::from_iter(end)
}

fn group_end(lexemes: &Lexemes, at: usize) -> Option<usize> {
    Some(lexemes.list.get(at)?.closer? as usize + 1)
}

fn value_ends(lexemes: &Lexemes, at: usize) -> Vec<usize> {
    let suffix_end = |&at: &usize| match lexemes.spelling(at) {
        "(" | "[" => group_end(lexemes, at),
        "." => is_lexeme(lexemes, "WORD", at + 1).then_some(at + 2),
        _ => None,
    };
    // Parentheses after a word are its arguments or its condition.
    let first = match lexemes.spelling(at) {
        "(" if at > 0 && is_lexeme(lexemes, "WORD", at - 1) && lexemes.spelling(at - 1) != "return" => None,
        "(" => group_end(lexemes, at),
        _ => ends(lexemes, "NAME|NUMBER|STRING|CHARACTER|true|false|len|length", at).pop(),
    };
    let mut ends: Vec<_> = std::iter::successors(first, suffix_end).take(REACH).collect();
    ends.reverse();
    ends
}

fn is_lexeme(lexemes: &Lexemes, item: &str, at: usize) -> bool {
    let Some(class) = lexemes.list.get(at).map(|lexeme| lexeme.class) else { return false };
    let spelling = lexemes.spelling(at);
    match item {
        "NAME" => class == Class::Name,
        "CAPITAL" => class == Class::Name && spelling.starts_with(char::is_uppercase),
        "WORD" => matches!(class, Class::Name | Class::Keyword),
        "TYPE" => class == Class::Keyword && matches!(spelling, "int" | "long" | "bool" | "string" | "void"),
        "STRING" => class == Class::String,
        "CHARACTER" => class == Class::Character,
        "NUMBER" => class == Class::Number,
        "BAR" => spelling == "|",
        "BARS" => spelling == "||",
        "BAR=" => spelling == "|=",
        _ if class == Class::Comment => item.len() == 2 && spelling.starts_with(item),
        _ => item == spelling || class == Class::Number && item == number_kind(spelling),
    }
}

/// What a pattern calls a number of this form.
fn number_kind(number: &str) -> &'static str {
    let (digits, radix) = number.strip_prefix("0x").map_or((number, 10), |digits| (digits, 16));
    match digits.trim_start_matches(|digit: char| digit.is_digit(radix)).as_bytes() {
        [] if literal::integer(number.as_bytes()).is_none_or(|value| value > i32::MAX as u64) => "LARGE",
        [] => "INTEGER",
        [b'L'] => "LONG",
        [b'.', ..] | [b'e' | b'E', b'0'..=b'9', ..] | [b'f' | b'F' | b'd'] => "FRACTION",
        [b'b' | b'B' | b'o' | b'O' | b'X', b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..] if number.starts_with('0') => {
            "PREFIXED"
        }
        [b'_', b'0'..=b'9', ..] => "GROUPED",
        suffix if suffix.iter().all(|letter| b"lLuU".contains(letter)) => "SUFFIXED",
        _ => "MALFORMED",
    }
}
