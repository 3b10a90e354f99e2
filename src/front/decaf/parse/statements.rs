//! The grammar of Decaf statements.

use crate::front::decaf::Parser;
use crate::front::decaf::ast::{Assignment, Block, Expr, ExprKind, If, Location, Loop, Return, Statement};
use crate::front::lex::token::{Ident, Kind, Token};
use crate::front::parse::parser::{Assigned, Parsed, STATEMENTS_EXPECTED, Stop};
use crate::source::Problem;

struct LoopHeader<'t> {
    start: &'t [Assignment<'t>],
    condition: &'t Expr<'t>,
    step: &'t [Assignment<'t>],
    assigned: Option<Assigned>,
}

impl<'t> Parser<'_, 't> {
    /// `block = "{" {variables} {statement} "}"`
    pub fn block(&mut self) -> Parsed<&'t Block<'t>> {
        let (mut variables, mut statements) = (self.vec(), self.vec_for(STATEMENTS_EXPECTED));
        let mut first_statement = None;
        let span = self.braced(|parser| {
            let (syntax, start) = (&parser.grammar.syntax, parser.token);
            if parser.is_at_usual_statement() || !(syntax.is_at_variables)(parser) {
                if let Some(statement) = parser.recovering(Self::statement) {
                    statements.push(statement);
                    first_statement.get_or_insert(start);
                }
                return;
            }
            if let Some(statement) = first_statement {
                let problem = Problem::new(start.span, "a declaration cannot follow a statement");
                parser.report(
                    problem
                        .related(statement.span, "the block's first statement")
                        .help("move it to the top of the block"),
                );
            }
            variables.reserve(STATEMENTS_EXPECTED);
            parser.recovering(|parser| (syntax.variables)(parser, &mut variables));
        })?;
        Ok(self.arena.alloc(Block {
            variables: variables.into_bump_slice(),
            statements: statements.into_bump_slice(),
            span,
        }))
    }

    /// If so, a dialect need not be asked whether a declaration is next.
    #[inline(always)]
    pub fn is_at_usual_statement(&self) -> bool {
        matches!(self.token.kind, Kind::Identifier | Kind::If | Kind::For | Kind::While | Kind::Return)
    }

    /// `statement = if | loop | block | (assignment | call | "return" result | "break" | "continue") ";"`
    fn statement(&mut self) -> Parsed<Statement<'t>> {
        let syntax = &self.grammar.syntax;
        let statement = match self.token.kind {
            Kind::Identifier if self.peek(1) == Kind::LeftParen => Statement::Call(self.call()?),
            Kind::Identifier => Statement::Assign(self.assignment()?),
            Kind::Return => Statement::Return(
                self.arena.alloc(Return { keyword: self.advance().span, value: (syntax.result)(self)? }),
            ),
            Kind::Break => Statement::Break(self.arena.alloc(self.advance().span)),
            Kind::Continue => Statement::Continue(self.arena.alloc(self.advance().span)),
            Kind::If => return self.if_statement(),
            Kind::While | Kind::For => return self.loop_statement(),
            Kind::LeftBrace if syntax.has_block_statements => return self.block().map(Statement::Block),
            kind => {
                let help = match kind {
                    Kind::LeftBrace => Some("a block can only be the body of a method, an `if` or a loop"),
                    Kind::Semicolon => Some("there is no empty statement: delete the `;`"),
                    Kind::Increment | Kind::Decrement => Some("`++` and `--` follow their variable"),
                    _ => None,
                };
                return Err(self.fail(self.expectation("a statement").maybe_help(help)));
            }
        };
        self.semicolon().map(|()| statement)
    }

    /// `assignment = name [index] (assignment_operator expression | "++" | "--")`
    pub fn assignment(&mut self) -> Parsed<&'t Assignment<'t>> {
        let ident = self.ident(Kind::Identifier)?;
        let index = if self.is_at(Kind::LeftBracket) { Some(self.index()?) } else { None };
        if index.is_none() {
            self.note_assignment(ident.name);
        }
        if !(Kind::Assign..=Kind::Decrement).contains(&self.token.kind) {
            return Err(self.no_assignment(ident));
        }
        let Token { kind: operator, span: operator_span, .. } = self.advance();
        let value = if operator < Kind::Increment { Some(self.expression()?) } else { None };
        Ok(self.arena.alloc(Assignment { location: Location { ident, index }, operator, operator_span, value }))
    }

    #[cold]
    fn no_assignment(&mut self, ident: Ident) -> Stop {
        let help = match self.token.kind {
            Kind::Identifier => Some(format!("`{}` is not a type", &self.text[ident.span.range()])),
            Kind::Equal => Some("an assignment is written `=`".to_owned()),
            _ => None,
        };
        self.fail(self.expectation("an assignment or a call").maybe_help(help))
    }

    /// `if = "if" "(" expression ")" block ["else" block]`
    fn if_statement(&mut self) -> Parsed<Statement<'t>> {
        let condition = self.header(|parser| parser.expect(Kind::If).and_then(|_| parser.parenthesized()))?;
        let (condition, then) = (condition.unwrap_or_else(|| self.skipped_condition()), self.block()?);
        let otherwise = if self.eat(Kind::Else) { Some(self.else_block()?) } else { None };
        Ok(Statement::If(self.arena.alloc(If { condition, then, otherwise })))
    }

    /// Stands for a condition that has a syntax error.
    fn skipped_condition(&self) -> &'t Expr<'t> {
        self.node(ExprKind::Boolean(true), self.token.span)
    }

    fn else_block(&mut self) -> Parsed<&'t Block<'t>> {
        if !self.is_at(Kind::If) {
            return self.block();
        }
        let start = self.token.span;
        self.report(Problem::new(start, "Decaf has no `else if`").help("write `else { if (...) { ... } }`"));
        let statements = std::slice::from_ref(self.arena.alloc(self.nested(Self::if_statement)?));
        Ok(self.arena.alloc(Block { variables: &[], statements, span: self.since(start) }))
    }

    /// `loop = loop_header block`
    fn loop_statement(&mut self) -> Parsed<Statement<'t>> {
        let header = self.header(Self::loop_header)?;
        let LoopHeader { start, condition, step, assigned: in_step } = header.unwrap_or_else(|| LoopHeader {
            start: &[],
            condition: self.skipped_condition(),
            step: &[],
            assigned: None,
        });
        let (body, in_body) = self.watching(Self::block)?;
        Ok(Statement::Loop(self.arena.alloc(Loop { start, condition, step, body, assigned: in_body.after(in_step) })))
    }

    /// `loop_header = "while" "(" expression ")" | "for" "(" start ";" expression ";" step ")"`
    fn loop_header(&mut self) -> Parsed<LoopHeader<'t>> {
        let (syntax, is_for) = (&self.grammar.syntax, self.advance().kind == Kind::For);
        self.expect(Kind::LeftParen)?;
        let (start, condition) = match is_for {
            true => ((syntax.for_start)(self)?, self.enclosed(Kind::Semicolon, Kind::Semicolon, Self::expression)?),
            false => (&[][..], self.expression()?),
        };
        let (step, assigned) = self.watching(|parser| if is_for { (syntax.for_step)(parser) } else { Ok(&[]) })?;
        self.expect(Kind::RightParen)?;
        Ok(LoopHeader { start, condition, step, assigned: Some(assigned) })
    }
}
