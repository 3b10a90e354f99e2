//! Explains characters that start no token, above all those that a word processor puts in place of ASCII.

use crate::front::lex::delimiters;
use crate::source::{Problem, Span};

/// Each with its name and the ASCII that it stands for.
const LOOKALIKES: &[(char, &str, &str)] = &[
    ('\u{a0}', "non-breaking space", " "),
    ('\u{ad}', "soft hyphen", ""),
    ('\u{b4}', "acute accent", "'"),
    ('\u{d7}', "multiplication sign", "*"),
    ('\u{f7}', "division sign", "/"),
    ('\u{37e}', "Greek question mark", ";"),
    ('\u{2002}', "en space", " "),
    ('\u{2003}', "em space", " "),
    ('\u{2007}', "figure space", " "),
    ('\u{2009}', "thin space", " "),
    ('\u{200b}', "zero-width space", ""),
    ('\u{2010}', "hyphen", "-"),
    ('\u{2011}', "non-breaking hyphen", "-"),
    ('\u{2012}', "figure dash", "-"),
    ('\u{2013}', "en dash", "-"),
    ('\u{2014}', "em dash", "-"),
    ('\u{2018}', "left curly quote", "'"),
    ('\u{2019}', "right curly quote", "'"),
    ('\u{201c}', "left curly double quote", "\""),
    ('\u{201d}', "right curly double quote", "\""),
    ('\u{201e}', "low curly double quote", "\""),
    ('\u{2026}', "ellipsis", "..."),
    ('\u{202f}', "narrow non-breaking space", " "),
    ('\u{2192}', "right arrow", "->"),
    ('\u{2212}', "minus sign", "-"),
    ('\u{2217}', "asterisk operator", "*"),
    ('\u{2260}', "not-equal sign", "!="),
    ('\u{2264}', "less-or-equal sign", "<="),
    ('\u{2265}', "greater-or-equal sign", ">="),
    ('\u{3000}', "ideographic space", " "),
    ('\u{fb01}', "fi ligature", "fi"),
    ('\u{fb02}', "fl ligature", "fl"),
    ('\u{feff}', "byte order mark", ""),
    ('\u{ff08}', "full-width left parenthesis", "("),
    ('\u{ff09}', "full-width right parenthesis", ")"),
    ('\u{ff0c}', "full-width comma", ","),
    ('\u{ff1b}', "full-width semicolon", ";"),
];

/// The name of `character`, and its ASCII.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    LOOKALIKES.iter().find(|entry| entry.0 == character).map(|&(_, name, ascii)| (name, ascii))
}

/// Whether the program makes sense with the character left out.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || lookalike(character).is_some_and(|(_, ascii)| ascii.is_empty())
}

pub fn describe(character: char) -> String {
    let code = u32::from(character);
    match lookalike(character) {
        Some((name, _)) if is_blank(character) => format!("{name} (U+{code:04X})"),
        Some((name, _)) => format!("{name} `{character}` (U+{code:04X})"),
        None if character.is_ascii_graphic() => format!("character `{character}`"),
        None if character.is_alphanumeric() => format!("character `{character}` (U+{code:04X})"),
        None => format!("character U+{code:04X}"),
    }
}

pub fn ascii_hint(character: char) -> Option<String> {
    match lookalike(character) {
        Some((_, "")) => Some("delete it".to_owned()),
        Some((_, " ")) => Some("use an ASCII space".to_owned()),
        Some((_, ascii)) => Some(format!("use the ASCII `{ascii}`")),
        None => (!character.is_ascii()).then(|| "only a comment may hold characters outside ASCII".to_owned()),
    }
}

/// A hint if `character` looks like a quote.
pub fn quote_hint(character: char) -> Option<String> {
    let (_, ascii) = lookalike(character).filter(|(_, ascii)| matches!(*ascii, "'" | "\""))?;
    Some(format!("it has a {}: use the ASCII `{ascii}`", describe(character)))
}

/// The error for the text at `start`. Its span is what the scanner should skip.
pub fn explain(text: &str, start: usize) -> Problem {
    let rest = &text[start..];
    let character = rest.chars().next().unwrap_or_default();
    let after = start + character.len_utf8();
    let end = match lookalike(character) {
        // What was meant to be quoted is no more wrong than its quotes.
        Some((_, quote @ ("'" | "\""))) => {
            let closes = |c: char| quote.contains(c) || lookalike(c).is_some_and(|(_, ascii)| ascii == quote);
            let closing = text[after..delimiters::line_end(text, after)].match_indices(closes).next();
            closing.map_or(after, |(length, closing)| after + length + closing.len())
        }
        _ if rest.starts_with("//") || character == '#' => delimiters::line_end(text, start),
        // A character literal, in a language that has none.
        _ if character == '\'' => {
            after + text[after..].bytes().take(3).position(|byte| byte == b'\'').map_or(0, |at| at + 1)
        }
        _ if rest.starts_with("0x") => start + 2,
        _ => text.len() - rest.trim_start_matches(character).len(),
    };
    let message = match rest.get(..2) {
        Some(pair @ ("//" | "0x")) => format!("unexpected `{pair}`"),
        _ => format!("unexpected {}", describe(character)),
    };
    Problem::new(Span::new(start, end), message).maybe_help(ascii_hint(character))
}
