//! Reports syntax errors, and finds the place to go on from.

use super::parser::{Grammar, Parsed, Parser, Stop};
use super::token::Kind;
use crate::source::{Problem, Span};

impl<G: Grammar> Parser<'_, '_, G> {
    /// Reports an error after which parsing can simply go on.
    pub fn report(&mut self, problem: Problem) {
        self.problems.add(problem);
    }

    /// Reports an error at the next token, unless it follows from an earlier one.
    #[cold]
    pub fn fail(&mut self, problem: Problem) -> Stop {
        let is_near_invalid =
            self.tokens[self.at.saturating_sub(1)..].iter().take(3).any(|token| token.kind == Kind::Invalid);
        if self.last_error.replace(self.at) != Some(self.at) && !is_near_invalid {
            self.problems.add(problem);
        }
        Stop
    }

    /// The error that `wanted` should be next.
    pub fn expectation(&self, wanted: &str) -> Problem {
        let found = match self.token.kind {
            Kind::Identifier | Kind::StructName => format!("`{}`", &self.text[self.token.span.range()]),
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
            (Kind::LeftBrace, _) => Some("a body needs braces, even around one statement"),
            (Kind::RightParen, Kind::Assign) => Some("a comparison is written `==`"),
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
        self.fail(Problem { span: Span { start: end, end }, ..self.expectation("`;`") }.label("add `;` here"));
        Ok(())
    }

    /// Keeps the next token from being reported as undeclared.
    pub fn suspect_next(&mut self) {
        self.problems.suspect(self.token.name);
    }

    /// Skips the rest of the file, where no error could be trusted.
    pub fn give_up(&mut self) {
        self.problems.close();
        self.skip_from(self.at);
    }

    /// Runs the rule of a statement or a declaration, and skips the rest of it if that fails.
    #[inline]
    pub fn recovering<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.at;
        rule(self).map_err(|Stop| self.skip_from(start)).ok()
    }

    /// Braces are counted from the construct's first token, since the error may lie inside some.
    #[cold]
    fn skip_from(&mut self, start: usize) {
        let failure = self.at;
        self.at = if self.problems.is_closed() { self.tokens.len() - 1 } else { start };
        self.token = self.tokens[self.at];
        let mut semicolons_in_header = if self.is_at(Kind::For) { 3 } else { 0 };
        let mut depth = 0;
        loop {
            let is_past = self.at > start && self.at >= failure;
            if self.is_at(Kind::End)
                || (is_past && ((depth == 0 && self.is_at(Kind::RightBrace)) || G::is_at_item(self)))
            {
                return;
            }
            let token = self.advance();
            let may_end = match token.kind {
                Kind::Identifier | Kind::StructName if depth == 0 => {
                    self.problems.suspect(token.name);
                    false
                }
                Kind::LeftBrace => {
                    (depth, semicolons_in_header) = (depth + 1, 0);
                    false
                }
                Kind::RightBrace | Kind::Body => {
                    depth -= i32::from(token.kind == Kind::RightBrace && depth > 0);
                    !matches!(self.token.kind, Kind::Else | Kind::Semicolon | Kind::Comma | Kind::RightParen)
                }
                Kind::Semicolon => {
                    semicolons_in_header -= 1;
                    let is_step = semicolons_in_header == 0 && self.is_at(Kind::RightParen);
                    semicolons_in_header <= 0 && !is_step && !self.is_at(Kind::Else)
                }
                _ => false,
            };
            if may_end && depth == 0 && self.at > failure {
                return;
            }
        }
    }

    /// `"{" {entry} "}"`. Gives the span of it all.
    #[inline]
    pub fn braced(&mut self, mut entry: impl FnMut(&mut Self)) -> Parsed<Span> {
        let open = self.expect(Kind::LeftBrace)?.span;
        self.nested(|parser| {
            while !parser.eat(Kind::RightBrace) {
                if parser.is_at(Kind::End) || G::is_at_item(parser) {
                    parser.fail(parser.expectation("`}`").related(open, "this brace is never closed"));
                    break;
                }
                entry(parser);
            }
            Ok(parser.since(open))
        })
    }
}
