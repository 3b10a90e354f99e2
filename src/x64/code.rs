//! What the back end produces.

use std::ops::Range;

use crate::ir::{DataType, Inlined, SourceVariable, Strings, SymbolId};
use crate::source::Span;

/// Something whose address is not known until the output is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Symbol(SymbolId),
    /// The string literal at this source offset.
    Text(u32),
    /// The entry of [`Code::constants`] with this number.
    Constant(u32),
}

pub type VectorConstant = [u8; 32];

/// Four bytes of code that are to hold `target + addend`, less their own address.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub offset: u32,
    pub target: Target,
    pub addend: i32,
}

/// From this offset in a function on, the code comes from this source offset.
#[derive(Clone, Copy, Debug)]
pub struct LineRow {
    pub offset: u32,
    pub position: u32,
    /// As in an instruction.
    pub origin: u16,
}

pub struct FunctionDebug {
    pub span: Span,
    pub result: Option<DataType>,
    pub rows: Vec<LineRow>,
    /// Each with its distance from the canonical frame address.
    pub variables: Vec<(SourceVariable, i32)>,
    pub inlined: Vec<Inlined>,
}

pub struct CompiledFunction {
    pub symbol: SymbolId,
    pub offset: u32,
    pub size: u32,
    /// Its call frame instructions, in `Code::unwind`.
    pub unwind: Range<u32>,
    pub debug: Option<Box<FunctionDebug>>,
}

/// A run of functions. It must be placed on a boundary of [`Code::ALIGNMENT`].
#[derive(Default)]
pub struct Code {
    pub text: Vec<u8>,
    pub references: Vec<Reference>,
    pub functions: Vec<CompiledFunction>,
    pub unwind: Vec<u8>,
    pub strings: Strings,
    /// Each had best be aligned to its size.
    pub constants: Vec<VectorConstant>,
}

impl Code {
    pub const ALIGNMENT: u32 = 64;

    /// Moves the contents to vectors of just their size, and keeps the room for the next run to grow in.
    pub fn take_compact(&mut self) -> Self {
        Self {
            text: self.text.split_off(0),
            references: self.references.split_off(0),
            functions: self.functions.split_off(0),
            unwind: self.unwind.split_off(0),
            strings: std::mem::take(&mut self.strings),
            constants: self.constants.split_off(0),
        }
    }
}
