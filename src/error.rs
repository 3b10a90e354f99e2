//! Why a compilation gave no output.

use std::fmt;

use crate::source::Diagnostics;

/// Why [`compile`](crate::compile) gave no output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The program has errors.
    Program(Diagnostics),
    /// The options do not make sense, or not for this program.
    Options(String),
    /// This machine lacks something, such as room for a stack, or the C library to link an executable against.
    Host(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Program(diagnostics) => diagnostics.fmt(f),
            Self::Options(message) | Self::Host(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
