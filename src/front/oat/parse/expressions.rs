//! The grammar of Oat's expressions.

use crate::front::lex::token::{Ident, Kind};
use crate::front::oat::Parser;
use crate::front::oat::ast::{Call, Contents, Expr, ExprKind, NewArray, NewStruct, TypeExpr};
use crate::front::parse::parser::Parsed;
use crate::source::Problem;

impl<'t> Parser<'_, 't> {
    pub fn expression(&mut self) -> Parsed<Expr<'t>> {
        self.binary().copied()
    }

    /// `"(" expression ")"`
    pub fn parenthesized(&mut self) -> Parsed<Expr<'t>> {
        self.enclosed(Kind::LeftParen, Kind::RightParen, Self::expression)
    }

    /// `"[" expression "]"`
    fn bracketed(&mut self) -> Parsed<Expr<'t>> {
        self.enclosed(Kind::LeftBracket, Kind::RightBracket, Self::expression)
    }

    /// `operand = ("-" | "!" | "~") operand | primary {suffix}`
    #[inline(always)]
    pub fn operand(&mut self) -> Parsed<&'t Expr<'t>> {
        let first = self.token;
        let kind = match (first.kind, self.peek(1)) {
            (_, Kind::LeftParen | Kind::LeftBracket | Kind::Dot) => return self.nested(Self::compound),
            (Kind::Identifier, _) => ExprKind::Variable(Ident { name: first.name, span: first.span }),
            (Kind::IntLiteral, _) => ExprKind::Integer(first.span),
            _ => return self.nested(Self::compound),
        };
        Ok(self.arena.alloc(Expr { kind, span: self.advance().span }))
    }

    /// `suffix = "[" expression "]" | "." name | "(" [expression {"," expression}] ")"`
    #[inline(never)]
    fn compound(&mut self) -> Parsed<&'t Expr<'t>> {
        let first = self.token.span;
        let mut kind = match self.token.kind {
            Kind::Minus | Kind::Not | Kind::Tilde => ExprKind::Unary(self.advance().kind, self.operand()?),
            _ => self.primary()?,
        };
        loop {
            let base = Expr { kind, span: self.since(first) };
            kind = match self.token.kind {
                Kind::LeftBracket => ExprKind::Index(self.arena.alloc([base, self.bracketed()?])),
                Kind::LeftParen => ExprKind::Call(
                    self.arena.alloc(Call { callee: base, arguments: self.parenthesized_list(Self::expression)? }),
                ),
                Kind::Dot => {
                    self.advance();
                    ExprKind::Field(self.arena.alloc(base), self.ident(Kind::Identifier)?)
                }
                _ => return Ok(self.arena.alloc(base)),
            };
            self.deepen()?;
        }
    }

    /// ```text
    /// primary = name | integer | string | "true" | "false" | reference_type "null" | new
    ///         | ["length"] "(" expression ")"
    /// ```
    fn primary(&mut self) -> Parsed<ExprKind<'t>> {
        Ok(match self.token.kind {
            Kind::Identifier => ExprKind::Variable(self.ident(Kind::Identifier)?),
            Kind::IntLiteral => ExprKind::Integer(self.advance().span),
            Kind::StringLiteral => ExprKind::String(self.advance().span),
            Kind::True | Kind::False => ExprKind::Boolean(self.advance().kind == Kind::True),
            Kind::New => self.construction()?,
            Kind::Length => {
                self.advance();
                ExprKind::Length(self.arena.alloc(self.parenthesized()?))
            }
            Kind::LeftParen if !self.is_at_parenthesized_type() => self.parenthesized()?.kind,
            Kind::LeftParen | Kind::Int | Kind::Bool | Kind::String | Kind::StructName => {
                let ty = self.reference_type()?;
                self.expect(Kind::Null)?;
                ExprKind::Null(self.arena.alloc(ty))
            }
            _ => return Err(self.expected("an expression")),
        })
    }

    /// ```text
    /// new = "new" Name "{" [name "=" expression {";" name "=" expression}] "}"
    ///     | "new" type "[" "]" "{" [expression {"," expression}] "}"
    ///     | "new" type "[" expression "]" ["{" name "->" expression "}"]
    /// ```
    fn construction(&mut self) -> Parsed<ExprKind<'t>> {
        self.advance();
        let ty = self.type_after_new()?;
        if let TypeExpr::Struct(ident) = ty
            && self.eat(Kind::LeftBrace)
        {
            let fields = self.fields(Self::named_value)?;
            return Ok(ExprKind::NewStruct(self.arena.alloc(NewStruct { ident, fields })));
        }
        let contents = if self.peek(1) == Kind::RightBracket {
            self.elements(Self::expression)?
        } else {
            let length = self.bracketed()?;
            if self.is_at(Kind::LeftBrace) && !self.grammar.syntax.has_computed_arrays {
                let problem = Problem::new(self.token.span, "Oat v1 has no initialiser after an array's length");
                return Err(self.fail(problem.help("fill the array in a loop")));
            }
            if self.eat(Kind::LeftBrace) {
                let index = self.ident(Kind::Identifier)?;
                Contents::Computed {
                    length,
                    index,
                    element: self.enclosed(Kind::Arrow, Kind::RightBrace, Self::expression)?,
                }
            } else {
                Contents::Zeros { length }
            }
        };
        Ok(ExprKind::NewArray(self.arena.alloc(NewArray { element: ty, contents })))
    }

    /// `"[" "]" "{" [element {"," element}] "}"`
    pub fn elements(&mut self, element: fn(&mut Self) -> Parsed<Expr<'t>>) -> Parsed<Contents<'t>> {
        self.enclosed(Kind::LeftBracket, Kind::LeftBrace, |parser| parser.expect(Kind::RightBracket))?;
        self.list(Kind::Comma, Kind::RightBrace, element).map(Contents::Listed)
    }

    /// `name "=" expression`
    pub fn named_value(&mut self) -> Parsed<(Ident, Expr<'t>)> {
        let ident = self.ident(Kind::Identifier)?;
        self.expect(Kind::Assign)?;
        Ok((ident, self.expression()?))
    }

    /// `[field {";" field}] "}"`
    pub fn fields<T>(&mut self, field: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<&'t [T]> {
        self.list(Kind::Semicolon, Kind::RightBrace, |parser| {
            let parsed = field(parser)?;
            if (parser.token.kind, parser.peek(1)) == (Kind::Semicolon, Kind::RightBrace) {
                let semicolon = parser.advance().span;
                parser.report(Problem::new(semicolon, "the last field has no `;` after it"));
            }
            Ok(parsed)
        })
    }
}
