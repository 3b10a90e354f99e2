//! Words syntax errors, and keeps quiet about those that only follow from another.

use super::parser::{Grammar, Parsed, Parser, Stop};
use crate::front::explain::problems::did_you_mean;
use crate::front::lex::token::Kind;
use crate::source::{Problem, Span};

impl<G: Grammar> Parser<'_, '_, G> {
    /// Reports an error after which parsing can simply go on.
    pub fn report(&mut self, problem: Problem) {
        self.problems.add(problem);
    }

    /// Reports an error at the next token, unless it follows from an earlier one.
    #[cold]
    pub fn fail(&mut self, problem: Problem) -> Stop {
        let is_after_invalid = self.previous().kind == Kind::Invalid && !self.ends_its_line(self.previous());
        let is_near_invalid = is_after_invalid || self.upcoming().take(2).any(|kind| kind == Kind::Invalid);
        if self.last_error.replace(self.position()) != Some(self.position()) && !is_near_invalid {
            self.problems.add(problem);
        }
        Stop
    }

    /// The error that `wanted` should be next.
    pub fn expectation(&self, wanted: &str) -> Problem {
        let found = match self.token.kind {
            Kind::Identifier | Kind::StructName => format!("`{}`", &self.text[self.token.span.range()]),
            _ if self.is_at_foreign_comment() => "`/*`".to_owned(),
            kind if kind.is_keyword() => format!("the keyword {}", kind.description()),
            kind => kind.description(),
        };
        Problem::new(self.token.span, format!("expected {wanted}, found {found}"))
    }

    #[cold]
    pub fn expected(&mut self, wanted: &str) -> Stop {
        self.fail(self.expectation(wanted))
    }

    #[cold]
    pub(super) fn missing(&mut self, kind: Kind) -> Stop {
        let help = match (kind, self.token.kind) {
            (Kind::LeftBrace, Kind::Semicolon) => {
                Some("a body goes in braces: there are no prototypes or empty bodies")
            }
            (Kind::LeftBrace, _) => Some("a body needs braces, even around one statement"),
            (Kind::RightParen, Kind::Assign) => Some("a comparison is written `==`"),
            (Kind::Assign, Kind::Semicolon) => Some("it needs an initial value"),
            (Kind::Null, _) => Some("in an expression, a type comes after `new` or before `null`"),
            (Kind::Identifier, Kind::StructName) => Some("only the name of a struct starts with a capital"),
            (Kind::StructName, Kind::Identifier) => Some("the name of a struct starts with a capital"),
            _ => None,
        };
        self.fail(self.expectation(&kind.description()).maybe_help(help))
    }

    /// At the end of a line the semicolon was probably just forgotten, and parsing goes on as if it were there.
    #[cold]
    pub(super) fn missing_semicolon(&mut self) -> Parsed<()> {
        let end = self.since(self.token.span).end;
        let ends_line = self.text[end as usize..self.token.span.start as usize].contains('\n');
        if !ends_line && !matches!(self.token.kind, Kind::RightBrace | Kind::End) {
            return Err(self.missing(Kind::Semicolon));
        }
        let problem = Problem { span: Span { start: end, end }, help: None, ..self.expectation("`;`") };
        self.fail(problem.label("add `;` here"));
        Ok(())
    }

    /// Gives the error just reported a hint, if its construct, from token `start`, opens with a misspelt keyword.
    pub(super) fn suggest_keyword(&mut self, start: usize) {
        let first = self.tokens[start];
        let is_out_of_place =
            self.position() <= start + 2 && !self.is_in_assignment(start) || self.is_at(Kind::LeftBrace);
        if matches!(first.kind, Kind::Identifier | Kind::StructName)
            && is_out_of_place
            && let Some(error) = self.problems.list.last_mut().filter(|error| error.span == self.token.span)
        {
            let keywords = self.grammar.lexicon().keywords.iter().map(|keyword| keyword.spelling());
            error.help = did_you_mean(&self.text[first.span.range()], keywords).or(error.help.take());
        }
    }

    fn is_in_assignment(&self, start: usize) -> bool {
        self.tokens.get(start + 1).is_some_and(|second| (Kind::Assign..=Kind::Decrement).contains(&second.kind))
    }

    /// Whether a block comment opens here. In a language that has them, no token would be left of it.
    pub(super) fn is_at_foreign_comment(&self) -> bool {
        self.text[self.token.span.start as usize..].starts_with("/*")
    }
}
