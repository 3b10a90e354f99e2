//! What a debugger is told about a program, in terms of no one language.

use super::SymbolId;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum DataType {
    Integer {
        name: &'static str,
        bytes: u8,
    },
    Boolean {
        bytes: u8,
    },
    /// A pointer to NUL-terminated bytes.
    String,
    /// A pointer to code.
    Code,
    Array {
        element: Box<DataType>,
        length: u64,
    },
    /// A pointer to a 64-bit length and then that many elements.
    CountedArray {
        name: String,
        element: Box<DataType>,
    },
    /// A pointer to the record with this index in `Module::records`.
    Record(u32),
}

/// A structure whose fields take 8 bytes each.
#[derive(Clone, Debug)]
pub struct Record {
    pub name: String,
    pub fields: Vec<(String, DataType)>,
}

#[derive(Clone, Debug)]
pub struct SourceVariable {
    pub name: String,
    pub ty: DataType,
    /// The text in which the name is visible.
    pub scope: Span,
    pub is_parameter: bool,
    pub slot: u32,
    /// Whether the slot holds the variable's address and not the variable.
    pub is_indirect: bool,
}

/// A call that was replaced by the callee's body.
#[derive(Clone, Copy, Debug)]
pub struct Inlined {
    pub callee: SymbolId,
    /// The source offset and the origin of the call, as in an instruction.
    pub position: u32,
    pub origin: u16,
}
