//! Splits a file into the words, numbers and signs that languages like C have, whether or not its own language has
//! them. The real lexers give up on `:=`, `1.5` or `#define`, which are just what tells a slip.

use std::ops::Range;

use crate::front::Family;
use crate::front::lex::delimiters;
use crate::front::lex::scanner::Lexicon;
use crate::options::Language;
use crate::source::Span;

/// The signs of more than one character, the longest first.
const SIGNS: &str = ">>>= >>> <<= >>= === !== ... [&] [|] == != <= >= && || ++ -- += -= *= /= %= &= |= ^= << >> -> => \
                     :: := <> ** ..";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Keyword,
    Name,
    /// Anything that starts with a digit, such as `1.5e3` or `0b11`.
    Number,
    String,
    Character,
    /// One that the language does not have, or that may have been meant as a division.
    Comment,
    Sign,
}

#[derive(Clone, Copy)]
pub struct Lexeme {
    pub class: Class,
    pub span: Span,
    /// Counts statements. One ends at a `;`, at the brace of a block, or with its line.
    pub statement: u32,
    /// For an opening bracket of any shape, the index of the one that closes it.
    pub closer: Option<u32>,
    pub ends_line: bool,
}

pub struct Lexemes<'s> {
    pub text: &'s str,
    pub list: Vec<Lexeme>,
}

impl<'s> Lexemes<'s> {
    pub fn new(text: &'s str, language: Language) -> Self {
        let mut lexemes = Self { text, list: Vec::new() };
        lexemes.split(Family::of(language).lexicon());
        lexemes.match_brackets();
        lexemes.number_statements();
        lexemes
    }

    /// Past either end it is empty.
    pub fn spelling(&self, index: usize) -> &'s str {
        self.list.get(index).map_or("", |lexeme| &self.text[lexeme.span.range()])
    }

    pub fn contains(&self, spelling: &str) -> bool {
        (0..self.list.len()).any(|index| self.spelling(index) == spelling)
    }

    /// The lexeme that an error at `span` is about. An empty span stands just after it.
    pub fn index_of(&self, span: Span) -> usize {
        let limit = span.start + u32::from(span.end > span.start);
        self.list.partition_point(|lexeme| lexeme.span.start < limit).saturating_sub(1)
    }

    pub fn starts_statement(&self, index: usize) -> bool {
        index == 0 || self.list.get(index).is_some_and(|lexeme| lexeme.statement != self.list[index - 1].statement)
    }

    /// The lexemes of the statement that the one at `index` is in.
    pub fn statement(&self, index: usize) -> Range<usize> {
        let Some(Lexeme { statement, .. }) = self.list.get(index) else { return index..index };
        let start = self.list.partition_point(|lexeme| lexeme.statement < *statement);
        start..self.list.partition_point(|lexeme| lexeme.statement <= *statement)
    }

    /// The index of the `}` that ends the block around the lexeme at `index`, or else one past the last.
    pub fn block_end(&self, mut index: usize) -> usize {
        while index < self.list.len() && self.spelling(index) != "}" {
            index = self.list[index].closer.map_or(index, |closer| closer as usize) + 1;
        }
        index
    }

    fn split(&mut self, lexicon: &Lexicon) {
        let mut end = 0;
        loop {
            let start = self.text.len() - self.text[end..].trim_start().len();
            if let Some(last) = self.list.last_mut() {
                last.ends_line |= start == self.text.len() || self.text[end..start].contains('\n');
            }
            if start == self.text.len() {
                return;
            }
            let class;
            (class, end) = first_lexeme(self.text, start, lexicon);
            let spelling = &self.text[start..end];
            if class != Class::Comment || !lexicon.comments.contains(&&spelling[..2]) || self.may_be_division(spelling)
            {
                let span = Span::new(start, end);
                self.list.push(Lexeme { class, span, statement: 0, closer: None, ends_line: false });
            }
        }
    }

    /// Python divides with `//`.
    fn may_be_division(&self, comment: &str) -> bool {
        let follows_operand = self.list.last().is_some_and(|last| {
            let closes = matches!(&self.text[last.span.range()], ")" | "]");
            !last.ends_line && (closes || matches!(last.class, Class::Name | Class::Number))
        });
        follows_operand && comment.starts_with("//") && comment.trim_end().ends_with([';', '{'])
    }

    fn match_brackets(&mut self) {
        let mut open = Vec::new();
        for index in 0..self.list.len() {
            let opening = match self.spelling(index) {
                "(" | "[" | "{" => {
                    open.push(index);
                    continue;
                }
                ")" => "(",
                "]" => "[",
                "}" => "{",
                _ => continue,
            };
            while opening == "{" && open.pop_if(|last| self.spelling(*last) != "{").is_some() {}
            if let Some(opener) = open.pop_if(|last| self.spelling(*last) == opening) {
                self.list[opener].closer = Some(index as u32);
            }
        }
    }

    fn number_statements(&mut self) {
        // Nothing but the end of a line ends a statement before the lexeme `enclosed`.
        let (mut statement, mut enclosed) = (0, 0);
        for index in 0..self.list.len() {
            let (spelling, closer) = (self.spelling(index), self.list[index].closer);
            if spelling != "{" || self.opens_initializer(index) {
                enclosed = enclosed.max(closer.map_or(0, |closer| closer as usize + 1));
            }
            let is_outside = index >= enclosed;
            statement += u32::from(is_outside && spelling == "}");
            self.list[index].statement = statement;
            statement += u32::from(self.list[index].ends_line || is_outside && matches!(spelling, ";" | "{" | "}"));
        }
    }

    fn opens_initializer(&self, brace: usize) -> bool {
        let before = |distance| self.spelling(brace.wrapping_sub(distance));
        matches!(before(1), "=" | ":=" | "]" | "return") || matches!(before(2), "=" | ":=" | "]" | "new")
    }
}

/// The class and the end of what starts at `start`.
fn first_lexeme(text: &str, start: usize, lexicon: &Lexicon) -> (Class, usize) {
    let (bytes, rest) = (text.as_bytes(), &text[start..]);
    let word_end = |from: usize| text.len() - text[from..].trim_start_matches(is_in_word).len();
    match bytes[start..] {
        [b'/', b'/', ..] => (Class::Comment, delimiters::line_end(text, start)),
        [b'/', b'*', ..] => {
            (Class::Comment, delimiters::comment_end(text, start, lexicon.comments_nest).unwrap_or(text.len()))
        }
        [b'"', b'"', b'"', ..] => (Class::String, rest[3..].find(r#"""""#).map_or(text.len(), |at| start + at + 6)),
        [quote @ (b'"' | b'\''), ..] => {
            let end = delimiters::quoted_end(text, start, &lexicon.quoting).unwrap_or_else(|stop| stop);
            (if quote == b'"' { Class::String } else { Class::Character }, end)
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let end = word_end(start + 1);
            let has_fraction = matches!(bytes[end..], [b'.', next, ..] if next != b'.');
            (Class::Number, if has_fraction { word_end(end + 1) } else { end })
        }
        _ if rest.starts_with(is_in_word) => {
            let word = &text[start..word_end(start)];
            let is_keyword = lexicon.keywords.iter().any(|keyword| keyword.spelling() == word);
            (if is_keyword { Class::Keyword } else { Class::Name }, start + word.len())
        }
        [_, b'=' | b'&' | b'|' | b'+' | b'-' | b'<' | b'>' | b':' | b'*' | b'.', ..] => {
            (Class::Sign, start + SIGNS.split(' ').find(|sign| rest.starts_with(sign)).map_or(1, str::len))
        }
        _ => (Class::Sign, start + rest.chars().next().map_or(1, char::len_utf8)),
    }
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}
