//! The one walk that checks a Decaf program and lowers it to IR.

mod c_library;
mod calls;
mod checker;
mod environment;
mod expressions;
mod globals;
mod operators;
mod places;
mod rules;
mod statements;

pub use globals::declare;
pub use rules::Rules;
