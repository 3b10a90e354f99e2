//! What sets the languages apart, as data for the generator and the evaluator.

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

/// Where `&&` and `||` are sure to skip their second operand.
#[derive(Clone, Copy, PartialEq)]
pub enum Skipping {
    Everywhere,
    InConditions,
    Nowhere,
}

/// What every correct compiler of a course does, among the things on which the courses differ. decafc does more.
pub struct Guarantees {
    pub zeroed_globals: bool,
    pub zeroed_locals: bool,
    pub arguments_in_order: bool,
    /// The left side of an assignment is evaluated before the right.
    pub place_before_value: bool,
    pub skipping: Skipping,
    /// An index out of bounds ends the program with [`Dialect::error_status`].
    pub index_check: bool,
    /// A negative quotient is rounded toward zero.
    pub truncated_quotients: bool,
    /// `>>` fills with zeros.
    pub logical_shift: bool,
    /// The smallest 32-bit integer can be written as a literal. The 64-bit one never can, as C has no such literal.
    pub smallest_literal: bool,
}

/// The abilities and rules of one language.
pub struct Dialect {
    pub language: Language,
    /// What `--lang` calls it.
    pub name: &'static str,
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
    /// Strings, and arrays as values.
    pub has_references: bool,
    /// With them come nullable types, function pointers and computed arrays.
    pub has_structs: bool,
    pub main_has_result: bool,
    pub calls_later_functions: bool,
    pub has_characters: bool,
    /// Whether the step of a `for` loop may be an assignment that is not compound.
    pub has_plain_for_step: bool,
    /// Whether a local may have the name of a parameter, or of a local of an outer block.
    pub locals_hide_locals: bool,
    pub short_circuits: bool,
    pub remainder_follows_divisor: bool,
    pub clears_local_arrays: bool,
    pub always_checks_indices: bool,
    pub falling_off: FallingOff,
    /// The exit status after any other run-time error.
    pub error_status: u8,
    /// How `false` and `true` are printed.
    pub truth_values: [&'static str; 2],
    pub guarantees: Guarantees,
}

impl Dialect {
    pub fn of(language: Language) -> &'static Self {
        DIALECTS.into_iter().find(|dialect| dialect.language == language).expect("each language has a dialect")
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

pub const DIALECTS: [&Dialect; 6] = [&MIT25, &MIT18, &SFU, &SFU21, &OAT, &OAT1];

const MIT25: Dialect = Dialect {
    language: Language::Mit25,
    name: "mit25",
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
    has_structs: false,
    main_has_result: false,
    calls_later_functions: false,
    has_characters: true,
    has_plain_for_step: true,
    locals_hide_locals: true,
    short_circuits: true,
    remainder_follows_divisor: false,
    clears_local_arrays: false,
    always_checks_indices: false,
    falling_off: FallingOff::Fails(255),
    error_status: 255,
    truth_values: ["0", "1"],
    guarantees: Guarantees {
        zeroed_globals: false,
        zeroed_locals: false,
        arguments_in_order: true,
        place_before_value: true,
        skipping: Skipping::InConditions,
        index_check: false,
        truncated_quotients: true,
        logical_shift: false,
        smallest_literal: true,
    },
};

const MIT18: Dialect = Dialect {
    language: Language::Mit18,
    name: "mit18",
    integers: &[Type::I64],
    compound_assignments: &[Add, Subtract],
    has_conditional: true,
    has_plain_for_step: false,
    clears_local_arrays: true,
    always_checks_indices: true,
    falling_off: FallingOff::Fails(254),
    guarantees: Guarantees {
        zeroed_globals: true,
        zeroed_locals: true,
        place_before_value: false,
        skipping: Skipping::Everywhere,
        index_check: true,
        ..MIT25.guarantees
    },
    ..MIT25
};

const SFU: Dialect = Dialect {
    language: Language::Sfu,
    name: "sfu",
    extension: "decaf",
    integers: &[Type::I32],
    arithmetic: &[Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight],
    compound_assignments: &[],
    has_local_arrays: false,
    has_length: false,
    has_global_initialisers: true,
    has_imports: false,
    main_has_result: true,
    calls_later_functions: true,
    remainder_follows_divisor: true,
    always_checks_indices: true,
    falling_off: FallingOff::GivesDefault,
    guarantees: Guarantees {
        zeroed_globals: true,
        zeroed_locals: false,
        arguments_in_order: false,
        place_before_value: false,
        skipping: Skipping::Everywhere,
        index_check: false,
        truncated_quotients: false,
        logical_shift: false,
        smallest_literal: false,
    },
    ..MIT25
};

const SFU21: Dialect = Dialect { language: Language::Sfu21, name: "sfu21", remainder_follows_divisor: false, ..SFU };

const OAT: Dialect = Dialect {
    language: Language::Oat,
    name: "oat",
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
    has_structs: true,
    main_has_result: true,
    calls_later_functions: true,
    has_characters: false,
    has_plain_for_step: true,
    locals_hide_locals: false,
    short_circuits: false,
    remainder_follows_divisor: false,
    clears_local_arrays: true,
    always_checks_indices: true,
    falling_off: FallingOff::Illegal,
    error_status: 1,
    truth_values: ["false", "true"],
    guarantees: Guarantees {
        zeroed_locals: true,
        skipping: Skipping::Nowhere,
        index_check: true,
        logical_shift: true,
        ..SFU.guarantees
    },
};

/// Only what its specification has, which is a part of version 2.
const OAT1: Dialect = Dialect {
    language: Language::Oat1,
    name: "oat1",
    has_length: false,
    has_structs: false,
    guarantees: Guarantees { index_check: false, ..OAT.guarantees },
    ..OAT
};
