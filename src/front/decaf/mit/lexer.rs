//! The tokens of MIT Decaf. One automaton knows both years, and each year gives back what it lacks.

use crate::front::lex::automaton::{Match, define_first_match};
use crate::front::lex::literal::Quoting;
use crate::front::lex::scanner::Lexicon;
use crate::front::lex::token::Kind::{self, *};

lexgen::lexer! {
    Automaton -> Kind;

    let digit = ['0'-'9'];
    let number = $digit+ | "0x" ['0'-'9' 'a'-'f' 'A'-'F']+;

    ['\u{c}' '\r'] = Blank,
    ['a'-'z' 'A'-'Z' '_'] = Identifier,
    $number = IntLiteral,
    $number 'L' = LongLiteral,
    "0x" = Invalid,
    "//" = LineComment, "/*" = BlockComment, '\'' = CharLiteral, '"' = StringLiteral,
    '(' = LeftParen, ')' = RightParen, '[' = LeftBracket, ']' = RightBracket, '{' = LeftBrace, '}' = RightBrace,
    ',' = Comma, ';' = Semicolon, '?' = Question, ':' = Colon, '!' = Not,
    '=' = Assign, "+=" = PlusAssign, "-=" = MinusAssign, "*=" = StarAssign, "/=" = SlashAssign, "%=" = PercentAssign,
    "++" = Increment, "--" = Decrement, '+' = Plus, '-' = Minus, '*' = Star, '/' = Slash, '%' = Percent,
    '<' = Less, "<=" = LessEqual, '>' = Greater, ">=" = GreaterEqual, "==" = Equal, "!=" = NotEqual,
    "&&" = AndThen, "||" = OrElse,
}

define_first_match!(Automaton);

fn match_2025(text: &str) -> Match {
    let found = first_match(text);
    if matches!(found.kind, Question | Colon) { Match { kind: Invalid, ..found } } else { found }
}

fn match_2018(text: &str) -> Match {
    let found = first_match(text);
    let kind = match found.kind {
        LongLiteral => IntLiteral,
        StarAssign => Star,
        SlashAssign => Slash,
        PercentAssign => Percent,
        _ => return found,
    };
    Match { kind, length: found.length - 1, ..found }
}

const QUOTING: Quoting = Quoting {
    escapes: "\"'\\tnrf",
    has_decimal_escapes: false,
    is_plain: |character| matches!(character, ' '..='~') && !matches!(character, '"' | '\''),
    multi_line_quotes: b"",
};

pub const LEXICON_2025: Lexicon = Lexicon {
    automaton: match_2025,
    keywords: &[Bool, Break, Continue, Else, False, For, If, Import, Int, Len, Return, True, Void, While, Long],
    quoting: QUOTING,
    comments: &["//", "/*"],
    comments_nest: false,
    before_body: &[RightParen],
};

pub const LEXICON_2018: Lexicon = Lexicon {
    automaton: match_2018,
    keywords: &[Bool, Break, Continue, Else, False, For, If, Import, Int, Len, Return, True, Void, While],
    quoting: Quoting { escapes: "\"'\\tn", ..QUOTING },
    ..LEXICON_2025
};
