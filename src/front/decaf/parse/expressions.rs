//! The grammar of Decaf expressions.

use crate::front::decaf::Parser;
use crate::front::decaf::ast::{Call, Expr, ExprKind, Type};
use crate::front::lex::token::{Ident, Kind};
use crate::front::parse::parser::Parsed;
use crate::source::Span;

impl<'t> Parser<'_, 't> {
    /// `expression = binary ["?" expression ":" expression]`
    pub fn expression(&mut self) -> Parsed<&'t Expr<'t>> {
        let condition = self.binary()?;
        if self.eat(Kind::Question) { self.alternatives(condition) } else { Ok(condition) }
    }

    #[cold]
    fn alternatives(&mut self, condition: &'t Expr<'t>) -> Parsed<&'t Expr<'t>> {
        self.nested(|parser| {
            let if_true = parser.expression()?;
            parser.expect(Kind::Colon)?;
            let if_false = parser.expression()?;
            let kind = ExprKind::Conditional([condition, if_true, if_false]);
            Ok(parser.node(kind, condition.span.to(if_false.span)))
        })
    }

    /// `"(" expression ")"`
    pub fn parenthesized(&mut self) -> Parsed<&'t Expr<'t>> {
        self.enclosed(Kind::LeftParen, Kind::RightParen, Self::expression)
    }

    /// `index = "[" expression "]"`
    pub fn index(&mut self) -> Parsed<&'t Expr<'t>> {
        self.enclosed(Kind::LeftBracket, Kind::RightBracket, Self::expression)
    }

    /// `operand = name | number | compound`
    #[inline(always)]
    pub fn operand(&mut self) -> Parsed<&'t Expr<'t>> {
        let first = self.token;
        match first.kind {
            Kind::Identifier if !matches!(self.peek(1), Kind::LeftParen | Kind::LeftBracket) => {
                self.advance();
                Ok(self.node(ExprKind::Variable(Ident { name: first.name, span: first.span }), first.span))
            }
            Kind::IntLiteral | Kind::LongLiteral => {
                let number = self.number(false);
                Ok(self.node(number, first.span))
            }
            _ => self.nested(Self::compound),
        }
    }

    #[inline(always)]
    pub fn node(&self, kind: ExprKind<'t>, span: Span) -> &'t Expr<'t> {
        self.arena.alloc(Expr { kind, span })
    }

    #[inline]
    fn number(&mut self, is_negative: bool) -> ExprKind<'t> {
        let token = self.advance();
        let ty = if token.kind == Kind::LongLiteral { Type::Long } else { Type::Int };
        ExprKind::Number { digits: token.span, ty, is_negative }
    }

    /// ```text
    /// compound = name index | call | character | "true" | "false" | "(" expression ")" | ("-" | "!") operand
    ///          | ("int" | "long") "(" expression ")" | "len" "(" name ")"
    /// ```
    #[inline(never)]
    fn compound(&mut self) -> Parsed<&'t Expr<'t>> {
        let first = self.token;
        let kind = match first.kind {
            Kind::LeftParen => self.parenthesized()?.kind,
            Kind::Identifier if self.peek(1) == Kind::LeftParen => ExprKind::Call(self.call()?),
            Kind::Identifier => ExprKind::Element(self.ident(Kind::Identifier)?, self.index()?),
            Kind::CharLiteral => ExprKind::Character(self.advance().span),
            Kind::True | Kind::False => ExprKind::Boolean(self.advance().kind == Kind::True),
            Kind::Minus | Kind::Not => match (self.advance().kind, self.token.kind) {
                (Kind::Minus, Kind::IntLiteral | Kind::LongLiteral) => self.number(true),
                (Kind::Minus, _) => ExprKind::Negate(self.operand()?),
                _ => ExprKind::Not(self.operand()?),
            },
            Kind::Int | Kind::Long if self.grammar.rules.has_long => {
                let ty = if self.advance().kind == Kind::Int { Type::Int } else { Type::Long };
                ExprKind::Cast(ty, self.parenthesized()?)
            }
            Kind::Len => {
                self.advance();
                ExprKind::Length(
                    self.enclosed(Kind::LeftParen, Kind::RightParen, |parser| parser.ident(Kind::Identifier))?,
                )
            }
            Kind::StringLiteral => {
                let help = "a string can only be a whole argument of an external function";
                return Err(self.fail(self.expectation("an expression").help(help)));
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.node(kind, self.since(first.span)))
    }

    /// `call = name "(" [argument {"," argument}] ")"`, where `argument = expression | string`
    pub fn call(&mut self) -> Parsed<&'t Call<'t>> {
        let callee = self.ident(Kind::Identifier)?;
        let arguments = self.parenthesized_list(|parser| match parser.token.kind {
            Kind::StringLiteral => {
                let span = parser.advance().span;
                Ok(parser.node(ExprKind::String, span))
            }
            _ => parser.expression(),
        })?;
        Ok(self.arena.alloc(Call { callee, arguments }))
    }
}
