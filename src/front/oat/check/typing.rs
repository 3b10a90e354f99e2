//! The typing rules that global initialisers and function bodies share.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::rules::Rules;
use super::types::{Field, Shape, Type, Types};
use crate::front::Context;
use crate::front::explain::problems::{did_you_mean, listed, redeclared};
use crate::front::lex::literal;
use crate::front::lex::token::Ident;
use crate::front::lower::scopes::Scopes;
use crate::front::oat::ast::{NewStruct, TypeExpr};
use crate::ir::{Cell, SymbolId, Variable};
use crate::source::{Encoding, Problem, Span};

#[derive(Clone, Copy)]
pub enum Meaning {
    Local { ty: Type, variable: Variable },
    Global { ty: Type, symbol: SymbolId, initial: Cell },
    Function { ty: Type, symbol: SymbolId, can_fail: bool },
    Struct(Type),
}

/// The names and types that are known. Each thread has a copy.
#[derive(Clone)]
pub struct Environment {
    pub rules: &'static Rules,
    pub scopes: Scopes<Meaning>,
    pub types: Types,
    pub encoding: Encoding,
}

pub struct Typing<'a, 'c> {
    pub context: Context<'c>,
    pub rules: &'static Rules,
    pub scopes: &'a mut Scopes<Meaning>,
    pub types: &'a mut Types,
    encoding: Encoding,
}

impl<'a, 'c> Typing<'a, 'c> {
    pub fn new(context: Context<'c>, Environment { rules, scopes, types, encoding }: &'a mut Environment) -> Self {
        Self { context, rules, scopes, types, encoding: *encoding }
    }

    /// The string literal at `span`, in the bytes that the file has there.
    pub fn string_literal(&self, span: Span) -> Cow<'c, [u8]> {
        self.encoding.bytes(self.context.quote(span))
    }

    #[inline]
    pub fn resolve(&mut self, ident: Ident) -> Option<Meaning> {
        let meaning = self.scopes.find(ident.name).map(|entry| entry.meaning);
        if meaning.is_none() {
            self.context.undeclared(ident, self.scopes, None);
        }
        meaning
    }

    pub fn resolve_type(&mut self, ty: &TypeExpr) -> Type {
        let shape = match *ty {
            TypeExpr::Int => return Type::INT,
            TypeExpr::Bool => return Type::BOOL,
            TypeExpr::Void => return Type::VOID,
            TypeExpr::Unknown => return Type::UNKNOWN,
            TypeExpr::String => return Type::STRING,
            TypeExpr::Struct(ident) => {
                return if let Some(Meaning::Struct(ty)) = self.resolve(ident) { ty } else { Type::UNKNOWN };
            }
            TypeExpr::Array(element) => Shape::Array(self.resolve_type(element)),
            TypeExpr::Nullable(reference) => Shape::Nullable(self.resolve_type(reference)),
            TypeExpr::Function(parameters, result) => Shape::Function(
                parameters.iter().map(|parameter| self.resolve_type(parameter)).collect(),
                self.resolve_type(result),
            ),
        };
        self.types.intern(shape)
    }

    pub fn null_type(&mut self, reference: &TypeExpr) -> Type {
        let nullable = TypeExpr::Nullable(reference);
        self.resolve_type(if self.rules.has_null_in_every_type { reference } else { &nullable })
    }

    /// The type of a function that `ident` names outside a call.
    pub fn function_value(&mut self, ident: Ident, ty: Type) -> Type {
        if self.rules.has_function_values {
            return ty;
        }
        let name = self.context.quote(ident.span);
        self.context.report(Problem::new(ident.span, format!("`{name}` is a function, and can only be called")));
        Type::UNKNOWN
    }

    /// Reports a second declaration of a name that is in scope.
    #[cold]
    pub fn report_redeclared(&mut self, ident: Ident, earlier: Span) {
        let name = self.context.quote(ident.span);
        self.context.report(match earlier == Span::default() {
            true => Problem::new(ident.span, format!("`{name}` is a built-in function, and cannot be declared again")),
            false => redeclared(name, ident.span, earlier),
        });
    }

    /// Reports `what`, at `span`, unless its type is a subtype of `expected`.
    #[inline]
    pub fn require(&mut self, expected: Type, found: Type, span: Span, what: &str) {
        if !self.types.is_subtype(found, expected) {
            self.mismatch(expected, found, span, what);
        }
    }

    #[cold]
    fn mismatch(&mut self, expected: Type, found: Type, span: Span, what: &str) {
        let (wanted, actual) = (self.types.quoted(expected), self.types.quoted(found));
        let problem =
            Problem::new(span, format!("{what} must be {wanted}, not {actual}")).label(format!("this is {actual}"));
        self.context.report(problem.maybe_help(self.types.explain(found, expected)));
    }

    /// Reports that the value at `span` is not `wanted`, which is a kind of type.
    #[cold]
    pub fn wrong_shape(&mut self, found: Type, span: Span, wanted: &str) {
        if found != Type::UNKNOWN {
            let actual = self.types.quoted(found);
            let help = match self.types.shape(found) {
                Shape::Nullable(_) => Some("it may be null: test it with `if?`"),
                _ => {
                    (found == Type::STRING).then_some("look into a string with `length_of_string` or `array_of_string`")
                }
            };
            let problem =
                Problem::new(span, format!("expected {wanted}, found {actual}")).label(format!("this is {actual}"));
            self.context.report(problem.maybe_help(help));
        }
    }

    #[inline]
    pub fn integer(&mut self, span: Span) -> i64 {
        literal::short_decimal(self.context.text, span).map_or_else(|| self.long_integer(span), i64::from)
    }

    fn long_integer(&mut self, span: Span) -> i64 {
        let digits = &self.context.text.as_bytes()[span.range()];
        let value = literal::integer(digits).filter(|&value| value <= i64::MAX as u64 || digits.starts_with(b"0x"));
        if value.is_none() {
            let help = format!("a decimal literal goes up to {}, and a hexadecimal one has up to 64 bits", i64::MAX);
            self.context.report(Problem::new(span, "this literal is out of range for `int`").help(help));
        }
        value.unwrap_or(0) as i64
    }

    /// The slot and type of a field of struct number `index`.
    #[inline]
    pub fn field(&mut self, index: u32, ident: Ident) -> Option<(usize, Type)> {
        let definition = &self.types.structs[index as usize];
        let slot = definition.slots.get(&ident.name).copied();
        if slot.is_none() && self.context.problems.should_miss(ident.name) {
            let word = self.context.quote(ident.span);
            let problem = Problem::new(ident.span, format!("`{}` has no field `{word}`", definition.name));
            let similar = did_you_mean(word, definition.fields.iter().map(|field| field.name.as_str()));
            self.context.report(problem.related(definition.ident.span, "declared here").maybe_help(similar));
        }
        slot.map(|slot| (slot, definition.fields[slot].ty))
    }

    /// The type of a new struct, and the slot and type of each field that it lists.
    pub fn struct_literal(&mut self, new: &NewStruct) -> (Type, Vec<(usize, Type)>) {
        let ty = self.resolve_type(&TypeExpr::Struct(new.ident));
        let mut slots = vec![(0, Type::UNKNOWN); new.fields.len()];
        let Shape::Struct(index) = *self.types.shape(ty) else { return (ty, slots) };
        let (mut given, mut has_strays) = (FxHashSet::default(), false);
        for (&(ident, _), slot) in new.fields.iter().zip(&mut slots) {
            match self.field(index, ident) {
                Some(field) if given.insert(ident.name) => *slot = field,
                Some(_) => self.context.report(Problem::new(
                    ident.span,
                    format!("field `{}` is given twice", self.context.quote(ident.span)),
                )),
                None => has_strays = true,
            }
        }
        let definition = &self.types.structs[index as usize];
        if !has_strays && given.len() < definition.fields.len() && !self.context.problems.is_closed() {
            let missing: Vec<_> = definition.fields.iter().filter(|field| !given.contains(&field.ident.name)).collect();
            self.context.report(missing_fields(new.ident.span, &definition.name, &missing));
        }
        (ty, slots)
    }
}

fn missing_fields(span: Span, struct_name: &str, missing: &[&Field]) -> Problem {
    const MOST_NAMED: usize = 8;
    let named = missing.iter().take(MOST_NAMED).map(|field| format!("`{}`", field.name));
    let others = (missing.len() > MOST_NAMED).then(|| format!("{} more", missing.len() - MOST_NAMED));
    let noun = if missing.len() == 1 { "field" } else { "fields" };
    Problem::new(span, format!("this `{struct_name}` lacks its {noun} {}", listed(named.chain(others), "and")))
        .related(missing[0].ident.span, "declared here")
}
