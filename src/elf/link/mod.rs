//! Lays out a module's code and data, and finds what each of its symbols stands for.

mod imports;
mod runtime;
pub mod start_up;

use object::elf;

use self::imports::Imports;
use self::runtime::{Output, Runtime};
use super::dwarf;
use super::eh_frame::EhFrame;
use super::error::LinkError;
use super::image::{Image, Place, RelocationKind, Section, Symbol, Target};
use crate::ir::{Cell, Definition, Linkage, Module, Strings, SymbolId};
use crate::options::{self, Options};
use crate::source::Source;
use crate::x64::{self, Code};

struct Linker<'a> {
    image: Image<'a>,
    eh_frame: EhFrame,
    module: &'a Module<'a>,
}

pub fn link<'a>(
    module: &'a Module,
    runs: impl Iterator<Item = &'a Code>,
    source: &'a Source,
    options: &Options,
) -> Result<Image<'a>, LinkError> {
    let mut image = Image::default();
    (image.file_name, image.targets) = (source.name, vec![None; module.symbols.len()]);
    image.locals.reserve(module.symbols.len());
    let mut linker = Linker { image, eh_frame: EhFrame::with_room(module.symbols.len()), module };
    linker.place_strings(&module.strings);
    runs.for_each(|code| linker.place_code(code));
    linker.image.strings.sort_by_key(|&(position, _)| position);
    linker.place_margin();
    linker.place_data();
    linker.place_margin();
    let imports = Imports::new(module, source, start_up::list_far_arrays(module, source, &mut linker.image));
    linker.resolve_the_rest(imports, options.output == options::Output::Object);
    linker.relocate_data();
    linker.eh_frame.finish(&mut linker.image);
    if options.debug_info {
        dwarf::describe(&mut linker.image, module, source, options)?;
    }
    Ok(linker.image)
}

impl<'a> Linker<'a> {
    fn define(&mut self, id: SymbolId, place: Place, size: u64) {
        let is_main = self.module.entry.is_some_and(|entry| entry.function == id && entry.starter.is_none());
        let is_global = is_main || matches!(self.module[id].definition, Definition::Function(Linkage::Exported));
        let binding = if is_global { elf::STB_GLOBAL } else { elf::STB_LOCAL };
        let symbol = Symbol { name: self.module[id].name, place: Some(place), size, binding };
        self.image.targets[id.index()] = Some(self.image.define(symbol));
    }

    fn place_strings(&mut self, strings: &'a Strings) {
        let start = self.image.append(Section::ReadOnly, &strings.bytes, 1);
        self.image
            .strings
            .extend(strings.starts.iter().map(|&(position, offset)| (position, start.plus(offset.into()))));
    }

    fn place_code(&mut self, code: &'a Code) {
        let start = self.image.append(Section::Text, &code.text, Code::ALIGNMENT.into());
        self.image.runs.push((start.offset, code));
        let alignment = if code.constants.is_empty() { 1 } else { size_of::<x64::VectorConstant>() as u64 };
        let constants = self.image.append(Section::ReadOnly, code.constants.as_flattened(), alignment);
        self.image.constants.push(constants);
        self.place_strings(&code.strings);
        for function in &code.functions {
            let (place, size) = (start.plus(function.offset.into()), function.size.into());
            self.define(function.symbol, place, size);
            let rules = &code.unwind[function.unwind.start as usize..function.unwind.end as usize];
            self.eh_frame.add(place.offset, size, rules);
        }
    }

    fn place_margin(&mut self) {
        self.image.reserve(Section::Zeroed, self.module.zeroed_margin, 1);
    }

    fn place_data(&mut self) {
        for id in self.module.symbol_ids() {
            let Definition::Data(data) = &self.module[id].definition else { continue };
            let word = |cell: &Cell| if let Cell::Integer(integer) = cell { integer.to_le_bytes() } else { [0; 8] };
            let place = match &data.cells[..] {
                _ if data.is_far => continue,
                // A large array starts a cache line.
                [] => self.image.reserve(Section::Zeroed, data.bytes, data.bytes.clamp(4, 64).next_power_of_two()),
                cells => self.image.append(Section::Data, cells.iter().flat_map(word).collect::<Vec<_>>(), 8),
            };
            self.define(id, place, data.bytes);
        }
    }

    /// Gives a target to each import and each part of the runtime that is used.
    fn resolve_the_rest(&mut self, mut imports: Imports<'a>, lists_constructors: bool) {
        let mut is_used = vec![false; self.module.symbols.len()];
        for reference in self.image.runs.iter().flat_map(|(_, code)| &code.references) {
            if let x64::Target::Symbol(symbol) = reference.target {
                is_used[symbol.index()] = true;
            }
        }
        let starter = self.module.entry.and_then(|entry| entry.starter);
        self.module.addresses_in_data().chain(starter).for_each(|symbol| is_used[symbol.index()] = true);

        let mut runtime = None;
        for id in self.module.symbol_ids().filter(|id| is_used[id.index()]) {
            let symbol = &self.module[id];
            self.image.targets[id.index()] = Some(match symbol.definition {
                Definition::Import => imports.import(symbol.name, &mut self.image),
                Definition::Runtime => {
                    let mut output =
                        Output { image: &mut self.image, eh_frame: &mut self.eh_frame, imports: &mut imports };
                    runtime.get_or_insert_with(Runtime::open).merge(symbol.name, &mut output)
                }
                _ => continue,
            });
        }
        for (section, name) in start_up::constructors(self.module).filter(|_| lists_constructors) {
            let mut output = Output { image: &mut self.image, eh_frame: &mut self.eh_frame, imports: &mut imports };
            let constructor = runtime.get_or_insert_with(Runtime::open).merge(name, &mut output);
            let slot = self.image.reserve(section, 8, 8);
            self.image.relocate(slot, RelocationKind::Absolute64, constructor, 0);
        }
    }

    fn relocate_data(&mut self) {
        for id in self.module.symbol_ids() {
            let Definition::Data(data) = &self.module[id].definition else { continue };
            let Some(Target::Place(start)) = self.image.targets[id.index()] else { continue };
            for (cell, offset) in data.cells.iter().zip((0..).step_by(8)) {
                let target = match *cell {
                    Cell::Address(symbol) => self.image.target(symbol),
                    Cell::Text(position) => self.image.string(position),
                    Cell::Integer(_) => continue,
                };
                self.image.relocate(start.plus(offset), RelocationKind::Absolute64, target, 0);
            }
        }
    }
}
