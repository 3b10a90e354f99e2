//! The `unset` check of `--sanitize`, which watches local variables.
//!
//! A watched scalar has a second variable that says whether it is set. Where every path has set it that is the
//! constant 1, and the check folds away. A watched array has a bit for each element.

use super::checker::Checker;
use super::environment::{Marks, Meaning, Storage};
use super::places::Place;
use crate::front::decaf::ast::Type;
use crate::front::lex::names::Name;
use crate::front::lex::token::Ident;
use crate::front::lower::sanitizer::fail_unless;
use crate::ir::{self, Builder, Helper, Memory, Op, Safety, Test, Trap, Value, Variable};
use crate::source::Span;

/// What holds the marks of 32 elements, and an index in every language that has this check.
const WORD: ir::Type = ir::Type::I32;

/// A place that is watched, as one expression names it.
#[derive(Clone, Copy)]
pub struct Watched {
    place: Place,
    mark: Mark,
    name: Span,
}

/// What says whether a place is set.
#[derive(Clone, Copy)]
enum Mark {
    Variable(Variable),
    Bit { word: Memory, index: Value },
}

/// The room for the marks of an array. [`Helper::Fill`] takes no less than 16 bytes.
fn mark_bytes(length: u64) -> u64 {
    length.div_ceil(8).next_multiple_of(16)
}

impl Checker<'_, '_> {
    pub fn declare_watched_scalar(&mut self, ident: Ident, ty: Type, scope: Span) {
        let is_set = self.builder.declare(WORD, Value::ZERO);
        let variable = self.new_variable(ident, ty, Value::ZERO, scope, false);
        self.bind(ident, Meaning::WatchedLocal { ty, variable, is_set });
    }

    /// The marks of a new array, all clear.
    pub fn new_marks(&mut self, length: u64, is_in_frame: bool) -> Marks {
        let (start, region) = self.allocate_array(mark_bytes(length), WORD, is_in_frame, true);
        Marks { start, region }
    }

    pub fn watched_scalar(&mut self, ident: Ident, variable: Variable, is_set: Variable) -> Place {
        self.watch(ident, Place::Local(variable), Mark::Variable(is_set))
    }

    /// Its index is checked whatever the options say, since it finds the mark too.
    #[inline(never)]
    pub fn watched_element(&mut self, ident: Ident, element: Memory, length: u64, marks: Marks) -> Place {
        let index = element.index;
        let safety = self.check_index(ident, index, length);
        let number = self.builder.binary(Op::Shr, WORD, index, Value::small(5));
        let word = Memory::at(marks.start, 0, marks.region).indexed(number, WORD);
        self.watch(ident, Place::Memory(element, safety), Mark::Bit { word, index })
    }

    fn watch(&mut self, ident: Ident, place: Place, mark: Mark) -> Place {
        self.tables.watched.push(Watched { place, mark, name: ident.span });
        Place::Watched(self.tables.watched.len() as u32 - 1)
    }

    #[inline(never)]
    pub fn read_watched(&mut self, ty: Type, number: u32) -> Value {
        let Watched { place, mark, name } = self.tables.watched[number as usize];
        self.builder.position = name.start;
        let (is_set, index) = match mark {
            Mark::Variable(is_set) => (self.builder.read(is_set), Value::small(-1)),
            Mark::Bit { word, index } => {
                let (marks, bit) = (self.builder.load(WORD, word, Safety::InPlace), bit(self.builder, index));
                (self.builder.binary(Op::And, WORD, marks, bit), index)
            }
        };
        let spelling = self.context.quote(name);
        fail_unless(self.builder, Test::nonzero(WORD, is_set), (Trap::Unset, ir::Type::I64), |builder| {
            [builder.string(name.start, |bytes| bytes.extend(spelling.bytes())), builder.convert(Op::SignExtend, index)]
        });
        self.read(ty, place).value
    }

    #[inline(never)]
    pub fn write_watched(&mut self, ty: Type, number: u32, value: Value) {
        let Watched { place, mark, .. } = self.tables.watched[number as usize];
        match mark {
            Mark::Variable(is_set) if self.builder.read(is_set) == Value::ONE => {}
            Mark::Variable(is_set) => self.builder.assign(is_set, Value::ONE),
            Mark::Bit { word, index } => {
                let (marks, bit) = (self.builder.load(WORD, word, Safety::InPlace), bit(self.builder, index));
                let marks = self.builder.binary(Op::Or, WORD, marks, bit);
                self.builder.store(WORD, word, marks, Safety::InPlace);
            }
        }
        self.write(ty, place, value);
    }

    /// Counts all of an array as set, because C code may write it.
    pub fn stop_watching(&mut self, storage: Storage, length: u64) {
        if let Storage::Watched(_, _, Marks { start, region }) = storage {
            let bytes = self.builder.constant(mark_bytes(length) as i64);
            self.builder.fill_with_helper(Helper::Fill, region, &[start, bytes, Value::small(-1)]);
        }
    }

    /// The variables that a loop changes when it assigns these names. A mark that is set stays so.
    pub fn variables_with_marks(&mut self, names: &[Name]) -> Vec<Option<Variable>> {
        let mut variables = Vec::new();
        for &name in names {
            match self.tables.scopes.find(name).map(|entry| entry.meaning) {
                Some(Meaning::Local { variable, .. }) => variables.push(Some(variable)),
                Some(Meaning::WatchedLocal { variable, is_set, .. }) => {
                    variables.extend([Some(variable), (self.builder.read(is_set) != Value::ONE).then_some(is_set)]);
                }
                _ => {}
            }
        }
        variables
    }
}

/// A shift takes its count modulo 32, which is the place of the index's bit in its word.
fn bit(builder: &mut Builder, index: Value) -> Value {
    builder.binary(Op::Shl, WORD, Value::ONE, index)
}
