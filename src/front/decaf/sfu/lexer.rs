//! The tokens of SFU Decaf.

use crate::front::lex::automaton::{Match, define_first_match};
use crate::front::lex::delimiters;
use crate::front::lex::literal::Quoting;
use crate::front::lex::scanner::Lexicon;
use crate::front::lex::token::Kind::{self, *};
use crate::source::simd::word_end;

lexgen::lexer! {
    Automaton -> Kind;

    let digit = ['0'-'9'];

    ['\u{b}' '\u{c}' '\r'] = Blank,
    ['a'-'z' 'A'-'Z' '_'] = Identifier,
    $digit+ | '0' ['x' 'X'] ['0'-'9' 'a'-'f' 'A'-'F']+ = IntLiteral,
    "//" = LineComment, '\'' = CharLiteral, '"' = StringLiteral,
    '(' = LeftParen, ')' = RightParen, '[' = LeftBracket, ']' = RightBracket, '{' = LeftBrace, '}' = RightBrace,
    ',' = Comma, ';' = Semicolon, '.' = Dot, '!' = Not, '=' = Assign,
    '+' = Plus, '-' = Minus, '*' = Star, '/' = Slash, '%' = Percent, "<<" = ShiftLeft, ">>" = ShiftRight,
    '<' = Less, "<=" = LessEqual, '>' = Greater, ">=" = GreaterEqual, "==" = Equal, "!=" = NotEqual,
    "&&" = AndThen, "||" = OrElse,
}

define_first_match!(Automaton);

pub const LEXICON: Lexicon = Lexicon {
    automaton: first_match,
    keywords: &[
        Bool, Break, Continue, Else, Extern, False, For, Func, If, Int, Null, Package, Return, String, True, Var, Void,
        While,
    ],
    quoting: Quoting {
        escapes: "nrtvfab\\'\"",
        has_decimal_escapes: false,
        is_plain: |character| matches!(character, '\u{7}'..='\r' | ' '..='~'),
        multi_line_quotes: b"'",
    },
    comments: &["//"],
    comments_nest: false,
    before_body: &[Int, Bool, Void],
};

/// Whether the first token is `extern` or `package`. A block comment before it is an error, but one of this language.
pub fn is_first_word_ours(text: &str) -> bool {
    let mut at = 0;
    loop {
        at = text.len() - text[at..].trim_start().len();
        at = match text.as_bytes()[at..] {
            [b'/', b'/', ..] => delimiters::line_end(text, at),
            [b'/', b'*', ..] => delimiters::comment_end(text, at, false).unwrap_or(text.len()),
            _ => return matches!(&text[at..word_end(text.as_bytes(), at)], "extern" | "package"),
        };
    }
}
