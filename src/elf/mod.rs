//! Writes ELF files.
//!
//! [`link`] puts code, data and the pieces of the runtime that they reach into an [`image::Image`]: sections,
//! symbols and relocations, with no addresses yet. [`mod@write`] has the two ways to turn that into a file.

mod c_library;
mod dwarf;
mod eh_frame;
mod error;
mod image;
mod link;
mod write;

pub use self::error::LinkError;
use self::write::{executable, object};
use crate::ir::{Definition, Linkage, Module};
use crate::options::Options;
use crate::source::{Source, Span};
use crate::x64::{Code, thunks};

pub fn write_object(module: &Module, runs: &[Code], source: &Source, options: &Options) -> Result<Vec<u8>, LinkError> {
    object::write(&link::link(module, runs.iter(), source, options)?)
}

#[inline(never)]
pub fn write_executable(
    module: &mut Module,
    runs: &[Code],
    source: &Source,
    options: &Options,
) -> Result<Vec<u8>, LinkError> {
    let entry = module.entry.ok_or(LinkError::NoEntryPoint)?;
    let start = module.declare("_start", Span::default(), Definition::Function(Linkage::Exported));
    let start_main = module.declare("__libc_start_main", Span::default(), Definition::Import);
    let init = module.declare(link::start_up::only_constructor(module), Span::default(), Definition::Runtime);
    let start_code = thunks::process_entry(start, init, entry.starter.unwrap_or(entry.function), start_main);
    executable::write(&link::link(module, runs.iter().chain([&start_code]), source, options)?, module, start)
}
