//! Variables and arrays: declaring them, finding them, and reading and writing them.

use super::Rules;
use super::checker::{Checker, Typed};
use super::environment::{Meaning, Storage};
use super::expressions;
use crate::front::Context;
use crate::front::decaf::ast::{Declaration, Expr, ExprKind, Location, Type};
use crate::front::explain::problems::redeclared;
use crate::front::lex::token::Ident;
use crate::ir::{self, Helper, Memory, Op, Region, Safety, Value, Variable};
use crate::source::{Problem, Span};

/// The bytes of arrays that one frame may hold. The rest go to the heap, so that no size overflows the stack and
/// recursion stays deep.
const FRAME_ARRAY_BYTES: u64 = 4096;
/// An array up to this size is cleared by plain stores.
const INLINE_CLEAR_BYTES: u64 = 128;

#[derive(Clone, Copy)]
pub enum Place {
    Local(Variable),
    Memory(Memory, Safety),
}

pub fn array_length(digits: Span, rules: &Rules, context: &mut Context) -> u64 {
    let length = expressions::number(digits, Type::Int, false, rules, context);
    if length == Some(0) {
        context.report(Problem::new(digits, "an array needs at least one element"));
    }
    length.unwrap_or(1).max(1) as u64
}

impl Checker<'_, '_> {
    fn bind(&mut self, ident: Ident, meaning: Meaning) {
        match self.tables.scopes.find_in_innermost(ident.name) {
            Some(earlier) => {
                self.context.report(redeclared(self.context.quote(ident.span), ident.span, earlier.ident.span));
                self.tables.scopes.declare(earlier.ident, Meaning::Ambiguous);
            }
            None => self.tables.scopes.declare(ident, meaning),
        }
    }

    pub fn declare_scalar(&mut self, ident: Ident, ty: Type, initial: Value, scope: Span, is_parameter: bool) {
        let variable = self.builder.declare(self.rules.machine_type(ty), initial);
        if self.builder.describes_variables {
            self.builder.describe(
                self.context.quote(ident.span),
                self.rules.data_type(ty, None),
                scope,
                is_parameter,
                false,
            );
        }
        self.bind(ident, Meaning::Local { ty, variable });
    }

    pub fn declare_array(&mut self, declaration: &Declaration, digits: Span, scope: Span) {
        let Declaration { ident, ty, .. } = *declaration;
        let (length, element) = (array_length(digits, self.rules, &mut self.context), self.rules.machine_type(ty));
        let bytes = length.saturating_mul(element.bytes().into()).min(i64::MAX as u64);
        let region = Region::local(self.array_count);
        self.array_count += 1;

        let is_in_frame = bytes <= FRAME_ARRAY_BYTES - self.frame_array_bytes;
        let address = if is_in_frame { self.frame_array(bytes, element, region) } else { self.heap_array(bytes) };
        if !is_in_frame {
            // At -O0 this is where a debugger finds the array.
            self.builder.declare(ir::Type::I64, address);
        }
        if self.builder.describes_variables {
            let data_type = self.rules.data_type(ty, Some(length));
            self.builder.describe(self.context.quote(ident.span), data_type, scope, false, !is_in_frame);
        }
        self.bind(ident, Meaning::Array { ty, length, storage: Storage::Local(address, region) });
    }

    fn frame_array(&mut self, bytes: u64, element: ir::Type, region: Region) -> Value {
        self.frame_array_bytes += bytes;
        let address = self.builder.slot(bytes as u32);
        if self.rules.clears_local_arrays && bytes <= INLINE_CLEAR_BYTES {
            for offset in (0..bytes as i32).step_by(element.bytes() as usize) {
                self.builder.store(element, Memory::at(address, offset, region), Value::ZERO, Safety::Anywhere);
            }
        } else if self.rules.clears_local_arrays {
            self.builder.fill_with_helper(Helper::Clear, region, &[address, Value::small(bytes as i32)]);
        }
        address
    }

    fn heap_array(&mut self, bytes: u64) -> Value {
        let previous = self.tables.heap_arrays.last().copied().unwrap_or(Value::ZERO);
        let is_cleared = Value::small(self.rules.clears_local_arrays.into());
        let arguments = [self.builder.constant(bytes as i64), is_cleared, previous, self.builder.site()];
        let address = self.builder.call_helper(Helper::AcquireArray, &arguments);
        self.tables.heap_arrays.push(address);
        address
    }

    /// Frees all but the first `kept` heap arrays, as control leaves their scopes.
    pub fn release_arrays(&mut self, kept: usize) {
        if let [.., latest] = self.tables.heap_arrays[kept..] {
            let count = Value::small((self.tables.heap_arrays.len() - kept) as i32);
            self.builder.call_helper(Helper::ReleaseArrays, &[latest, count]);
        }
    }

    /// The first element of an array.
    #[inline(always)]
    pub fn array_start(&mut self, storage: Storage) -> Memory {
        match storage {
            Storage::Global(symbol) => Memory::at(self.builder.address(symbol), 0, Region::shared(symbol.0)),
            Storage::Far(symbol) => {
                let pointer = Memory::at(self.builder.address(symbol), 0, Region::IMMUTABLE);
                Memory::at(self.builder.load(ir::Type::I64, pointer, Safety::Anywhere), 0, Region::shared(symbol.0))
            }
            Storage::Local(address, region) => Memory::at(address, 0, region),
        }
    }

    #[inline(always)]
    pub fn place(&mut self, Location { ident, index }: Location) -> Option<(Type, Place)> {
        match index {
            None => self.scalar(ident),
            Some(index) => self.element(ident, index),
        }
    }

    #[inline(always)]
    fn scalar(&mut self, ident: Ident) -> Option<(Type, Place)> {
        match self.resolve(ident, |_, _| None)? {
            Meaning::Local { ty, variable } => Some((ty, Place::Local(variable))),
            Meaning::Global { ty, symbol } => {
                Some((ty, Place::Memory(self.array_start(Storage::Global(symbol)), Safety::Anywhere)))
            }
            other => {
                self.not_a_scalar(ident, other);
                None
            }
        }
    }

    #[cold]
    fn not_a_scalar(&mut self, ident: Ident, meaning: Meaning) {
        let name = self.context.quote(ident.span);
        let help = match meaning {
            Meaning::Array { .. } => {
                let exception = if self.rules.has_package_scope { "" } else { "; only an import can take all of it" };
                format!("an array is used one element at a time, as in `{name}[0]`{exception}")
            }
            _ => format!("a call is written `{name}(...)`"),
        };
        self.context.report(self.misuse(ident, meaning, "a scalar variable").help(help));
    }

    #[inline(always)]
    fn element(&mut self, ident: Ident, index: &Expr) -> Option<(Type, Place)> {
        let meaning = self.resolve(ident, |_, _| None);
        let Typed { ty: index_type, value: mut index_value } = self.operand(index);
        self.require(Type::Int, index_type, index.span, "an array index");
        let Meaning::Array { ty, length, storage } = meaning? else {
            self.context.report(self.misuse(ident, meaning?, "an array"));
            return None;
        };
        let mut memory = self.array_start(storage).indexed(index_value, self.rules.machine_type(ty));
        let mut safety = Safety::InPlace;
        if self.globals.checks_indices {
            self.builder.position = ident.span.start;
            let length = self.builder.constant(length as i64);
            safety = self.builder.check_index(self.rules.word, index_value, length);
        } else {
            // `a[i + 1]` is `a[i]` a little further on, unless the sum wraps to a valid index.
            if matches!(index.kind, ExprKind::Chain(..))
                && let Some((inner, constant)) = self.builder.function.with_constant(index_value, Op::Add)
                && let Some(advanced) = memory.advanced(constant).filter(|_| length < 1 << 30)
            {
                (memory, index_value) = (advanced, inner);
            }
            // A stray `a[-1]` then reads its neighbour, as it does with a course's compiler, and does not crash.
            if index_value.is_inst() {
                memory.index = self.builder.convert(Op::SignExtend, index_value);
            }
        }
        let is_inside = self.builder.function.constant(index_value).is_some_and(|index| (index as u64) < length);
        Some((ty, Place::Memory(memory, if is_inside { Safety::Anywhere } else { safety })))
    }

    #[inline(always)]
    pub fn read(&mut self, ty: Type, place: Place) -> Typed {
        let value = match place {
            Place::Local(variable) => self.builder.read(variable),
            Place::Memory(memory, safety) => self.builder.load(self.rules.machine_type(ty), memory, safety),
        };
        Typed { ty, value }
    }

    #[inline(always)]
    pub fn write(&mut self, ty: Type, place: Place, value: Value) {
        match place {
            Place::Local(variable) => self.builder.assign(variable, value),
            Place::Memory(memory, safety) => self.builder.store(self.rules.machine_type(ty), memory, value, safety),
        }
    }
}
