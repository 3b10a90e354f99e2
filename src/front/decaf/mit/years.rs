//! Points to the right `--lang` when a program uses what only the other year has.

use super::lexer::LEXICON_2025;
use crate::front::lex::delimiters;
use crate::front::lex::scanner::{Depth, Scanner};
use crate::front::lex::token::Kind;
use crate::options::Language;
use crate::source::{Problem, Span};

/// Errors on longer lines get no hint, so that many of them cannot take long.
const LONGEST_LINE: usize = 4096;

pub fn hint_2025(feature: &str) -> String {
    format!("{feature} belongs to the Decaf of 2025: use `--lang mit25`")
}

pub fn name_other_year(text: &str, language: Language, problems: &mut Vec<Problem>) {
    if language == Language::Mit25 {
        // The `:` of a conditional is no news after its `?`.
        let mut open_conditionals = 0;
        return problems.retain(|problem| match &text[problem.span.range()] {
            "?" => {
                open_conditionals += 1;
                true
            }
            ":" if open_conditionals > 0 => {
                open_conditionals -= 1;
                false
            }
            _ => true,
        });
    }
    for problem in problems {
        let start = text[..problem.span.start as usize].rfind('\n').map_or(0, |newline| newline + 1);
        let line = Span::new(start, delimiters::line_end(text, start));
        let feature = match &text[problem.span.range()] {
            "\\r" | "\\f" => Some("this escape"),
            _ => (line.range().len() <= LONGEST_LINE).then(|| feature_of_2025(text, line)).flatten(),
        };
        problem.help = feature.map(hint_2025).or(problem.help.take());
    }
}

fn feature_of_2025(text: &str, line: Span) -> Option<&'static str> {
    let mut scanner = Scanner::new(text, &LEXICON_2025);
    scanner.scan(line, Depth::Whole);
    scanner.tokens.as_slice().windows(2).find_map(|pair| match (pair[0].kind, pair[1].kind) {
        (Kind::Long, Kind::Identifier | Kind::LeftParen) | (Kind::LongLiteral, _) => Some("`long`"),
        (Kind::Int, Kind::LeftParen) => Some("a cast"),
        (Kind::StarAssign, _) => Some("`*=`"),
        (Kind::SlashAssign, _) => Some("`/=`"),
        (Kind::PercentAssign, _) => Some("`%=`"),
        _ => None,
    })
}
