//! Describes a program to a debugger, as one unit of DWARF 4.

mod functions;
mod lines;
mod regions;
mod sections;
mod types;

use gimli::write::{AttributeValue, DwarfUnit, Expression, FileId, Unit, UnitEntryId};
use gimli::{DwAt, DwTag, Encoding, Format, constants as dw};
use rustc_hash::FxHashMap;

use self::types::Types;
use super::error::LinkError;
use super::image::{Image, Place, Section, Target};
use crate::ir::{Definition, Module, SymbolId};
use crate::options::{Level, Options};
use crate::source::Source;
use crate::x64::{FunctionDebug, LineRow};

const ENCODING: Encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 4 };

/// gdb takes the end of a prologue from the line table only if the producer starts with "clang ". Otherwise it looks
/// for a frame pointer, finds none, and stops before the parameters are stored. rustc has the same prefix.
const PRODUCER: &str = concat!("clang compatible (decafc ", env!("CARGO_PKG_VERSION"), ")");

type Attribute = (DwAt, AttributeValue);

/// A compiled function, at its offset in the text.
#[derive(Clone, Copy)]
struct Placed<'a> {
    symbol: SymbolId,
    start: u64,
    size: u32,
    debug: &'a FunctionDebug,
}

impl Placed<'_> {
    /// The rows that have any code. A jump that was left out leaves one that has none.
    fn rows(&self) -> impl Iterator<Item = &LineRow> {
        let rows = &self.debug.rows;
        let ends = rows.iter().skip(1).map(|next| next.offset).chain([self.size]);
        rows.iter().zip(ends).filter(|&(row, end)| row.offset < end).map(|(row, _)| row)
    }
}

struct Describer<'a> {
    unit: &'a mut Unit,
    module: &'a Module<'a>,
    file: FileId,
    source: &'a Source<'a>,
    types: Types<'a>,
    /// The entry that all inlined copies of a function refer to.
    inlined_functions: FxHashMap<SymbolId, UnitEntryId>,
    /// Only `-O0` promises that a variable's slot is up to date.
    shows_variables: bool,
}

/// Adds the debugging sections to an image whose code and data are all placed.
#[inline(never)]
pub fn describe(image: &mut Image, module: &Module, source: &Source, options: &Options) -> Result<(), LinkError> {
    let functions = placed_functions(image);
    // The program's functions come first in the text, so an offset there is also one from the unit's base address.
    let text_size = functions.last().map_or(0, |last| last.start + u64::from(last.size));
    let file_name = if source.name.is_empty() { "<source>" } else { source.name };

    let mut dwarf = DwarfUnit::new(ENCODING);
    let (line_program, file) = lines::line_program(file_name, source, &functions, text_size);
    dwarf.unit.line_program = line_program;
    describe_unit(&mut dwarf.unit, file_name, &options.source_directory, text_size);

    let mut describer = Describer {
        types: Types::new(&mut dwarf.unit, &module.records),
        unit: &mut dwarf.unit,
        module,
        file,
        source,
        inlined_functions: FxHashMap::default(),
        shows_variables: options.level == Level::O0,
    };
    describer.globals(image);
    functions.into_iter().for_each(|function| describer.function(function));
    sections::write(&mut dwarf, text_size, image).map_err(|_| LinkError::TooLarge)
}

fn placed_functions<'a>(image: &Image<'a>) -> Vec<Placed<'a>> {
    let functions = image.runs.iter().flat_map(|&(run, code)| code.functions.iter().map(move |each| (run, each)));
    let described = functions.filter_map(|(run, function)| {
        let start = run + u64::from(function.offset);
        Some(Placed { symbol: function.symbol, start, size: function.size, debug: function.debug.as_deref()? })
    });
    described.collect()
}

fn describe_unit(unit: &mut Unit, file_name: &str, directory: &str, text_size: u64) {
    let root = unit.root();
    // No debugger knows our languages, and C's expressions are the nearest.
    let language = (dw::DW_AT_language, AttributeValue::Language(dw::DW_LANG_C99));
    set(unit, root, [(dw::DW_AT_producer, string(PRODUCER)), language, name(file_name)]);
    if !directory.is_empty() {
        set(unit, root, [(dw::DW_AT_comp_dir, string(directory))]);
    }
    if text_size > 0 {
        set(unit, root, extent(0, text_size));
    }
}

impl Describer<'_> {
    fn globals(&mut self, image: &Image) {
        let module = self.module;
        for (symbol, target) in module.symbol_ids().zip(&image.targets) {
            let (symbol, is_far) = match module[symbol].definition {
                Definition::Pointer(far) => (far, true),
                _ => (symbol, false),
            };
            if let Definition::Data(data) = &module[symbol].definition
                && let Some(ty) = &data.ty
                && let Some(Target::Place(place)) = *target
            {
                let mut address = Expression::new();
                address.op_addr(sections::address(place));
                if is_far {
                    address.op_deref();
                }
                let (entry, ty) = (self.declare(dw::DW_TAG_variable, symbol), self.types.attribute(self.unit, ty));
                set(self.unit, entry, [ty, location(address)]);
            }
        }
    }

    /// Adds an entry at the top level, with the name and the line of `symbol`.
    fn declare(&mut self, tag: DwTag, symbol: SymbolId) -> UnitEntryId {
        let symbol = &self.module[symbol];
        let [file, line] = self.source_place(dw::DW_AT_decl_file, dw::DW_AT_decl_line, symbol.span.start);
        add(self.unit, self.unit.root(), tag, [name(symbol.name), file, line])
    }

    fn source_place(&self, file: DwAt, line: DwAt, position: u32) -> [Attribute; 2] {
        [(file, AttributeValue::FileIndex(Some(self.file))), number(line, self.source.position(position).line)]
    }
}

fn add(unit: &mut Unit, parent: UnitEntryId, tag: DwTag, all: impl IntoIterator<Item = Attribute>) -> UnitEntryId {
    let entry = unit.add(parent, tag);
    set(unit, entry, all);
    entry
}

fn set(unit: &mut Unit, entry: UnitEntryId, attributes: impl IntoIterator<Item = Attribute>) {
    let entry = unit.get_mut(entry);
    attributes.into_iter().for_each(|(attribute, value)| entry.set(attribute, value));
}

/// A NUL would end the string early, and the library's callers may put one in a file name.
fn string_bytes(text: &str) -> Vec<u8> {
    text.bytes().map(|byte| if byte == 0 { b'?' } else { byte }).collect()
}

/// Names are short, so they take less room in place than a relocation into a string table would.
fn string(text: &str) -> AttributeValue {
    AttributeValue::String(string_bytes(text))
}

fn name(text: &str) -> Attribute {
    (dw::DW_AT_name, string(text))
}

fn number(attribute: DwAt, value: impl Into<u64>) -> Attribute {
    (attribute, AttributeValue::Udata(value.into()))
}

fn location(address: Expression) -> Attribute {
    (dw::DW_AT_location, AttributeValue::Exprloc(address))
}

/// The attributes of an entry whose code is `size` bytes from offset `start` in the text.
fn extent(start: u64, size: u64) -> [Attribute; 2] {
    let start = sections::address(Place { section: Section::Text, offset: start });
    [(dw::DW_AT_low_pc, AttributeValue::Address(start)), number(dw::DW_AT_high_pc, size)]
}
