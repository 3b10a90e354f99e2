//! The syntax tree of Oat as text.

use super::ast::{Binding, Block, Call, Contents, Expr, ExprKind, Item, Loop, Statement, StatementKind, TypeExpr};
use crate::front::lex::token::Ident;
use crate::front::parse::dump::Tree;
use crate::front::parse::parser::Body;

pub fn dump(text: &str, items: &[Item]) -> String {
    Tree::write(text, "program", |tree| items.iter().for_each(|each| item(tree, each)))
}

fn item(tree: &mut Tree, item: &Item) {
    match item {
        Item::Global(ident, value) => tree.line("global", |tree| named(tree, *ident, value)),
        Item::Struct(ident, fields) => tree.line("struct", |tree| {
            tree.quote(ident.span);
            fields.iter().for_each(|field| tree.line("field", |tree| binding(tree, field)));
        }),
        Item::Function(function) => tree.line("function", |tree| {
            binding(tree, &Binding { ty: function.result, ident: function.ident });
            function.parameters.iter().for_each(|parameter| tree.line("parameter", |tree| binding(tree, parameter)));
            if let Body::Parsed { block: body, .. } = &function.body {
                block(tree, body);
            }
        }),
    }
}

fn binding(tree: &mut Tree, binding: &Binding) {
    type_expr(tree, &binding.ty);
    tree.quote(binding.ident.span);
}

fn named(tree: &mut Tree, ident: Ident, value: &Expr) {
    tree.quote(ident.span);
    expression(tree, value);
}

fn type_expr(tree: &mut Tree, ty: &TypeExpr) {
    match *ty {
        TypeExpr::Int => tree.atom("int"),
        TypeExpr::Bool => tree.atom("bool"),
        TypeExpr::Void => tree.atom("void"),
        TypeExpr::Unknown => {}
        TypeExpr::String => tree.atom("string"),
        TypeExpr::Struct(ident) => tree.quote(ident.span),
        TypeExpr::Array(element) => tree.node("array", |tree| type_expr(tree, element)),
        TypeExpr::Nullable(reference) => tree.node("nullable", |tree| type_expr(tree, reference)),
        TypeExpr::Function(parameters, result) => {
            tree.node("->", |tree| parameters.iter().chain([result]).for_each(|part| type_expr(tree, part)));
        }
    }
}

fn block(tree: &mut Tree, block: &Block) {
    tree.line("block", |tree| block.statements.iter().for_each(|each| statement(tree, each)));
}

fn statement(tree: &mut Tree, statement: &Statement) {
    match statement.kind {
        StatementKind::Assign(target, value) => tree.line("=", |tree| expressions(tree, &[target, value])),
        StatementKind::Declare(ident, value) => tree.line("var", |tree| named(tree, ident, &value)),
        StatementKind::Return(value) => tree.line("return", |tree| expressions(tree, value.as_slice())),
        StatementKind::Call(each) => tree.line("call", |tree| call(tree, each)),
        StatementKind::If(arms, otherwise) => tree.line("if", |tree| {
            for arm in arms {
                tree.line(if arm.binding.is_some() { "when?" } else { "when" }, |tree| {
                    arm.binding.iter().for_each(|each| binding(tree, each));
                    expression(tree, &arm.tested);
                    block(tree, &arm.body);
                });
            }
            otherwise.iter().for_each(|each| block(tree, each));
        }),
        StatementKind::Loop(each) => {
            tree.line(if each.is_for { "for" } else { "while" }, |tree| repetition(tree, each))
        }
        StatementKind::Skipped => {}
    }
}

fn repetition(tree: &mut Tree, repetition: &Loop) {
    repetition.variables.iter().for_each(|(ident, value)| tree.node("var", |tree| named(tree, *ident, value)));
    expressions(tree, repetition.condition.as_slice());
    repetition.step.iter().for_each(|step| statement(tree, step));
    block(tree, &repetition.body);
}

fn call(tree: &mut Tree, call: &Call) {
    expression(tree, &call.callee);
    expressions(tree, call.arguments);
}

fn expressions(tree: &mut Tree, all: &[Expr]) {
    all.iter().for_each(|each| expression(tree, each));
}

fn expression(tree: &mut Tree, expr: &Expr) {
    match expr.kind {
        ExprKind::Null(ty) => tree.node("null", |tree| type_expr(tree, ty)),
        ExprKind::Boolean(truth) => tree.atom(truth),
        ExprKind::Integer(span) | ExprKind::String(span) | ExprKind::Variable(Ident { span, .. }) => tree.quote(span),
        ExprKind::NewArray(new) => tree.node("new-array", |tree| {
            type_expr(tree, &new.element);
            match new.contents {
                Contents::Listed(elements) => tree.node("elements", |tree| expressions(tree, elements)),
                Contents::Zeros { length } => expression(tree, &length),
                Contents::Computed { length, index, element } => {
                    expression(tree, &length);
                    tree.node("->", |tree| named(tree, index, &element));
                }
            }
        }),
        ExprKind::NewStruct(new) => tree.node("new-struct", |tree| {
            tree.quote(new.ident.span);
            new.fields.iter().for_each(|(ident, value)| tree.node("=", |tree| named(tree, *ident, value)));
        }),
        ExprKind::Index(parts) => tree.node("index", |tree| expressions(tree, parts)),
        ExprKind::Field(record, ident) => tree.node(".", |tree| {
            expression(tree, record);
            tree.quote(ident.span);
        }),
        ExprKind::Length(array) => tree.node("length", |tree| expression(tree, array)),
        ExprKind::Call(each) => tree.node("call", |tree| call(tree, each)),
        ExprKind::Unary(operator, operand) => tree.node(operator.spelling(), |tree| expression(tree, operand)),
        ExprKind::Chain(first, links) => tree.chain(first, links, expression),
    }
}
