//! What a caller can ask of the compiler.

use std::fmt;
use std::num::NonZeroUsize;

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// The Decaf of MIT 6.110, Spring 2025.
    Mit25,
    /// The Decaf of MIT 6.035, 2018.
    Mit18,
    /// The Decaf of SFU CMPT 379, Fall 2020.
    Sfu,
    /// Oat, version 2.
    Oat,
    /// The Decaf of SFU CMPT 379 since 2021.
    Sfu21,
    /// Oat, version 1.
    Oat1,
}

impl Language {
    pub(crate) fn is_oat(self) -> bool {
        matches!(self, Self::Oat | Self::Oat1)
    }
}

impl Language {
    /// The language that a program in this one is taken for, since dialects look alike.
    pub(crate) fn look_alike(self) -> Self {
        match self {
            Self::Mit25 | Self::Mit18 => Self::Mit25,
            Self::Sfu | Self::Sfu21 => Self::Sfu,
            Self::Oat | Self::Oat1 => Self::Oat,
        }
    }
}

impl fmt::Display for Language {
    /// Writes the name that `--lang` takes.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Mit25 => "mit25",
            Self::Mit18 => "mit18",
            Self::Sfu => "sfu",
            Self::Oat => "oat",
            Self::Sfu21 => "sfu21",
            Self::Oat1 => "oat1",
        })
    }
}

/// How hard to work on the code. A program behaves the same at every level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// The single pass, with variables kept in the frame for a debugger.
    O0,
    /// The single pass.
    #[default]
    O1,
    /// The single pass and the optimiser.
    O2,
}

/// What the output may assume of the processor that runs it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Architecture {
    /// Nothing. The output runs on any x86-64, and uses AVX2 where it finds it.
    #[default]
    X86_64,
    /// AVX2, BMI1 and BMI2, which Intel has had since Haswell and AMD since Excavator.
    X86_64V3,
    /// The best of the others that the compiler's own processor can run.
    Native,
}

impl Architecture {
    /// Whether the output may use the instructions of x86-64-v3 without a test.
    pub(crate) fn has_v3(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self == Self::Native {
            use std::arch::is_x86_feature_detected as has;
            return has!("avx2") && has!("bmi1") && has!("bmi2");
        }
        self == Self::X86_64V3
    }
}

/// What to produce.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Output {
    /// A relocatable ELF object, which `cc` can link with nothing else.
    #[default]
    Object,
    /// A position-independent ELF executable. Its imports are looked up in this machine's C library.
    Executable,
    /// Nothing, once the program is found to be free of errors.
    Check,
    /// Nothing, once the program is found to be free of syntax errors.
    Syntax,
    /// The tokens, as text.
    Tokens,
    /// The syntax tree, as text.
    Ast,
    /// The intermediate representation, as text. Its format may change in any release.
    Ir,
    /// The same, as each function's control-flow graph with its source lines, in Graphviz's DOT.
    Cfg,
}

impl Output {
    pub(crate) fn shows_ir(self) -> bool {
        matches!(self, Self::Ir | Self::Cfg)
    }
}

/// What to do about code that is legal, but probably a mistake.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Warnings {
    /// Do not look for it.
    #[default]
    Off,
    /// Return warnings from [`compile_with_warnings`](crate::compile_with_warnings).
    Show,
    /// Refuse the program, with an error in place of each warning.
    Deny,
}

/// A kind of undefined behaviour at which a compiled program can stop, with a run-time error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// Reading a local, or an element of a local array, that has not been set, in a language that gives it no value.
    Unset,
    /// An index out of bounds.
    Index,
    /// In MIT Decaf 2025, arithmetic or a cast whose result does not fit. In every Decaf, the smallest integer
    /// divided by -1.
    Overflow,
    /// A shift by a count that is negative, or not below the width.
    Shift,
    /// A call of the `printf` or `scanf` family whose literal format does not fit its arguments.
    Format,
}

impl Check {
    /// Every check.
    pub const ALL: &[Self] = &[Self::Unset, Self::Index, Self::Overflow, Self::Shift, Self::Format];
}

/// The settings of one compilation. Start from [`Options::new`] and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The name that diagnostics, run-time errors and debuggers show. The file is never opened.
    pub file_name: String,
    /// If `None`: Oat for a name that ends in `.oat`, SFU Decaf if the first token is `extern` or `package`, and
    /// otherwise MIT Decaf 2025.
    pub language: Option<Language>,
    /// The dialects to prefer when the language is guessed. With [`Language::Mit18`] here, for one, a program that is
    /// taken for MIT Decaf is read as that of 2018.
    pub dialects: Vec<Language>,
    /// What to produce.
    pub output: Output,
    /// How hard to work on the code.
    pub level: Level,
    /// What the output may assume of the processor.
    pub architecture: Architecture,
    /// Whether to write DWARF.
    pub debug_info: bool,
    /// The folder in which a debugger should look for a relative `file_name`.
    pub source_directory: String,
    /// Whether to check array indices in MIT Decaf 2025, as the other languages always do.
    pub bounds_checks: bool,
    /// The kinds of undefined behaviour at which the program stops. [`Check::ALL`] is what `--sanitize` asks for.
    pub sanitize: Vec<Check>,
    /// Whether to look for likely mistakes in a program that has no errors.
    pub warnings: Warnings,
    /// Functions that get a global symbol. If there are any, the program needs no entry point.
    pub exports: Vec<String>,
    /// The most threads to use, or `None` for one a core. The output does not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// With [`Output::Ir`] or [`Output::Cfg`] at [`Level::O2`], the pass to stop after.
    pub last_pass: Option<String>,
    /// Allocates only four registers, so that small tests spill. Not part of the stable interface.
    #[doc(hidden)]
    pub few_registers: bool,
    /// Has the output's test for AVX2 fail on every processor. Not part of the stable interface.
    #[doc(hidden)]
    pub pretend_no_avx2: bool,
}

impl Options {
    /// The default settings for a file of this name: an object, at [`Level::O1`].
    pub fn new(file_name: impl Into<String>) -> Self {
        Self { file_name: file_name.into(), ..Self::default() }
    }
}
