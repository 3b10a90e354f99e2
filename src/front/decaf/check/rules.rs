//! The points on which the meanings of the Decafs differ. Each dialect has a row of them.

use super::c_library;
use crate::front::decaf::ast::Type;
use crate::ir;
use crate::options::{Check, Options};

pub struct Rules {
    /// What holds an `int` or a `bool`.
    pub word: ir::Type,
    pub has_long: bool,
    pub checks_indices: bool,
    /// Whether a local starts at zero. Otherwise a scalar does all the same, but to read it unset is undefined.
    pub clears_locals: bool,
    /// Whether the specification lets `int` be wider, so that correct compilers differ on every overflow.
    pub may_widen_int: bool,
    /// Whether a literal that is out of range wraps. Otherwise that is an error.
    pub wraps_literals: bool,
    /// Whether `%` takes the sign of the divisor.
    pub floors_remainders: bool,
    /// Whether a method may be called above its declaration, and may hide an import.
    pub has_package_scope: bool,
    pub passes_bool_as_int: bool,
    /// Whether a method that returns nothing gives 0 or `true`. Otherwise that is an error.
    pub has_default_results: bool,
    /// Whether the variable that starts a `for` must be a number.
    pub has_loop_index: bool,
    pub main_results: &'static [Type],
    /// The imports that the runtime defines, each with what follows its name in its declaration.
    pub library: &'static [(&'static str, &'static str)],
    /// What widens the result of the import with this name, if that has 32 bits where a word has 64.
    pub result_extension: fn(&str) -> Option<ir::Op>,
    pub trap_statuses: [u8; 4],
}

impl Rules {
    pub const MIT25: Self = Self {
        word: ir::Type::I32,
        has_long: true,
        checks_indices: false,
        clears_locals: false,
        may_widen_int: true,
        wraps_literals: false,
        floors_remainders: false,
        has_package_scope: false,
        passes_bool_as_int: false,
        has_default_results: false,
        has_loop_index: true,
        main_results: &[Type::Void],
        library: &[],
        result_extension: |_| None,
        trap_statuses: [255; 4],
    };

    pub const MIT18: Self = Self {
        word: ir::Type::I64,
        has_long: false,
        checks_indices: true,
        clears_locals: true,
        may_widen_int: false,
        result_extension: c_library::extension,
        trap_statuses: [255, 255, 255, 254],
        ..Self::MIT25
    };

    pub const SFU: Self = Self {
        word: ir::Type::I32,
        has_long: false,
        checks_indices: true,
        clears_locals: false,
        may_widen_int: false,
        wraps_literals: false,
        floors_remainders: true,
        has_package_scope: true,
        passes_bool_as_int: true,
        has_default_results: true,
        has_loop_index: false,
        main_results: &[Type::Int, Type::Void],
        library: &[("print_int", "(int) void"), ("print_string", "(string) void"), ("read_int", "() int")],
        result_extension: |_| None,
        trap_statuses: [255; 4],
    };

    pub const SFU21: Self = Self {
        wraps_literals: true,
        floors_remainders: false,
        main_results: &[Type::Int, Type::Bool, Type::Void],
        ..Self::SFU
    };

    pub fn library_signature(&self, name: &str) -> Option<&'static str> {
        self.library.iter().find(|&&(known, _)| known == name).map(|&(_, signature)| signature)
    }

    /// How a message names the types of numbers.
    pub(super) fn numbers(&self) -> &'static str {
        if self.has_long { "`int` or `long`" } else { "`int`" }
    }

    pub(super) fn machine_type(&self, ty: Type) -> ir::Type {
        if matches!(ty, Type::Long | Type::String) { ir::Type::I64 } else { self.word }
    }

    pub(super) fn data_type(&self, ty: Type, length: Option<u64>) -> ir::DataType {
        let bytes = self.machine_type(ty).bytes() as u8;
        let scalar = match ty {
            Type::Bool => ir::DataType::Boolean { bytes },
            _ => ir::DataType::Integer { name: ty.name(), bytes },
        };
        match length {
            Some(length) => ir::DataType::Array { element: Box::new(scalar), length },
            None => scalar,
        }
    }
}

/// The run-time checks that a dialect and the options come to.
#[derive(Clone, Copy)]
pub struct Checks {
    pub unset: bool,
    pub index: bool,
    /// Of the smallest integer divided by -1.
    pub division_overflow: bool,
    /// Of all other arithmetic, and of casts.
    pub overflow: bool,
    pub shift: bool,
    pub format: bool,
}

impl Checks {
    pub fn new(rules: &Rules, options: &Options) -> Self {
        let wants = |check| options.sanitize.contains(&check);
        Self {
            unset: wants(Check::Unset) && !rules.clears_locals,
            index: wants(Check::Index) || options.bounds_checks || rules.checks_indices,
            division_overflow: wants(Check::Overflow),
            overflow: wants(Check::Overflow) && rules.may_widen_int,
            shift: wants(Check::Shift),
            format: wants(Check::Format),
        }
    }

    /// The set of operations that need a check, with a bit for each.
    pub fn operations(self) -> u64 {
        use ir::Op::*;
        let set = |is_checked, ops: &[ir::Op]| ops.iter().fold(0, |set, &op| set | u64::from(is_checked) << op as u32);
        set(true, &[Div, Rem]) | set(self.overflow, &[Add, Sub, Mul]) | set(self.shift, &[Shl, Shr])
    }
}
