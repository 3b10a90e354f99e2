//! The tokens of Oat.

use crate::front::lex::literal::Quoting;
use crate::front::lex::pair_cache::{Match, first_match};
use crate::front::lex::scanner::Lexicon;
use crate::front::lex::token::Kind::{self, *};

lexgen::lexer! {
    Automaton -> Kind;

    let digit = ['0'-'9'];


    [' ' '\t' '\n' '\r' '\u{c}'],
    ['a'-'z'] = Identifier,
    ['A'-'Z'] = StructName,
    "if?" = IfNonNull,
    $digit+ | "0x" ['0'-'9' 'a'-'f' 'A'-'F']+ = IntLiteral,
    "/*" = BlockComment, '"' = StringLiteral,
    '(' = LeftParen, ')' = RightParen, '[' = LeftBracket, ']' = RightBracket, '{' = LeftBrace, '}' = RightBrace,
    ',' = Comma, ';' = Semicolon, '.' = Dot, "->" = Arrow, '?' = Question, '!' = Not, '~' = Tilde, '=' = Assign,
    '+' = Plus, '-' = Minus, '*' = Star, "<<" = ShiftLeft, ">>" = ShiftRight, ">>>" = ShiftRightSigned,
    "[&]" = BitAnd, "[|]" = BitOr, '&' = And, '|' = Or,
    '<' = Less, "<=" = LessEqual, '>' = Greater, ">=" = GreaterEqual, "==" = Equal, "!=" = NotEqual,
}

fn character_hint(text: &str) -> Option<&'static str> {
    match text.as_bytes() {
        [b'/', b'/', ..] => Some("Oat has no `//` comments: write `/* ... */`"),
        [b'/' | b'%', ..] => Some("Oat has no division or remainder"),
        [b'\'', ..] => Some("Oat has no character literals: write the character's code"),
        [b'_', ..] => Some("a name starts with a letter"),
        _ => None,
    }
}

pub static LEXICON: Lexicon = Lexicon {
    automaton: |text| first_match!(Automaton, text),
    keywords: &[
        Bool, Else, False, For, Global, If, Int, Length, New, Null, Return, String, Struct, True, Var, Void, While,
    ],
    quoting: Quoting {
        escapes: "nt\\\"'",
        has_decimal_escapes: true,
        is_plain: |character| character != '\0',
        multi_line_quotes: b"\"",
    },
    comments_nest: true,
    before_body: &[RightParen],
    character_hint,
};
