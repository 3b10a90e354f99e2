//! The grammar of Oat's types.

use crate::front::lex::token::Kind;
use crate::front::oat::Parser;
use crate::front::oat::ast::{Binding, TypeExpr};
use crate::front::parse::parser::{MAX_NESTING, Parsed};
use crate::source::Problem;

/// Where a type stands, which decides where it ends.
#[derive(Clone, Copy)]
struct Setting {
    /// After `->`, a `?` that the type cannot take is left for the function.
    is_result: bool,
    /// After `new`, a `[]` before `{` belongs to the expression.
    follows_new: bool,
}

const PLAIN: Setting = Setting { is_result: false, follows_new: false };

impl<'t> Parser<'_, 't> {
    pub fn value_type(&mut self) -> Parsed<TypeExpr<'t>> {
        self.type_in(PLAIN)
    }

    pub fn type_after_new(&mut self) -> Parsed<TypeExpr<'t>> {
        self.type_in(Setting { follows_new: true, ..PLAIN })
    }

    /// `result = type | "void"`
    pub fn result_type(&mut self) -> Parsed<TypeExpr<'t>> {
        if self.eat(Kind::Void) { Ok(TypeExpr::Void) } else { self.value_type() }
    }

    /// A type that is a reference and not nullable.
    pub fn reference_type(&mut self) -> Parsed<TypeExpr<'t>> {
        let first = self.token.span;
        let ty = self.value_type()?;
        if ty.is_reference() {
            return Ok(ty);
        }
        let problem = Problem::new(self.since(first), "expected a reference type with no `?`");
        Err(self.fail(problem.help("strings, structs, arrays and functions are references")))
    }

    /// `binding = type name`
    pub fn binding(&mut self) -> Parsed<Binding<'t>> {
        Ok(Binding { ty: self.value_type()?, ident: self.ident(Kind::Identifier)? })
    }

    /// `type = simple_type {"[" "]" | "?"}`
    fn type_in(&mut self, setting: Setting) -> Parsed<TypeExpr<'t>> {
        self.nested(|parser| {
            let mut ty = parser.simple_type(setting)?;
            loop {
                ty = match (parser.token.kind, parser.peek(1), parser.peek(2)) {
                    (Kind::LeftBracket, _, Kind::LeftBrace) if setting.follows_new => return Ok(ty),
                    (Kind::LeftBracket, Kind::RightBracket, _) => {
                        parser.advance();
                        TypeExpr::Array(parser.arena.alloc(ty))
                    }
                    (Kind::Question, ..) if ty.is_reference() => TypeExpr::Nullable(parser.arena.alloc(ty)),
                    (Kind::Question, ..) if !setting.is_result => {
                        return Err(parser.fail(Problem::new(parser.token.span, "only a reference type can take `?`")));
                    }
                    _ => return Ok(ty),
                };
                parser.advance();
                parser.deepen()?;
            }
        })
    }

    /// `simple_type = "int" | "bool" | "string" | Name | "(" type ")" | "(" [type {"," type}] ")" "->" result`
    fn simple_type(&mut self, setting: Setting) -> Parsed<TypeExpr<'t>> {
        let ty = match self.token.kind {
            Kind::Int => TypeExpr::Int,
            Kind::Bool => TypeExpr::Bool,
            Kind::String => TypeExpr::String,
            Kind::StructName if self.grammar.syntax.has_structs => {
                return self.ident(Kind::StructName).map(TypeExpr::Struct);
            }
            Kind::LeftParen => {
                let parameters = self.parenthesized_list(Self::value_type)?;
                if let [only] = parameters
                    && !self.is_at(Kind::Arrow)
                {
                    return Ok(*only);
                }
                if !self.grammar.syntax.has_function_types {
                    return Err(self.fail(Problem::new(self.token.span, "Oat v1 has no function types")));
                }
                self.expect(Kind::Arrow)?;
                let result = if self.eat(Kind::Void) {
                    TypeExpr::Void
                } else {
                    self.type_in(Setting { is_result: true, ..setting })?
                };
                return Ok(TypeExpr::Function(parameters, self.arena.alloc(result)));
            }
            _ => return Err(self.expected("a type")),
        };
        self.advance();
        Ok(ty)
    }

    /// Whether the `(` that is next starts the type of a `null`, and not an expression in parentheses.
    pub fn is_at_parenthesized_type(&self) -> bool {
        let mut upcoming = self.upcoming().take(2 * MAX_NESTING as usize);
        let mut depth = 0;
        while let Some(kind) = upcoming.next() {
            match kind {
                Kind::LeftParen => depth += 1,
                Kind::RightParen if depth == 1 => {
                    return matches!(
                        upcoming.next(),
                        Some(Kind::Null | Kind::Arrow | Kind::Question | Kind::LeftBracket)
                    );
                }
                Kind::RightParen => depth -= 1,
                Kind::Int | Kind::Bool | Kind::String | Kind::Void | Kind::StructName => {}
                Kind::LeftBracket | Kind::RightBracket | Kind::Question | Kind::Comma | Kind::Arrow => {}
                _ => break,
            }
        }
        false
    }
}
