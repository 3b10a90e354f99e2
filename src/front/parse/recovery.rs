//! Finds the place to go on from after a syntax error.

use rustc_hash::FxHashSet;

use super::parser::{Grammar, Parsed, Parser, Stop};
use crate::front::lex::delimiters;
use crate::front::lex::names::Name;
use crate::front::lex::token::{Ident, Kind, Token};

impl<G: Grammar> Parser<'_, '_, G> {
    /// Keeps the next token from being reported as undeclared.
    pub fn suspect_next(&mut self) {
        self.problems.suspect(self.token.name);
    }

    /// Skips the rest of the file, where no error could be trusted.
    pub fn give_up(&mut self) {
        self.problems.close();
        self.skip_from(self.position());
    }

    /// Runs the rule of a statement or a declaration, and skips the rest of it if that fails.
    #[inline]
    pub fn recovering<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let first = self.token;
        rule(self).map_err(|Stop| self.skip_from(self.position_of(first))).ok()
    }

    /// Runs the rule of all that precedes the body of an `if` or a loop. If that fails but the body is plain to see,
    /// gives `None` with the body next, so that it is still checked.
    #[inline]
    pub fn header<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        let first = self.token;
        rule(self).map(Some).or_else(|Stop| self.skip_header(self.position_of(first)).map(|()| None))
    }

    #[cold]
    fn skip_header(&mut self, start: usize) -> Parsed<()> {
        let header = &self.tokens[start..];
        // After `new`, a brace may belong to the expression.
        let ends_search = |token: &Token| match token.kind {
            Kind::Semicolon => header[0].kind != Kind::For,
            Kind::LeftBrace | Kind::RightBrace | Kind::New | Kind::Return | Kind::If | Kind::While | Kind::For => true,
            _ => false,
        };
        let length = 1 + header[1..].iter().position(ends_search).ok_or(Stop)?;
        if header[length].kind != Kind::LeftBrace || self.problems.is_closed() {
            return Err(Stop);
        }
        let names = header[..length].iter().filter(|token| token.kind == Kind::Identifier);
        names.for_each(|token| self.problems.suspect(token.name));
        self.seek(start + length);
        Ok(())
    }

    /// Runs the rule of all that precedes a function's body, as [`Self::header`] does for a statement. If that
    /// fails, `stand_in` gets a name that no program can write, and the names that may have been meant as parameters.
    pub fn signature<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
        stand_in: impl FnOnce(Ident, Vec<Ident>) -> T,
    ) -> Parsed<T> {
        let (start, unnamed) = (self.position(), Ident { name: Name::default(), span: self.token.span });
        rule(self).or_else(|Stop| self.skip_signature(start).map(|parameters| stand_in(unnamed, parameters)))
    }

    #[cold]
    fn skip_signature(&mut self, start: usize) -> Parsed<Vec<Ident>> {
        use Kind::*;
        let signature = &self.tokens[start..];
        let ends_search =
            |token: &Token| matches!(token.kind, LeftBrace | RightBrace | Body | Semicolon | If | While | For | New);
        let (signature, rest) = signature.split_at(signature.iter().position(ends_search).ok_or(Stop)?);
        let parameters = signature.iter().position(|token| token.kind == RightParen).ok_or(Stop)?;
        // What starts a later line is the next declaration.
        let after = &self.text[signature[parameters].span.to(signature[signature.len() - 1].span).range()];
        let is_passed = self.position() > start + signature.len();
        if rest[0].kind != LeftBrace || is_passed || after.contains('\n') || self.problems.is_closed() {
            return Err(Stop);
        }
        self.suggest_keyword(start);
        signature.iter().filter(|token| token.kind.is_name()).for_each(|token| self.problems.suspect(token.name));
        self.seek(start + signature.len());
        let mut seen = FxHashSet::default();
        let enclosed = signature[..parameters].iter().skip_while(|token| token.kind != LeftParen);
        let names = enclosed.filter(|token| token.kind == Identifier && seen.insert(token.name));
        Ok(names.map(|token| Ident { name: token.name, span: token.span }).collect())
    }

    /// Whether `token` is invalid text that took the rest of its line, as an unclosed string does.
    pub(super) fn ends_its_line(&self, token: Token) -> bool {
        let (text, after) = (&self.text[token.span.range()], &self.text[token.span.end as usize..]);
        token.kind == Kind::Invalid
            && ["\"", "'", "#", "//"].iter().any(|opening| text.starts_with(opening))
            && after.starts_with('\n')
    }

    fn skip_foreign_comment(&mut self) {
        let end = delimiters::comment_end(self.text, self.token.span.start as usize, false).unwrap_or(self.text.len());
        while !self.is_at(Kind::End) && (self.token.span.start as usize) < end {
            self.advance();
        }
    }

    /// Braces are counted from the construct's first token, since the error may lie inside some.
    #[cold]
    fn skip_from(&mut self, start: usize) {
        let failure = self.position();
        if failure == start && self.is_at_foreign_comment() {
            return self.skip_foreign_comment();
        }
        self.suggest_keyword(start);
        self.seek(if self.problems.is_closed() { self.tokens.len() - 1 } else { start });
        let mut semicolons_in_header = if self.is_at(Kind::For) { 3 } else { 0 };
        let (mut depth, may_have_else) = (0, matches!(self.token.kind, Kind::If | Kind::IfNonNull | Kind::Else));
        loop {
            let is_past = self.position() > start && self.position() >= failure;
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
                    semicolons_in_header <= 0 && !is_step && !(may_have_else && self.is_at(Kind::Else))
                }
                _ => self.ends_its_line(token) && !self.is_at(Kind::LeftBrace),
            };
            if may_end && depth == 0 && self.position() > failure {
                return;
            }
        }
    }
}
