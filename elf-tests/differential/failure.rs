//! The ways in which the compiler can be found wrong.

use std::fmt::Display;

/// Shrinking keeps to one kind, so that it does not wander off to another fault.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// The compiler found an error in a legal program.
    Refused,
    /// The compiler panicked at this place in its source.
    Panic(String),
    CompilerHang,
    /// The linker or the kernel would not take the file.
    NotRunnable,
    /// The program was killed by this signal, which is 9 if it ran out of time.
    Signal(i32),
    WrongOutput,
    /// A run-time error is missing, is not due, or names the wrong line.
    WrongError,
    WrongStatus,
}

pub struct Failure {
    pub kind: Kind,
    pub detail: String,
}

impl Failure {
    pub fn new(kind: Kind, detail: impl Display) -> Self {
        Self { kind, detail: detail.to_string() }
    }
}
