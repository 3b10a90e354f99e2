//! The tokens of all the languages. Each lexer produces its own subset.

use super::names::Name;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    /// Meaningful for identifiers only.
    pub name: Name,
    pub span: Span,
}

impl Token {
    #[inline(always)]
    pub fn unnamed(kind: Kind, span: Span) -> Self {
        Self { kind, name: Name::default(), span }
    }
}

impl Default for Token {
    fn default() -> Self {
        Self::unnamed(Kind::End, Span::default())
    }
}

/// A name where it is written.
#[derive(Clone, Copy)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident $spelling:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Kind { $($(#[$doc])* $kind,)* }

        impl Kind {
            /// The token's text, or for a kind that has many, what to call it.
            pub fn spelling(self) -> &'static str {
                match self { $(Self::$kind => $spelling,)* }
            }
        }
    };
}

kinds! {
    End "the end of the file",
    /// Text that has been reported as an error.
    Invalid "an invalid token",
    /// A whole function body, braces included, that is left to be read later.
    Body "a function body",
    /// White space of a rare kind. The scanner passes over the rest without asking.
    Blank "white space",
    /// The lexers match just the opening of these four and of names, and the scanner finds their ends.
    LineComment "a comment",
    BlockComment "a comment",
    CharLiteral "a character",
    StringLiteral "a string",
    IntLiteral "an integer",
    LongLiteral "a `long` literal",
    StructName "a struct name",
    Identifier "a name",

    Bool "bool", Break "break", Continue "continue", Else "else", Extern "extern", False "false", For "for",
    Func "func", Global "global", If "if", IfNonNull "if?", Import "import", Int "int", Len "len", Length "length",
    Long "long", New "new", Null "null", Package "package", Return "return", String "string", Struct "struct",
    True "true", Var "var", Void "void", While "while",

    LeftParen "(", RightParen ")", LeftBracket "[", RightBracket "]", LeftBrace "{", RightBrace "}",
    Comma ",", Semicolon ";", Dot ".", Arrow "->", Question "?", Colon ":", Not "!", Tilde "~",

    Assign "=", PlusAssign "+=", MinusAssign "-=", StarAssign "*=", SlashAssign "/=", PercentAssign "%=",
    Increment "++", Decrement "--",

    Plus "+", Minus "-", Star "*", Slash "/", Percent "%", ShiftLeft "<<", ShiftRight ">>", ShiftRightSigned ">>>",
    BitAnd "[&]", BitOr "[|]", And "&", Or "|",
    Less "<", LessEqual "<=", Greater ">", GreaterEqual ">=", Equal "==", NotEqual "!=", AndThen "&&", OrElse "||",
}

impl Kind {
    pub const COUNT: usize = Self::OrElse as usize + 1;

    /// Whether the lexers give this kind to words.
    #[inline(always)]
    pub fn is_name(self) -> bool {
        matches!(self, Self::StructName | Self::Identifier)
    }

    /// Whether it is a sign or a number, of which the lexers match all.
    #[inline(always)]
    pub fn is_matched_whole(self) -> bool {
        self >= Self::LeftParen || matches!(self, Self::IntLiteral | Self::LongLiteral)
    }

    pub fn is_keyword(self) -> bool {
        (Self::Bool..=Self::While).contains(&self)
    }

    /// How a message names the kind.
    pub fn description(self) -> String {
        if self <= Self::Identifier { self.spelling().to_owned() } else { format!("`{}`", self.spelling()) }
    }
}
