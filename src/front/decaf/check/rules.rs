//! The points on which the meanings of the Decafs differ. Each dialect has a row of them.

use super::c_library;
use crate::front::decaf::ast::Type;
use crate::ir;

pub struct Rules {
    /// What holds an `int` or a `bool`.
    pub word: ir::Type,
    pub has_long: bool,
    pub checks_indices: bool,
    pub clears_local_arrays: bool,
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
    /// Whether the import with this name returns 32 bits, where a word has 64.
    pub has_narrow_result: fn(&str) -> bool,
    pub trap_statuses: [u8; 4],
}

impl Rules {
    pub const MIT25: Self = Self {
        word: ir::Type::I32,
        has_long: true,
        checks_indices: false,
        clears_local_arrays: false,
        floors_remainders: false,
        has_package_scope: false,
        passes_bool_as_int: false,
        has_default_results: false,
        has_loop_index: true,
        main_results: &[Type::Void],
        library: &[],
        has_narrow_result: |_| false,
        trap_statuses: [255; 4],
    };

    pub const MIT18: Self = Self {
        word: ir::Type::I64,
        has_long: false,
        checks_indices: true,
        clears_local_arrays: true,
        has_narrow_result: c_library::returns_int,
        trap_statuses: [255, 255, 255, 254],
        ..Self::MIT25
    };

    pub const SFU: Self = Self {
        word: ir::Type::I32,
        has_long: false,
        checks_indices: true,
        clears_local_arrays: false,
        floors_remainders: true,
        has_package_scope: true,
        passes_bool_as_int: true,
        has_default_results: true,
        has_loop_index: false,
        main_results: &[Type::Int, Type::Void],
        library: &[("print_int", "(int) void"), ("print_string", "(string) void"), ("read_int", "() int")],
        has_narrow_result: |_| false,
        trap_statuses: [255; 4],
    };

    pub const SFU21: Self = Self::SFU;

    pub(super) fn library_signature(&self, name: &str) -> Option<&'static str> {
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
