//! What every parser is made of: a token cursor, the Pratt loop, syntax errors and recovery from them.

mod braces;
pub mod dump;
mod errors;
pub mod parser;
mod recovery;
