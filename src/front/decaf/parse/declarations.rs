//! The pieces that declarations have in every Decaf.

use crate::front::decaf::Parser;
use crate::front::decaf::ast::{Method, Parameter, Type};
use crate::front::explain::problems::listed;
use crate::front::lex::token::{Ident, Kind};
use crate::front::parse::parser::Parsed;
use crate::source::{Problem, Span};

/// A method's name, parameters and result.
pub type Signature<'t> = (Ident, &'t [Parameter], Type);

impl<'t> Parser<'_, 't> {
    /// `method = signature block`
    pub fn method(&mut self, signature: fn(&mut Self) -> Parsed<Signature<'t>>) -> Parsed<Method<'t>> {
        let arena = self.arena;
        let (ident, parameters, result) = self.signature(signature, |unnamed, names| {
            let parameters = names.into_iter().map(|ident| Parameter { ident, ty: Type::Unknown });
            (unnamed, arena.alloc_slice_fill_iter(parameters), Type::Unknown)
        })?;
        let (body, body_span) = self.body()?;
        Ok(Method { ident, parameters, result, body, body_span })
    }

    /// `type = "int" | "long" | "bool"`
    pub fn value_type(&mut self) -> Parsed<Type> {
        self.type_where(|ty| !matches!(ty, Type::String | Type::Void))
    }

    pub fn type_where(&mut self, is_allowed: fn(Type) -> bool) -> Parsed<Type> {
        let ty = Type::named_by(self.token.kind).filter(|&ty| is_allowed(ty));
        ty.inspect(|_| _ = self.advance()).ok_or_else(|| {
            let all = [Kind::Int, Kind::Long, Kind::Bool, Kind::String, Kind::Void].into_iter();
            let known =
                all.filter(|keyword| self.grammar.lexicon.keywords.contains(keyword)).filter_map(Type::named_by);
            self.expected(&listed(known.filter(|&ty| is_allowed(ty)).map(|ty| ty.to_string()), "or"))
        })
    }

    /// `["[" integer "]"]`
    pub fn array_length(&mut self) -> Parsed<Option<Span>> {
        if !self.eat(Kind::LeftBracket) {
            return Ok(None);
        }
        if !self.is_at(Kind::IntLiteral) {
            return Err(self.fail(self.expectation("the array's length").help("it must be a positive `int` literal")));
        }
        let digits = self.advance().span;
        self.expect(Kind::RightBracket).map(|_| Some(digits))
    }

    /// Reports and skips `"=" expression`.
    pub fn refuse_initializer(&mut self) -> Parsed<()> {
        if self.is_at(Kind::Assign) {
            let noun = if self.is_at_top_level() { "a field" } else { "a local variable" };
            let problem = Problem::new(self.advance().span, format!("{noun} cannot have an initial value"));
            self.report(problem.help("assign the value in a statement, after the declarations"));
            self.expression()?;
        }
        Ok(())
    }
}
