//! Why no file could be written.

use crate::ir::SymbolId;

pub enum LinkError {
    /// The program calls these, and the C library has none of them.
    MissingImports(Vec<SymbolId>),
    NoEntryPoint,
    /// Code or near data is out of reach of a 32-bit displacement.
    TooLarge,
    /// The C library cannot be read, or lacks something that the runtime needs.
    Host(String),
}
