//! The one walk that checks a Decaf program and lowers it to IR.

mod c_library;
mod calls;
mod checker;
mod environment;
mod expressions;
mod format;
mod globals;
mod operators;
mod places;
mod rules;
mod statements;
mod unset;

pub use c_library::never_returns;
pub use expressions::literal;
pub use format::{Argument, Formats, Misfit};
pub use globals::declare;
pub use places::array_length;
pub use rules::Rules;
