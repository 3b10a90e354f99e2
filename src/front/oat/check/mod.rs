//! The one walk that checks an Oat program and lowers it to IR.

mod builtins;
mod checker;
mod expressions;
mod globals;
mod objects;
mod rules;
mod statements;
mod types;
mod typing;

pub use globals::declare;
pub use rules::Rules;
