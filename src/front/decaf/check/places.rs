//! Variables and arrays: declaring them, finding them, and reading and writing them.

use super::Rules;
use super::checker::{Checker, Typed};
use super::environment::{Meaning, Storage};
use super::expressions;
use crate::front::Context;
use crate::front::decaf::ast::{Declaration, Expr, ExprKind, Location, Type};
use crate::front::explain::problems::redeclared;
use crate::front::lex::literal;
use crate::front::lex::names::Name;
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
    /// An index into `Tables::watched`.
    Watched(u32),
}

pub fn array_length(digits: Span, rules: &Rules, context: &mut Context) -> u64 {
    let length = expressions::number(digits, Type::Int, false, rules, context);
    if let Some(length @ ..=0) = length {
        let is_wrapped = literal::integer(context.quote(digits).as_bytes()) != Some(0);
        let help = is_wrapped.then(|| format!("a literal keeps its low 32 bits, so this length is {length}"));
        context.report(Problem::new(digits, "an array needs at least one element").maybe_help(help));
    }
    length.unwrap_or(1).max(1) as u64
}

impl Checker<'_, '_> {
    #[inline(always)]
    pub fn bind(&mut self, ident: Ident, meaning: Meaning) {
        match self.tables.scopes.find_in_innermost(ident.name) {
            Some(earlier) => self.redeclare(ident, earlier.ident),
            None => self.tables.scopes.declare(ident, meaning),
        }
    }

    #[cold]
    fn redeclare(&mut self, ident: Ident, earlier: Ident) {
        self.context.report(redeclared(self.context.quote(ident.span), ident.span, earlier.span));
        self.tables.scopes.declare(earlier, Meaning::Ambiguous);
    }

    pub fn declare_scalar(&mut self, ident: Ident, ty: Type, initial: Value, scope: Span, is_parameter: bool) {
        let variable = self.new_variable(ident, ty, initial, scope, is_parameter);
        self.bind(ident, Meaning::Local { ty, variable });
    }

    #[inline(always)]
    pub fn new_variable(
        &mut self,
        ident: Ident,
        ty: Type,
        initial: Value,
        scope: Span,
        is_parameter: bool,
    ) -> Variable {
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
        variable
    }

    pub fn declare_array(&mut self, declaration: &Declaration, digits: Span, scope: Span) {
        let Declaration { ident, ty, .. } = *declaration;
        let (length, element) = (array_length(digits, self.rules, &mut self.context), self.rules.machine_type(ty));
        let bytes = length.saturating_mul(element.bytes().into()).min(i64::MAX as u64);
        let is_in_frame = bytes <= FRAME_ARRAY_BYTES - self.frame_array_bytes;
        self.frame_array_bytes += if is_in_frame { bytes } else { 0 };
        let marks = self.globals.checks.unset.then(|| self.new_marks(length, is_in_frame));
        let (address, region) = self.allocate_array(bytes, element, is_in_frame, self.rules.clears_locals);
        if !is_in_frame {
            // At -O0 this is where a debugger finds the array.
            self.builder.declare(ir::Type::I64, address);
        }
        if self.builder.describes_variables {
            let data_type = self.rules.data_type(ty, Some(length));
            self.builder.describe(self.context.quote(ident.span), data_type, scope, false, !is_in_frame);
        }
        let storage = marks.map_or(Storage::Local(address, region), |marks| Storage::Watched(address, region, marks));
        self.bind(ident, Meaning::Array { ty, length, storage });
    }

    /// Memory that lasts until the end of the current block.
    pub fn allocate_array(
        &mut self,
        bytes: u64,
        element: ir::Type,
        is_in_frame: bool,
        is_cleared: bool,
    ) -> (Value, Region) {
        let region = Region::local(self.array_count);
        self.array_count += 1;
        let address = if is_in_frame { self.builder.slot(bytes as u32) } else { self.heap_array(bytes, is_cleared) };
        if is_in_frame && is_cleared {
            self.clear(address, bytes, element, region);
        }
        (address, region)
    }

    fn clear(&mut self, address: Value, bytes: u64, element: ir::Type, region: Region) {
        if bytes <= INLINE_CLEAR_BYTES {
            for offset in (0..bytes as i32).step_by(element.bytes() as usize) {
                self.builder.store(element, Memory::at(address, offset, region), Value::ZERO, Safety::Anywhere);
            }
        } else {
            self.builder.fill_with_helper(Helper::Clear, region, &[address, Value::small(bytes as i32)]);
        }
    }

    fn heap_array(&mut self, bytes: u64, is_cleared: bool) -> Value {
        let previous = self.tables.heap_arrays.last().copied().unwrap_or(Value::ZERO);
        let is_cleared = Value::small(is_cleared.into());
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
            Storage::Local(address, region) | Storage::Watched(address, region, _) => Memory::at(address, 0, region),
        }
    }

    #[inline(always)]
    pub fn place(&mut self, Location { ident, index }: Location) -> Option<(Type, Place)> {
        match index {
            None => self.scalar(ident),
            Some(index) => self.element(ident, index),
        }
    }

    /// The type and the variable of a plain local, which is what most names are.
    #[inline(always)]
    pub fn local(&self, name: Name) -> Option<(Type, Variable)> {
        match self.tables.scopes.find(name)?.meaning {
            Meaning::Local { ty, variable } => Some((ty, variable)),
            _ => None,
        }
    }

    #[inline(always)]
    fn scalar(&mut self, ident: Ident) -> Option<(Type, Place)> {
        match self.resolve(ident, |_, _| None)? {
            Meaning::Local { ty, variable } => Some((ty, Place::Local(variable))),
            Meaning::Global { ty, symbol } => {
                Some((ty, Place::Memory(self.array_start(Storage::Global(symbol)), Safety::Anywhere)))
            }
            Meaning::WatchedLocal { ty, variable, is_set } => Some((ty, self.watched_scalar(ident, variable, is_set))),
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
        if let Storage::Watched(.., marks) = storage {
            return Some((ty, self.watched_element(ident, memory, length, marks)));
        } else if self.globals.checks.index {
            safety = self.check_index(ident, index_value, length);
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
    pub fn check_index(&mut self, array: Ident, index: Value, length: u64) -> Safety {
        self.builder.position = array.span.start;
        let length = self.builder.constant(length as i64);
        self.builder.check_index(self.rules.word, index, length)
    }

    #[inline(always)]
    pub fn read(&mut self, ty: Type, place: Place) -> Typed {
        let value = match place {
            Place::Local(variable) => self.builder.read(variable),
            Place::Memory(memory, safety) => self.builder.load(self.rules.machine_type(ty), memory, safety),
            Place::Watched(number) => self.read_watched(ty, number),
        };
        Typed { ty, value }
    }

    #[inline(always)]
    pub fn write(&mut self, ty: Type, place: Place, value: Value) {
        match place {
            Place::Local(variable) => self.builder.assign(variable, value),
            Place::Memory(memory, safety) => self.builder.store(self.rules.machine_type(ty), memory, value, safety),
            Place::Watched(number) => self.write_watched(ty, number, value),
        }
    }
}
