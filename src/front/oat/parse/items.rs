//! The grammar of Oat's top-level declarations.

use crate::front::lex::token::{Ident, Kind};
use crate::front::oat::Parser;
use crate::front::oat::ast::{Binding, Contents, Expr, ExprKind, Function, Item, NewArray, TypeExpr};
use crate::front::parse::parser::Parsed;
use crate::source::Problem;

impl<'t> Parser<'_, 't> {
    /// `program = {item}`
    pub fn program(&mut self) -> &'t [Item<'t>] {
        let mut items = self.vec();
        while !self.is_at(Kind::End) {
            items.extend(self.recovering(Self::item));
        }
        items.into_bump_slice()
    }

    /// ```text
    /// item = "global" name "=" initializer ";"
    ///      | "struct" Name "{" [binding {";" binding}] "}"
    ///      | signature block
    /// ```
    fn item(&mut self) -> Parsed<Item<'t>> {
        match self.token.kind {
            Kind::Global => {
                self.advance();
                let ident = self.ident(Kind::Identifier)?;
                self.expect(Kind::Assign)?;
                let initializer = self.initializer()?;
                self.require_initializer(&initializer)?;
                self.semicolon().map(|()| Item::Global(ident, initializer))
            }
            Kind::Struct => {
                let ident = self.enclosed(Kind::Struct, Kind::LeftBrace, |parser| parser.ident(Kind::StructName))?;
                Ok(Item::Struct(ident, self.fields(Self::binding)?))
            }
            _ => {
                let arena = self.arena;
                let (result, ident, parameters) = self.signature(Self::function_signature, |unnamed, names| {
                    let parameters = names.into_iter().map(|ident| Binding { ty: TypeExpr::Unknown, ident });
                    (TypeExpr::Unknown, unnamed, arena.alloc_slice_fill_iter(parameters))
                })?;
                let (body, body_span) = self.body()?;
                Ok(Item::Function(self.arena.alloc(Function { ident, parameters, result, body, body_span })))
            }
        }
    }

    /// `signature = result name "(" [binding {"," binding}] ")"`
    fn function_signature(&mut self) -> Parsed<(TypeExpr<'t>, Ident, &'t [Binding<'t>])> {
        use Kind::*;
        if !matches!(self.token.kind, Void | Int | Bool | String | StructName | LeftParen) {
            return self.expected_item("`global`, `struct` or a function");
        }
        Ok((self.result_type()?, self.ident(Identifier)?, self.parenthesized_list(Self::binding)?))
    }

    /// `initializer = expression`, and in version 1 also `["new"] type "[" "]" "{" [initializer {"," initializer}] "}"`
    fn initializer(&mut self) -> Parsed<Expr<'t>> {
        if self.grammar.syntax.requires_new || !self.is_at_listed_array() {
            return self.expression();
        }
        let first = self.token.span;
        self.eat(Kind::New);
        let element = self.type_after_new()?;
        let contents = self.nested(|parser| parser.elements(Self::initializer))?;
        Ok(Expr { kind: ExprKind::NewArray(self.arena.alloc(NewArray { element, contents })), span: self.since(first) })
    }

    /// Whether a type and a `{` are next, with or without a `new`.
    fn is_at_listed_array(&self) -> bool {
        use Kind::*;
        let is_in_type = |kind: &Kind| matches!(kind, New | Int | Bool | String | LeftBracket | RightBracket);
        is_in_type(&self.token.kind) && self.upcoming().find(|kind| !is_in_type(kind)) == Some(LeftBrace)
    }

    /// An initialiser is a literal, a name, or a listed array or a struct of initialisers.
    fn require_initializer(&mut self, expr: &Expr) -> Parsed<()> {
        let help = match expr.kind {
            _ if self.text[expr.span.range()].ends_with(')') && !matches!(expr.kind, ExprKind::Call(_)) => {
                "it takes no parentheses"
            }
            ExprKind::Null(_)
            | ExprKind::Boolean(_)
            | ExprKind::Integer(_)
            | ExprKind::String(_)
            | ExprKind::Variable(_) => {
                return Ok(());
            }
            ExprKind::NewArray(NewArray { contents: Contents::Listed(elements), .. }) => {
                return elements.iter().try_for_each(|element| self.require_initializer(element));
            }
            ExprKind::NewStruct(new) => {
                return new.fields.iter().try_for_each(|(_, value)| self.require_initializer(value));
            }
            ExprKind::Unary(Kind::Minus, _) => {
                "a negative number is a unary minus, not a literal: write it in hex, or assign it in `program`"
            }
            _ => "use a literal, a name, `new T[]{...}` or `new S{...}`, or assign the value in `program`",
        };
        Err(self.fail(Problem::new(expr.span, "this expression cannot initialise a global").help(help)))
    }
}
