//! Writes ELF files.
//!
//! [`link`] puts code, data and the pieces of the runtime that they reach into an [`image::Image`]: sections,
//! symbols and relocations, with no addresses yet. An object and an executable are two ways to write that out.

mod c_library;
mod dwarf;
mod dynamic;
mod eh_frame;
mod executable;
mod file;
mod image;
mod link;
mod object;
mod runtime;

use crate::ir::{Definition, Module, SymbolId};
use crate::options::Options;
use crate::source::{Source, Span};
use crate::x64::{Code, thunks};

pub enum LinkError {
    /// The program calls these, and the C library has none of them.
    MissingImports(Vec<SymbolId>),
    NoEntryPoint,
    /// Code or near data is out of reach of a 32-bit displacement.
    TooLarge,
    /// The C library cannot be read, or lacks something that the runtime needs.
    Host(String),
}

pub fn write_object(module: &Module, runs: &[Code], source: &Source, options: &Options) -> Result<Vec<u8>, LinkError> {
    object::write(&link::link(module, runs.iter(), source, options)?)
}

pub fn write_executable(
    module: &mut Module,
    runs: &[Code],
    source: &Source,
    options: &Options,
) -> Result<Vec<u8>, LinkError> {
    let entry = module.entry.ok_or(LinkError::NoEntryPoint)?;
    let start = module.declare("_start", Span::default(), Definition::Function(crate::ir::Linkage::Exported));
    let start_main = module.declare("__libc_start_main", Span::default(), Definition::Import);
    let start_code = thunks::process_entry(start, entry.starter.unwrap_or(entry.function), start_main);
    executable::write(&link::link(module, runs.iter().chain([&start_code]), source, options)?, module, start)
}
