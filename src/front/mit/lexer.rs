//! The tokens of MIT Decaf. One automaton knows both years, and each year gives back what it lacks.

use crate::front::literal::Quoting;
use crate::front::scanner::{Depth, Lexicon, Scanner};
use crate::front::token::Kind::{self, *};
use crate::source::Span;

lexgen::lexer! {
    Automaton -> Kind;

    let digit = ['0'-'9'];

    let number = $digit+ | "0x" ['0'-'9' 'a'-'f' 'A'-'F']+;

    [' ' '\t' '\n' '\r' '\u{c}'],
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

/// The automaton is inlined here only if this is its one caller, so both years share it.
#[inline(never)]
fn scan(scanner: &mut Scanner, span: Span, depth: Depth, is_2018: bool) {
    scanner.run(span, depth, |text| {
        Some(Automaton::new(text).next()?.map(|(start, kind, end)| match (kind, is_2018) {
            (Question | Colon, false) => (start, Invalid, end),
            (LongLiteral, true) => (start, IntLiteral, end - 1),
            (StarAssign, true) => (start, Star, end - 1),
            (SlashAssign, true) => (start, Slash, end - 1),
            (PercentAssign, true) => (start, Percent, end - 1),
            _ => (start, kind, end),
        }))
    });
}

fn stray_hint(text: &str) -> Option<&'static str> {
    match text.as_bytes() {
        [b'?' | b':', ..] => Some("`?:` belongs to the Decaf of 2018: use `--lang mit18`, or write an `if`"),
        [b'&' | b'|', ..] => Some("the logical operators are `&&` and `||`, and there are no bitwise ones"),
        [b'0', ..] => Some("a hexadecimal literal needs digits after its `0x`"),
        [b'#', ..] => Some("there is no preprocessor: declare a C function with `import NAME;`"),
        [b'.', ..] => Some("there are no fractions and no fields"),
        _ => None,
    }
}

const QUOTING: Quoting = Quoting {
    escapes: "\"'\\tnrf",
    has_decimal_escapes: false,
    is_plain: |character| matches!(character, ' '..='~') && !matches!(character, '"' | '\''),
    multi_line_quotes: b"",
};

pub const LEXICON_2025: Lexicon = Lexicon {
    scan: |scanner, span, depth| scan(scanner, span, depth, false),
    keywords: &[Bool, Break, Continue, Else, False, For, If, Import, Int, Len, Return, True, Void, While, Long],
    quoting: QUOTING,
    comments_nest: false,
    before_body: &[RightParen],
    stray_hint,
};

pub const LEXICON_2018: Lexicon = Lexicon {
    scan: |scanner, span, depth| scan(scanner, span, depth, true),
    keywords: &[Bool, Break, Continue, Else, False, For, If, Import, Int, Len, Return, True, Void, While],
    quoting: Quoting { escapes: "\"'\\tn", ..QUOTING },
    ..LEXICON_2025
};
