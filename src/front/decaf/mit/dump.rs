//! The syntax tree of MIT Decaf as text.

use crate::front::decaf::ast::{Assignment, Block, Call, Declaration, Expr, ExprKind, Location, Program, Statement};
use crate::front::parse::dump::Tree;
use crate::front::parse::parser::Body;

pub fn dump(text: &str, program: &Program) -> String {
    Tree::write(text, "program", |tree| {
        program.imports.iter().for_each(|import| tree.line("import", |tree| tree.quote(import.ident.span)));
        program.fields.iter().for_each(|field| declaration(tree, "field", field));
        for method in program.methods {
            tree.line("method", |tree| {
                tree.atom(method.result.name());
                tree.quote(method.ident.span);
                method.parameters.iter().for_each(|parameter| {
                    declaration(tree, "parameter", &Declaration::scalar(parameter.ident, parameter.ty))
                });
                if let Body::Parsed { block: body, .. } = &method.body {
                    block(tree, body);
                }
            });
        }
    })
}

fn declaration(tree: &mut Tree, head: &str, declaration: &Declaration) {
    tree.line(head, |tree| {
        tree.atom(declaration.ty.name());
        tree.quote(declaration.ident.span);
        declaration.length.into_iter().for_each(|length| tree.quote(length));
    });
}

fn block(tree: &mut Tree, block: &Block) {
    tree.line("block", |tree| {
        block.variables.iter().for_each(|variable| declaration(tree, "local", variable));
        block.statements.iter().for_each(|each| statement(tree, each));
    });
}

fn statement(tree: &mut Tree, statement: &Statement) {
    match statement {
        Statement::Assign(each) => tree.line(each.operator.spelling(), |tree| assignment(tree, each)),
        Statement::Call(each) => tree.line("call", |tree| call(tree, each)),
        Statement::If(conditional) => tree.line("if", |tree| {
            expression(tree, conditional.condition);
            std::iter::once(conditional.then).chain(conditional.otherwise).for_each(|arm| block(tree, arm));
        }),
        Statement::Loop(repetition) => tree.line(if repetition.start.is_empty() { "while" } else { "for" }, |tree| {
            let header =
                |tree: &mut Tree, each: &Assignment| tree.node(each.operator.spelling(), |tree| assignment(tree, each));
            repetition.start.iter().for_each(|start| header(tree, start));
            expression(tree, repetition.condition);
            repetition.step.iter().for_each(|step| header(tree, step));
            block(tree, repetition.body);
        }),
        Statement::Return(exit) => tree.line("return", |tree| expressions(tree, exit.value.as_slice())),
        Statement::Break(_) => tree.line("break", |_| {}),
        Statement::Continue(_) => tree.line("continue", |_| {}),
        Statement::Block(inner) => block(tree, inner),
    }
}

fn assignment(tree: &mut Tree, assignment: &Assignment) {
    location(tree, assignment.location);
    expressions(tree, assignment.value.as_slice());
}

fn location(tree: &mut Tree, Location { ident, index }: Location) {
    match index {
        Some(index) => tree.node("index", |tree| {
            tree.quote(ident.span);
            expression(tree, index);
        }),
        None => tree.quote(ident.span),
    }
}

fn call(tree: &mut Tree, call: &Call) {
    tree.quote(call.callee.span);
    expressions(tree, call.arguments);
}

fn expressions(tree: &mut Tree, all: &[&Expr]) {
    all.iter().for_each(|each| expression(tree, each));
}

fn expression(tree: &mut Tree, expr: &Expr) {
    match expr.kind {
        ExprKind::Number { digits, is_negative: true, .. } => tree.node("-", |tree| tree.quote(digits)),
        ExprKind::Number { digits: span, .. } | ExprKind::Character(span) => tree.quote(span),
        ExprKind::Boolean(truth) => tree.atom(truth),
        ExprKind::String => tree.quote(expr.span),
        ExprKind::Variable(ident) => tree.quote(ident.span),
        ExprKind::Element(ident, index) => location(tree, Location { ident, index: Some(index) }),
        ExprKind::Call(each) => tree.node("call", |tree| call(tree, each)),
        ExprKind::Length(ident) => tree.node("len", |tree| tree.quote(ident.span)),
        ExprKind::Cast(ty, operand) => tree.node(ty.name(), |tree| expression(tree, operand)),
        ExprKind::Negate(operand) => tree.node("-", |tree| expression(tree, operand)),
        ExprKind::Not(operand) => tree.node("!", |tree| expression(tree, operand)),
        ExprKind::Chain(first, links) => tree.chain(first, links, expression),
        ExprKind::Conditional(parts) => tree.node("?:", |tree| expressions(tree, &parts)),
    }
}
