//! The functions that every Oat program starts with. `runtime-c/oat.c` defines them.

use super::types::{Shape, Type, Types};
use crate::ir::Routine;

pub struct Builtin {
    pub name: &'static str,
    /// Its name in the runtime.
    pub symbol: &'static str,
    pub ty: Type,
    pub routine: Routine,
}

impl Builtin {
    /// Whether it can end in a run-time error, and so must be told where it is called from.
    pub fn can_fail(&self) -> bool {
        self.routine == Routine::Allocates
    }
}

pub fn builtins(types: &mut Types) -> [Builtin; 8] {
    let (int, string, array) = (Type::INT, Type::STRING, types.intern(Shape::Array(Type::INT)));
    let mut builtin = |symbol: &'static str, parameters: &[Type], result| Builtin {
        name: symbol.trim_start_matches("oat_"),
        symbol,
        ty: types.intern(Shape::Function(parameters.into(), result)),
        routine: match result {
            Type::VOID => Routine::Other,
            Type::INT => Routine::Pure,
            _ => Routine::Allocates,
        },
    };
    [
        builtin("oat_print_string", &[string], Type::VOID),
        builtin("oat_print_int", &[int], Type::VOID),
        builtin("oat_print_bool", &[Type::BOOL], Type::VOID),
        builtin("oat_length_of_string", &[string], int),
        builtin("oat_string_of_int", &[int], string),
        builtin("oat_string_cat", &[string, string], string),
        builtin("oat_array_of_string", &[string], array),
        builtin("oat_string_of_array", &[array], string),
    ]
}
