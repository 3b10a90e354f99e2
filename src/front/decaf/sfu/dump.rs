//! The course's formats for tokens and syntax trees.

use std::fmt::{Display, Write};

use crate::front::decaf::ast::{
    Assignment, Block, Call, Declaration, Expr, ExprKind, Import, Method, Parameter, Program, Return, Statement, Type,
};
use crate::front::lex::literal;
use crate::front::lex::token::{Kind, Token};
use crate::front::parse::parser::Body;
use crate::source::Span;

/// The course's names of an operator: as a token, and in the tree.
fn operator_names(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Plus => ("PLUS", "Plus"),
        Kind::Minus => ("MINUS", "Minus"),
        Kind::Star => ("MULT", "Mult"),
        Kind::Slash => ("DIV", "Div"),
        Kind::Percent => ("MOD", "Mod"),
        Kind::ShiftLeft => ("LEFTSHIFT", "Leftshift"),
        Kind::ShiftRight => ("RIGHTSHIFT", "Rightshift"),
        Kind::Less => ("LT", "Lt"),
        Kind::LessEqual => ("LEQ", "Leq"),
        Kind::Greater => ("GT", "Gt"),
        Kind::GreaterEqual => ("GEQ", "Geq"),
        Kind::Equal => ("EQ", "Eq"),
        Kind::NotEqual => ("NEQ", "Neq"),
        Kind::AndThen => ("AND", "And"),
        _ => ("OR", "Or"),
    }
}

fn token_name(kind: Kind) -> String {
    let name = match kind {
        Kind::Identifier => "ID",
        Kind::IntLiteral => "INTCONSTANT",
        Kind::CharLiteral => "CHARCONSTANT",
        Kind::StringLiteral => "STRINGCONSTANT",
        Kind::Int => "INTTYPE",
        Kind::Bool => "BOOLTYPE",
        Kind::String => "STRINGTYPE",
        Kind::LeftParen => "LPAREN",
        Kind::RightParen => "RPAREN",
        Kind::LeftBracket => "LSB",
        Kind::RightBracket => "RSB",
        Kind::LeftBrace => "LCB",
        Kind::RightBrace => "RCB",
        Kind::Comma => "COMMA",
        Kind::Semicolon => "SEMICOLON",
        Kind::Dot => "DOT",
        Kind::Not => "NOT",
        Kind::Assign => "ASSIGN",
        keyword if keyword.is_keyword() => keyword.spelling(),
        operator => operator_names(operator).0,
    };
    name.to_ascii_uppercase()
}

pub fn dump_tokens(text: &str, tokens: &[Token]) -> String {
    let (mut dump, mut end) = (String::new(), 0);
    for token in tokens {
        dump_gap(&text[end..token.span.start as usize], &mut dump);
        _ = writeln!(dump, "T_{} {}", token_name(token.kind), text[token.span.range()].replace('\n', "\\n"));
        end = token.span.end as usize;
    }
    dump_gap(&text[end..], &mut dump);
    dump
}

/// The white space and comments between two tokens, which the course counts as tokens too.
fn dump_gap(mut gap: &str, dump: &mut String) {
    while !gap.is_empty() {
        let (name, length) = match gap.find("//") {
            Some(0) => ("COMMENT", gap.find('\n').map_or(gap.len(), |newline| newline + 1)),
            comment => ("WHITESPACE", comment.unwrap_or(gap.len())),
        };
        _ = writeln!(dump, "T_{name} {}", gap[..length].replace('\n', "\\n"));
        gap = &gap[length..];
    }
}

pub fn dump_tree(text: &str, program: &Program) -> String {
    let mut printer = Printer { text, dump: String::new() };
    printer.node("Program", |printer| {
        printer.list(program.imports, Printer::import);
        printer.node("Package", |printer| {
            printer.quote(program.package.map_or(Span::default(), |name| name.span));
            printer.list(program.fields, Printer::field);
            printer.list(program.methods, Printer::method);
        });
    });
    printer.dump + "\n"
}

struct Printer<'s> {
    text: &'s str,
    dump: String,
}

impl Printer<'_> {
    fn atom(&mut self, text: impl Display) {
        let separator = if self.dump.is_empty() || self.dump.ends_with('(') { "" } else { "," };
        _ = write!(self.dump, "{separator}{text}");
    }

    fn quote(&mut self, span: Span) {
        self.atom(&self.text[span.range()]);
    }

    fn node(&mut self, head: &str, children: impl FnOnce(&mut Self)) {
        self.atom(format_args!("{head}("));
        children(self);
        self.dump.push(')');
    }

    /// A node whose first child is a name.
    fn named(&mut self, head: &str, name: Span, others: impl FnOnce(&mut Self)) {
        self.node(head, |printer| {
            printer.quote(name);
            others(printer);
        });
    }

    fn list<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T)) {
        if items.is_empty() {
            self.atom("None");
        }
        items.iter().for_each(|each| item(self, each));
    }

    fn ty(&mut self, ty: Type) {
        self.atom(format_args!("{ty:?}Type"));
    }

    fn number(&mut self, head: &str, digits: Span) {
        self.node(head, |printer| match literal::integer(&printer.text.as_bytes()[digits.range()]) {
            Some(value) => printer.atom(value),
            None => printer.quote(digits),
        });
    }

    fn import(&mut self, import: &Import) {
        self.named("ExternFunction", import.ident.span, |printer| {
            printer.ty(import.result);
            let parameters = import.parameters.unwrap_or_default();
            printer.list(parameters, |printer, &(ty, _)| printer.node("VarDef", |printer| printer.ty(ty)));
        });
    }

    fn field(&mut self, field: &Declaration) {
        self.named(
            if field.initial.is_some() { "AssignGlobalVar" } else { "FieldDecl" },
            field.ident.span,
            |printer| {
                printer.ty(field.ty);
                match (field.initial, field.length) {
                    (Some(initial), _) => printer.expression(initial),
                    (_, Some(digits)) => printer.number("Array", digits),
                    _ => printer.atom("Scalar"),
                }
            },
        );
    }

    fn variable(&mut self, variable: &Declaration) {
        self.named("VarDef", variable.ident.span, |printer| printer.ty(variable.ty));
    }

    fn method(&mut self, method: &Method) {
        self.named("Method", method.ident.span, |printer| {
            printer.ty(method.result);
            printer.list(method.parameters, |printer, &Parameter { ident, ty }| {
                printer.variable(&Declaration::scalar(ident, ty))
            });
            if let Body::Parsed { block, .. } = &method.body {
                printer.block_named("MethodBlock", block);
            }
        });
    }

    fn block(&mut self, block: &Block) {
        self.block_named("Block", block);
    }

    fn block_named(&mut self, head: &str, block: &Block) {
        self.node(head, |printer| {
            printer.list(block.variables, Self::variable);
            printer.list(block.statements, Self::statement);
        });
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(assignment) => self.assignment(assignment),
            Statement::Call(call) => self.call(call),
            Statement::If(conditional) => self.node("IfStmt", |printer| {
                printer.expression(conditional.condition);
                printer.block(conditional.then);
                printer.list(conditional.otherwise.as_slice(), |printer, block| printer.block(block));
            }),
            Statement::Loop(repetition) => {
                self.node(if repetition.start.is_empty() { "WhileStmt" } else { "ForStmt" }, |printer| {
                    repetition.start.iter().for_each(|start| printer.assignment(start));
                    printer.expression(repetition.condition);
                    repetition.step.iter().for_each(|step| printer.assignment(step));
                    printer.block(repetition.body);
                })
            }
            Statement::Return(Return { value, .. }) => self.node("ReturnStmt", |printer| {
                printer.list(value.as_slice(), |printer, value| printer.expression(value))
            }),
            Statement::Break(_) => self.atom("BreakStmt"),
            Statement::Continue(_) => self.atom("ContinueStmt"),
            Statement::Block(block) => self.block(block),
        }
    }

    fn assignment(&mut self, Assignment { location, value, .. }: &Assignment) {
        self.named(
            if location.index.is_some() { "AssignArrayLoc" } else { "AssignVar" },
            location.ident.span,
            |printer| {
                location.index.into_iter().chain(*value).for_each(|part| printer.expression(part));
            },
        );
    }

    fn call(&mut self, call: &Call) {
        self.named("MethodCall", call.callee.span, |printer| {
            printer.list(call.arguments, |printer, argument| printer.expression(argument))
        });
    }

    fn unary(&mut self, operator: &str, operand: impl FnOnce(&mut Self)) {
        self.node("UnaryExpr", |printer| {
            printer.atom(operator);
            operand(printer);
        });
    }

    fn expression(&mut self, expr: &Expr) {
        match expr.kind {
            ExprKind::Number { digits, is_negative: true, .. } => {
                self.unary("UnaryMinus", |printer| printer.number("NumberExpr", digits))
            }
            ExprKind::Number { digits, .. } => self.number("NumberExpr", digits),
            ExprKind::Character(span) => {
                self.node("NumberExpr", |printer| {
                    literal::bytes(&printer.text[span.range()]).into_iter().for_each(|byte| printer.atom(byte))
                });
            }
            ExprKind::Boolean(truth) => {
                self.node("BoolExpr", |printer| printer.atom(if truth { "True" } else { "False" }))
            }
            ExprKind::String => self.named("StringConstant", expr.span, |_| {}),
            ExprKind::Variable(ident) => self.named("VariableExpr", ident.span, |_| {}),
            ExprKind::Element(ident, index) => {
                self.named("ArrayLocExpr", ident.span, |printer| printer.expression(index))
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Negate(operand) => self.unary("UnaryMinus", |printer| printer.expression(operand)),
            ExprKind::Not(operand) => self.unary("Not", |printer| printer.expression(operand)),
            ExprKind::Chain(first, links) => {
                links
                    .iter()
                    .rev()
                    .for_each(|link| self.atom(format_args!("BinaryExpr({}", operator_names(link.operator).1)));
                self.expression(first);
                for link in links {
                    self.expression(link.operand);
                    self.dump.push(')');
                }
            }
            ExprKind::Length(_) | ExprKind::Cast(..) | ExprKind::Conditional(_) => {
                unreachable!("SFU Decaf has no tokens for these")
            }
        }
    }
}
