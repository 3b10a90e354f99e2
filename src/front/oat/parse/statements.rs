//! The grammar of Oat's statements.

use crate::front::lex::token::{Ident, Kind};
use crate::front::oat::Parser;
use crate::front::oat::ast::{Arm, Binding, Block, Expr, ExprKind, Loop, Statement, StatementKind};
use crate::front::parse::parser::{Assigned, Parsed, STATEMENTS_EXPECTED};
use crate::source::Problem;

#[derive(Default)]
struct LoopHeader<'t> {
    is_for: bool,
    variables: &'t [(Ident, Expr<'t>)],
    condition: Option<Expr<'t>>,
    step: Option<Statement<'t>>,
    assigned: Option<Assigned>,
}

impl<'t> Parser<'_, 't> {
    /// `block = "{" {statement} "}"`
    pub fn block(&mut self) -> Parsed<Block<'t>> {
        let mut statements = self.vec_for(STATEMENTS_EXPECTED);
        let span = self.braced(|parser| {
            let start = parser.token.span;
            statements.push(
                parser
                    .recovering(|parser| parser.statement(false))
                    .unwrap_or(Statement { kind: StatementKind::Skipped, start }),
            );
        })?;
        Ok(Block { statements: statements.into_bump_slice(), span })
    }

    /// `statement = if | loop | (declaration | "return" [expression] | place "=" expression | call) ";"`
    fn statement(&mut self, is_step: bool) -> Parsed<Statement<'t>> {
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
                return Err(self.expected("a statement"));
            }
            _ => self.assignment_or_call()?,
        };
        if !is_step || !self.is_at(Kind::RightParen) {
            self.semicolon()?;
        } else if self.grammar.syntax.requires_step_semicolon {
            self.fail(self.expectation("`;`").help("the step of a `for` is a statement, and ends with its own `;`"));
        }
        Ok(Statement { kind, start })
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
        let written = &self.text[first.span.range()];
        let is_bare = !written.ends_with(')');
        match (first.kind, self.is_at(Kind::Assign)) {
            (ExprKind::Call(call), false) if call.callee.span.start == first.span.start => {
                return Ok(StatementKind::Call(call));
            }
            (_, false) if matches!(written, "break" | "continue") => {
                let problem = Problem::new(first.span, format!("Oat has no `{written}`"));
                return Err(self.fail(problem.help("put the test in the loop's condition, or `return`")));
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

    /// `arm = arm_header block`
    fn arm(&mut self) -> Parsed<Arm<'t>> {
        let skipped = Expr { kind: ExprKind::Boolean(true), span: self.token.span };
        let (binding, tested) = self.header(Self::arm_header)?.unwrap_or((None, skipped));
        Ok(Arm { binding, tested, body: self.block()? })
    }

    /// `arm_header = "if" "(" expression ")" | "if?" "(" reference_type name "=" expression ")"`
    fn arm_header(&mut self) -> Parsed<(Option<Binding<'t>>, Expr<'t>)> {
        if self.advance().kind == Kind::If {
            return Ok((None, self.parenthesized()?));
        }
        let (ty, (ident, tested)) = self.enclosed(Kind::LeftParen, Kind::RightParen, |parser| {
            Ok((parser.reference_type()?, parser.named_value()?))
        })?;
        Ok((Some(Binding { ty, ident }), tested))
    }

    /// `loop = loop_header block`
    fn loop_statement(&mut self) -> Parsed<StatementKind<'t>> {
        let LoopHeader { is_for, variables, condition, step, assigned: in_step } =
            self.header(Self::loop_header)?.unwrap_or_default();
        let (body, in_body) = self.watching(Self::block)?;
        let assigned = in_body.after(in_step);
        Ok(StatementKind::Loop(self.arena.alloc(Loop { is_for, variables, condition, step, body, assigned })))
    }

    /// ```text
    /// loop_header = "while" "(" expression ")"
    ///             | "for" "(" [declaration {"," declaration}] ";" [expression] ";" [statement] ")"
    /// ```
    fn loop_header(&mut self) -> Parsed<LoopHeader<'t>> {
        let is_for = self.advance().kind == Kind::For;
        self.expect(Kind::LeftParen)?;
        let (variables, condition) = if is_for {
            let header =
                (self.list(Kind::Comma, Kind::Semicolon, Self::declaration)?, self.expression_unless(Kind::Semicolon)?);
            self.expect(Kind::Semicolon).map(|_| header)?
        } else {
            (&[][..], Some(self.expression()?))
        };
        let has_step = is_for && !self.is_at(Kind::RightParen);
        let (step, assigned) =
            self.watching(|parser| has_step.then(|| parser.nested(|parser| parser.statement(true))).transpose())?;
        self.expect(Kind::RightParen)?;
        Ok(LoopHeader { is_for, variables, condition, step, assigned: Some(assigned) })
    }
}
