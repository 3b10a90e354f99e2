//! The tokens of Oat. One automaton knows both versions, and each gives back what it lacks.

use crate::front::lex::automaton::{Match, define_first_match};
use crate::front::lex::literal::Quoting;
use crate::front::lex::scanner::Lexicon;
use crate::front::lex::token::Kind::{self, *};

lexgen::lexer! {
    Automaton -> Kind;

    let digit = ['0'-'9'];

    ['\u{c}' '\r'] = Blank,
    ['a'-'z'] = Identifier,
    ['A'-'Z'] = StructName,
    "if?" = IfNonNull,
    $digit+ | "0x" ['0'-'9' 'a'-'f' 'A'-'F']+ = IntLiteral,
    // A line marker of the C preprocessor, which some courses run first.
    "# " $digit+ " \"" = LineComment,
    "/*" = BlockComment, '"' = StringLiteral,
    '(' = LeftParen, ')' = RightParen, '[' = LeftBracket, ']' = RightBracket, '{' = LeftBrace, '}' = RightBrace,
    ',' = Comma, ';' = Semicolon, '.' = Dot, "->" = Arrow, '?' = Question, '!' = Not, '~' = Tilde, '=' = Assign,
    '+' = Plus, '-' = Minus, '*' = Star, "<<" = ShiftLeft, ">>" = ShiftRight, ">>>" = ShiftRightSigned,
    "[&]" = BitAnd, "[|]" = BitOr, '&' = And, '|' = Or,
    '<' = Less, "<=" = LessEqual, '>' = Greater, ">=" = GreaterEqual, "==" = Equal, "!=" = NotEqual,
}

define_first_match!(Automaton);

fn match_2(text: &str) -> Match {
    let found = first_match(text);
    if found.kind == LineComment { Match { kind: Invalid, ..found } } else { found }
}

fn match_1(text: &str) -> Match {
    let found = first_match(text);
    let kind = match found.kind {
        IfNonNull => Identifier,
        Question | Dot => Invalid,
        kind => kind,
    };
    Match { kind, ..found }
}

pub const LEXICON_2: Lexicon = Lexicon {
    automaton: match_2,
    keywords: &[
        Bool, Else, False, For, Global, If, Int, Length, New, Null, Return, String, Struct, True, Var, Void, While,
    ],
    quoting: Quoting {
        escapes: "nt\\\"'",
        has_decimal_escapes: true,
        is_plain: |character| character != '\0',
        multi_line_quotes: b"\"",
    },
    comments: &["/*"],
    comments_nest: true,
    before_body: &[RightParen],
};

pub const LEXICON_1: Lexicon = Lexicon {
    automaton: match_1,
    keywords: &[Bool, Else, False, For, Global, If, Int, New, Null, Return, String, True, Var, Void, While],
    ..LEXICON_2
};
