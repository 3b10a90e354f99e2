//! The grammar that every Decaf has. Each dialect adds its declarations.

mod declarations;
mod expressions;
mod statements;

pub use declarations::Signature;
