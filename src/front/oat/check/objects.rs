//! Oat's memory: making arrays and structs, and finding elements, fields and globals.

use super::checker::{Checker, Typed, WORD};
use super::types::{Shape, Type, named_region};
use super::typing::Meaning;
use crate::front::lex::token::Ident;
use crate::front::lower::control_flow::Flow;
use crate::front::oat::ast::{Contents, Expr, ExprKind, NewArray, NewStruct};
use crate::ir::{Cond, Inst, Memory, Op, Region, Safety, Test, Trap, Value};
use crate::source::{Problem, Span};

/// Far more than fits in memory, but small enough that the size in bytes cannot wrap an address.
const MAX_LENGTH: i64 = 1 << 56;

#[derive(Clone, Copy)]
pub struct Place {
    pub ty: Type,
    pub memory: Memory,
    pub safety: Safety,
}

impl Checker<'_, '_> {
    pub fn read(&mut self, expr: &Expr) -> Typed {
        let Some(Place { ty, memory, safety }) = self.place(expr) else { return Typed::UNKNOWN };
        Typed { ty, value: self.builder.load(WORD, memory, safety) }
    }

    /// The global, element or field that `expr` is.
    pub fn place(&mut self, expr: &Expr) -> Option<Place> {
        match expr.kind {
            ExprKind::Variable(ident) => {
                let Meaning::Global { ty, symbol, .. } = self.typing.resolve(ident)? else { return None };
                Some(Place {
                    ty,
                    memory: Memory::at(self.builder.address(symbol), 0, named_region(ident.name)),
                    safety: Safety::Anywhere,
                })
            }
            ExprKind::Index([array, index]) => {
                let (array, index) = (self.array(array), self.expression_of(Type::INT, index, "an array index"));
                let (ty, array) = array?;
                self.builder.position = expr.span.start;
                let length = self.length(array);
                let safety = self.builder.check_index(WORD, index, length);
                Some(Place { ty, memory: self.element(ty, array, index), safety })
            }
            ExprKind::Field(record, ident) => {
                let Typed { ty, value } = self.expression(record);
                let Shape::Struct(index) = *self.typing.types.shape(ty) else {
                    self.typing.wrong_shape(ty, record.span, "a struct");
                    return None;
                };
                let (slot, ty) = self.typing.field(index, ident)?;
                Some(Place { ty, memory: field(value, slot, ident), safety: Safety::Anywhere })
            }
            _ => None,
        }
    }

    /// The element type and the value of an expression that must be an array.
    pub fn array(&mut self, expr: &Expr) -> Option<(Type, Value)> {
        let Typed { ty, value } = self.expression(expr);
        if let Shape::Array(element) = *self.typing.types.shape(ty) {
            return Some((element, value));
        }
        self.typing.wrong_shape(ty, expr.span, "an array");
        None
    }

    pub fn length(&mut self, array: Value) -> Value {
        let safety =
            if self.typing.rules.has_null_in_every_type { self.check_not_null(array) } else { Safety::Anywhere };
        self.builder.load(WORD, Memory::at(array, 0, Region::IMMUTABLE), safety)
    }

    /// Stops the program if `reference` is null, and tells where an access through it is safe.
    pub fn check_not_null(&mut self, reference: Value) -> Safety {
        let check = self.builder.check(Test::nonzero(WORD, reference), Trap::Null);
        if self.builder.is_for_optimizer && check.is_inst() { Safety::AfterCheck(check) } else { Safety::InPlace }
    }

    fn element(&self, ty: Type, array: Value, index: Value) -> Memory {
        Memory::at(array, 8, self.typing.types.element_region(ty)).indexed(index, WORD)
    }

    fn allocate(&mut self, words: Value, span: Span) -> Value {
        self.builder.position = span.start;
        let bytes = self.builder.binary(Op::Shl, WORD, words, Value::small(3));
        self.builder.emit(Inst::unary(Op::Allocate, WORD, bytes))
    }

    fn allocate_array(&mut self, length: Value, span: Span) -> Value {
        self.builder.position = span.start;
        let limit = self.builder.constant(MAX_LENGTH);
        self.builder.check(Test::new(Cond::Below, WORD, length, limit), Trap::Length);
        let words = self.builder.binary(Op::Add, WORD, length, Value::ONE);
        let array = self.allocate(words, span);
        self.builder.store(WORD, Memory::at(array, 0, Region::IMMUTABLE), length, Safety::Anywhere);
        array
    }

    #[inline(never)]
    pub fn new_array(&mut self, new: &NewArray, span: Span) -> Typed {
        let ty = self.typing.resolve_type(&new.element);
        let length = match &new.contents {
            Contents::Listed(elements) => Value::small(elements.len() as i32),
            Contents::Zeros { length } | Contents::Computed { length, .. } => {
                self.expression_of(Type::INT, length, "an array's length")
            }
        };
        let array = self.allocate_array(length, span);
        match &new.contents {
            Contents::Listed(elements) => {
                elements
                    .iter()
                    .zip(0..)
                    .for_each(|(element, index)| self.initialize(ty, array, Value::small(index), element));
            }
            Contents::Zeros { .. }
                if new.element.is_reference() && ty != Type::UNKNOWN && !self.typing.rules.has_null_in_every_type =>
            {
                let problem = Problem::new(
                    span,
                    format!("{} has no default value to fill an array with", self.typing.types.quoted(ty)),
                );
                self.typing
                    .context
                    .report(problem.help("add an initialiser `{i -> ...}`, or make the elements nullable"));
            }
            Contents::Zeros { .. } => {}
            Contents::Computed { index, element, .. } => self.fill(ty, array, length, *index, element),
        }
        Typed { ty: self.typing.types.intern(Shape::Array(ty)), value: array }
    }

    fn initialize(&mut self, ty: Type, array: Value, index: Value, element: &Expr) {
        let value = self.expression_of(ty, element, "an element");
        // New memory is zero already.
        if value != Value::ZERO {
            let memory = self.element(ty, array, index);
            self.builder.store(WORD, memory, value, Safety::InPlace);
        }
    }

    fn fill(&mut self, ty: Type, array: Value, length: Value, index: Ident, element: &Expr) {
        let outer = self.typing.scopes.open();
        self.forbid_shadowing(index);
        let counter = self.bind(index, Typed { ty: Type::INT, value: Value::ZERO }, element.span, false);
        let test = |this: &mut Self, holds, fails| {
            let index = this.builder.read(counter);
            this.builder.branch(Test::new(Cond::Lt, WORD, index, length), holds, fails);
        };
        self.rotated_loop(
            test,
            |this| this.builder.begin_loop([Some(counter)].into_iter()),
            |this, _| {
                let index = this.builder.read(counter);
                this.initialize(ty, array, index, element);
                let next = this.builder.binary(Op::Add, WORD, index, Value::ONE);
                this.builder.assign(counter, next);
            },
        );
        self.typing.scopes.close(outer);
    }

    #[inline(never)]
    pub fn new_struct(&mut self, new: &NewStruct, span: Span) -> Typed {
        let ((ty, slots), first) = (self.typing.struct_literal(new), self.values.len());
        for ((_, value), &(_, expected)) in new.fields.iter().zip(&slots) {
            let value = self.expression_of(expected, value, "this field");
            self.values.push(value);
        }
        // Even an empty struct has an address of its own.
        let record = self.allocate(Value::small(slots.len().max(1) as i32), span);
        for ((&(ident, _), (slot, _)), value) in new.fields.iter().zip(slots).zip(self.values.drain(first..)) {
            self.builder.store(WORD, field(record, slot, ident), value, Safety::Anywhere);
        }
        Typed { ty, value: record }
    }
}

fn field(record: Value, slot: usize, ident: Ident) -> Memory {
    Memory::at(record, 8 * slot as i32, named_region(ident.name))
}
