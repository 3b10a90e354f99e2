//! The grammar of Oat's statements.

use super::Parser;
use super::ast::{Arm, Binding, Block, Expr, ExprKind, Loop, Statement, StatementKind};
use crate::front::parser::Parsed;
use crate::front::token::{Ident, Kind};
use crate::source::Problem;

impl<'t> Parser<'_, 't> {
    /// `block = "{" {statement} "}"`
    pub fn block(&mut self) -> Parsed<Block<'t>> {
        let mut statements = self.vec();
        let span = self.braced(|parser| {
            let start = parser.token.span;
            statements
                .push(parser.recovering(Self::statement).unwrap_or(Statement { kind: StatementKind::Skipped, start }));
        })?;
        Ok(Block { statements: statements.into_bump_slice(), span })
    }

    /// `statement = if | while | for | (declaration | "return" [expression] | place "=" expression | call) ";"`
    fn statement(&mut self) -> Parsed<Statement<'t>> {
        let start = self.token.span;
        let kind = match self.token.kind {
            Kind::If | Kind::IfNonNull => return Ok(Statement { kind: self.if_statement()?, start }),
            Kind::While | Kind::For => return Ok(Statement { kind: self.loop_statement()?, start }),
            Kind::Var => self.declaration().map(|(ident, value)| StatementKind::Declare(ident, value))?,
            Kind::Return => {
                self.advance();
                StatementKind::Return(self.expression_unless(Kind::Semicolon)?)
            }
            Kind::Int | Kind::Bool | Kind::String | Kind::StructName if self.peek(1) == Kind::Identifier => {
                return Err(
                    self.fail(self.expectation("a statement").help("a variable is declared as `var name = value;`"))
                );
            }
            _ => self.assignment_or_call()?,
        };
        self.semicolon().map(|()| Statement { kind, start })
    }

    fn expression_unless(&mut self, end: Kind) -> Parsed<Option<Expr<'t>>> {
        if self.is_at(end) { Ok(None) } else { self.expression().map(Some) }
    }

    /// `declaration = "var" name "=" expression`
    fn declaration(&mut self) -> Parsed<(Ident, Expr<'t>)> {
        self.expect(Kind::Var)?;
        self.named_value()
    }

    fn assignment_or_call(&mut self) -> Parsed<StatementKind<'t>> {
        let first = self.expression()?;
        let is_bare = !self.text[first.span.range()].ends_with(')');
        match (first.kind, self.is_at(Kind::Assign)) {
            (ExprKind::Call(call), false) if call.callee.span.start == first.span.start => {
                return Ok(StatementKind::Call(call));
            }
            (_, false) => return Err(self.expected("`=` or a call")),
            (ExprKind::Variable(ident), _) if is_bare => self.note_assignment(ident.name),
            (ExprKind::Index(_) | ExprKind::Field(..), _) if is_bare => {}
            _ => {
                return Err(
                    self.fail(Problem::new(first.span, "only a variable, an element or a field can be assigned"))
                );
            }
        }
        self.advance();
        Ok(StatementKind::Assign(first, self.expression()?))
    }

    /// `if = arm {"else" arm} ["else" block]`
    fn if_statement(&mut self) -> Parsed<StatementKind<'t>> {
        let mut arms = self.vec();
        let otherwise = loop {
            arms.push(self.arm()?);
            if !self.eat(Kind::Else) {
                break None;
            }
            if !matches!(self.token.kind, Kind::If | Kind::IfNonNull) {
                break Some(self.block()?);
            }
        };
        Ok(StatementKind::If(arms.into_bump_slice(), otherwise))
    }

    /// `arm = "if" "(" expression ")" block | "if?" "(" reference_type name "=" expression ")" block`
    fn arm(&mut self) -> Parsed<Arm<'t>> {
        if self.advance().kind == Kind::If {
            return Ok(Arm { binding: None, tested: self.parenthesized()?, body: self.block()? });
        }
        let (ty, (ident, tested)) = self.enclosed(Kind::LeftParen, Kind::RightParen, |parser| {
            Ok((parser.reference_type()?, parser.named_value()?))
        })?;
        Ok(Arm { binding: Some(Binding { ty, ident }), tested, body: self.block()? })
    }

    /// ```text
    /// while = "while" "(" expression ")" block
    /// for = "for" "(" [declaration {"," declaration}] ";" [expression] ";" [statement] ")" block
    /// ```
    fn loop_statement(&mut self) -> Parsed<StatementKind<'t>> {
        let is_for = self.advance().kind == Kind::For;
        self.expect(Kind::LeftParen)?;
        let (variables, condition) = if is_for {
            let header =
                (self.list(Kind::Comma, Kind::Semicolon, Self::declaration)?, self.expression_unless(Kind::Semicolon)?);
            self.expect(Kind::Semicolon).map(|_| header)?
        } else {
            (&[][..], Some(self.expression()?))
        };
        let ((step, body), assigned) = self.watching(|parser| {
            let step =
                if is_for && !parser.is_at(Kind::RightParen) { Some(parser.nested(Self::statement)?) } else { None };
            parser.expect(Kind::RightParen)?;
            Ok((step, parser.block()?))
        })?;
        Ok(StatementKind::Loop(self.arena.alloc(Loop { is_for, variables, condition, step, body, assigned })))
    }
}
