//! Parses what stands in braces, and keeps one missing or extra brace from upsetting the rest of the file.

use super::parser::{Grammar, Parsed, Parser};
use crate::front::lex::token::Kind;
use crate::source::{Problem, Span};

impl<G: Grammar> Parser<'_, '_, G> {
    /// `"{" {entry} "}"`. Gives the span of it all.
    #[inline]
    pub fn braced(&mut self, mut entry: impl FnMut(&mut Self)) -> Parsed<Span> {
        let open = self.token;
        if !self.eat(Kind::LeftBrace) {
            self.missing_opening_brace()?;
        }
        self.nested(|parser| {
            while !parser.eat(Kind::RightBrace) {
                if parser.is_at(Kind::End) || G::is_at_item(parser) {
                    if parser.skip_nested_item() {
                        continue;
                    }
                    parser.missing_closing_brace(parser.position_of(open));
                    break;
                }
                entry(parser);
            }
            Ok(parser.since(open.span))
        })
    }

    /// Parsing goes on as if the brace were there when it follows a stray `;`, or when the file has a `}` to spare.
    #[cold]
    fn missing_opening_brace(&mut self) -> Parsed<()> {
        if self.is_at(Kind::Semicolon) && self.peek(1) == Kind::LeftBrace {
            self.fail(self.expectation("`{`").help("delete the `;`"));
            self.advance();
            self.advance();
            return Ok(());
        }
        let stop = self.missing(Kind::LeftBrace);
        if self.claim_spare_closing_brace() { Ok(()) } else { Err(stop) }
    }

    /// A top-level declaration in a block usually means that a `}` is missing. If none is, it is out of place.
    #[cold]
    fn skip_nested_item(&mut self) -> bool {
        let is_nested = !self.is_at(Kind::End) && self.brace_balance() == 0;
        if is_nested {
            let problem = Problem::new(self.token.span, "this declaration cannot be inside a function");
            self.recovering(|parser| Err::<(), _>(parser.fail(problem.help("move it out, above the function"))));
        }
        is_nested
    }

    /// Reports that the block which opens at token `start` has no end.
    #[cold]
    fn missing_closing_brace(&mut self, start: usize) {
        if self.last_error != Some(self.position()) {
            let open = self.unclosed_by_indentation(start).unwrap_or(self.tokens[start].span);
            self.fail(self.expectation("`}`").related(open, "this brace is never closed"));
        }
        self.problems.doubts_blocks = true;
    }

    /// The first `{` from token `start` on whose `}` is indented less than its statement, and so is another's.
    fn unclosed_by_indentation(&self, start: usize) -> Option<Span> {
        let (mut open, mut statement_indent) = (Vec::new(), 0);
        for pair in self.tokens[start..self.position()].windows(2) {
            let gap = &self.text[pair[0].span.end as usize..pair[1].span.start as usize];
            let starts_statement = matches!(pair[0].kind, Kind::Semicolon | Kind::LeftBrace | Kind::RightBrace);
            let indent = gap.rsplit_once('\n').map(|(_, indent)| indent.len());
            statement_indent = indent.filter(|_| starts_statement).unwrap_or(statement_indent);
            if pair[1].kind == Kind::LeftBrace {
                open.push((pair[1].span, statement_indent));
            } else if pair[1].kind == Kind::RightBrace
                && let Some((brace, expected)) = open.pop()
                && indent.is_some_and(|indent| indent < expected)
            {
                return Some(brace);
            }
        }
        None
    }

    /// Reports that the next token starts no top-level declaration, `wanted` being those that there are.
    #[cold]
    pub fn expected_item<T>(&mut self, wanted: &str) -> Parsed<T> {
        if self.previous().kind != Kind::RightBrace || !self.claim_spare_closing_brace() {
            return Err(self.expected(wanted));
        }
        let closing = self.previous().span;
        let problem = self.expectation(wanted).related(closing, "this ends the function");
        let stop = self.fail(problem.help("the file has more `}` than `{`"));
        self.problems.doubts_blocks = true;
        // What follows is the rest of that function.
        while !self.is_at(Kind::End) && !G::is_at_item(self) {
            self.advance();
        }
        self.last_error = Some(self.position());
        Err(stop)
    }

    /// Whether the file has a `}` that matches no `{`, and that no earlier error has accounted for.
    fn claim_spare_closing_brace(&mut self) -> bool {
        let is_spare = self.brace_balance() > self.claimed_braces;
        self.claimed_braces += isize::from(is_spare);
        is_spare
    }

    /// How many more `}` than `{` there are.
    fn brace_balance(&mut self) -> isize {
        let count = |kind| self.tokens.iter().filter(|token| token.kind == kind).count() as isize;
        *self.brace_balance.get_or_insert_with(|| count(Kind::RightBrace) - count(Kind::LeftBrace))
    }
}
