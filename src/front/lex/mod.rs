//! Takes bytes to tokens. Each language brings a lexgen automaton, and [`scanner`] drives it.

pub mod automaton;
mod buffer;
pub mod delimiters;
#[expect(dead_code, reason = "generated code names every item, but runs only some")]
pub mod lexgen_runtime;
pub mod literal;
pub mod names;
pub mod scanner;
pub mod token;
