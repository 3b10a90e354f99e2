//! What sets the four languages apart, as data for the generator and the evaluator.

use decafc::Language;

use crate::tree::Operator::{self, *};
use crate::tree::Type;

/// What happens when control reaches the end of a function that has a result.
#[derive(Clone, Copy, PartialEq)]
pub enum FallingOff {
    /// A run-time error with this exit status.
    Fails(u8),
    /// The result is 0, or `true`.
    GivesDefault,
    /// The program is refused, as it is if a statement follows one that always returns.
    Illegal,
}

/// The abilities and rules of one language.
pub struct Dialect {
    pub language: Language,
    pub extension: &'static str,
    /// `int` first, the widest last.
    pub integers: &'static [Type],
    /// The operators from two integers to an integer.
    pub arithmetic: &'static [Operator],
    /// The operators that combine with `=`.
    pub compound_assignments: &'static [Operator],
    pub has_conditional: bool,
    pub has_break_and_continue: bool,
    pub has_local_arrays: bool,
    pub has_length: bool,
    pub has_global_initialisers: bool,
    /// Whether arrays can be handed to the C library.
    pub has_imports: bool,
    /// Structs, strings, function pointers, and arrays as values.
    pub has_references: bool,
    pub main_has_result: bool,
    pub short_circuits: bool,
    pub remainder_follows_divisor: bool,
    pub clears_local_arrays: bool,
    pub always_checks_indices: bool,
    pub falling_off: FallingOff,
    /// The exit status after any other run-time error.
    pub error_status: u8,
    /// How `false` and `true` are printed.
    pub truth_values: [&'static str; 2],
}

impl Dialect {
    pub fn of(language: Language) -> &'static Self {
        match language {
            Language::Mit25 => &MIT25,
            Language::Mit18 => &MIT18,
            Language::Sfu => &SFU,
            Language::Oat => &OAT,
            _ => unreachable!("{language} has no generator"),
        }
    }

    pub fn int(&self) -> Type {
        self.integers[0].clone()
    }

    pub fn widest(&self) -> Type {
        self.integers[self.integers.len() - 1].clone()
    }

    pub fn has(&self, operator: Operator) -> bool {
        self.arithmetic.contains(&operator)
    }
}

const MIT25: Dialect = Dialect {
    language: Language::Mit25,
    extension: "dcf",
    integers: &[Type::I32, Type::I64],
    arithmetic: &[Add, Subtract, Multiply, Divide, Remainder],
    compound_assignments: &[Add, Subtract, Multiply, Divide, Remainder],
    has_conditional: false,
    has_break_and_continue: true,
    has_local_arrays: true,
    has_length: true,
    has_global_initialisers: false,
    has_imports: true,
    has_references: false,
    main_has_result: false,
    short_circuits: true,
    remainder_follows_divisor: false,
    clears_local_arrays: false,
    always_checks_indices: false,
    falling_off: FallingOff::Fails(255),
    error_status: 255,
    truth_values: ["0", "1"],
};

const MIT18: Dialect = Dialect {
    language: Language::Mit18,
    integers: &[Type::I64],
    compound_assignments: &[Add, Subtract],
    has_conditional: true,
    clears_local_arrays: true,
    always_checks_indices: true,
    falling_off: FallingOff::Fails(254),
    ..MIT25
};

const SFU: Dialect = Dialect {
    language: Language::Sfu,
    extension: "decaf",
    integers: &[Type::I32],
    arithmetic: &[Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight],
    compound_assignments: &[],
    has_local_arrays: false,
    has_length: false,
    has_global_initialisers: true,
    has_imports: false,
    main_has_result: true,
    remainder_follows_divisor: true,
    always_checks_indices: true,
    falling_off: FallingOff::GivesDefault,
    ..MIT25
};

const OAT: Dialect = Dialect {
    language: Language::Oat,
    extension: "oat",
    integers: &[Type::I64],
    arithmetic: &[Add, Subtract, Multiply, ShiftLeft, ShiftRight, ShiftRightSigned, BitAnd, BitOr],
    compound_assignments: &[],
    has_conditional: false,
    has_break_and_continue: false,
    has_local_arrays: true,
    has_length: true,
    has_global_initialisers: true,
    has_imports: false,
    has_references: true,
    main_has_result: true,
    short_circuits: false,
    remainder_follows_divisor: false,
    clears_local_arrays: true,
    always_checks_indices: true,
    falling_off: FallingOff::Illegal,
    error_status: 1,
    truth_values: ["false", "true"],
};
