//! What stands behind the names that the program or the runtime uses and does not define.

use object::elf;
use rustc_hash::FxHashMap;

use crate::elf::image::{Image, Place, Section, Symbol, Target};
use crate::ir::{EntryForm, Module};
use crate::source::{Source, printable};

pub struct Imports<'a> {
    module: &'a Module<'a>,
    source: &'a Source<'a>,
    targets: FxHashMap<&'a str, Target>,
    description: Option<Place>,
    far_arrays: Option<Place>,
}

impl<'a> Imports<'a> {
    pub fn new(module: &'a Module, source: &'a Source, far_arrays: Option<Place>) -> Self {
        Self { module, source, targets: FxHashMap::default(), description: None, far_arrays }
    }

    /// Leaves `name` for the linker or the loader to find.
    pub fn import(&mut self, name: &'a str, image: &mut Image<'a>) -> Target {
        let symbol = Symbol { name, place: None, size: 0, binding: elf::STB_GLOBAL };
        *self.targets.entry(name).or_insert_with(|| image.define(symbol))
    }

    /// What a symbol that the runtime leaves undefined stands for. `runtime-c/` declares the first four.
    pub fn provide(&mut self, name: &'a str, image: &mut Image<'a>) -> Target {
        match (name, self.module.entry) {
            ("decafc_entry", Some(entry)) => image.target(entry.function),
            ("decafc_entry_form", Some(entry)) => {
                let is_unfit = entry.form == EntryForm::Unfit;
                let place = is_unfit.then(|| self.source.position(self.module[entry.function].span.start));
                let (line, column) = place.map_or((0, 0), |place| (place.line, place.column));
                let words = [line, column, (entry.form == EntryForm::GivesStatus).into()];
                Target::Place(image.append(Section::ReadOnly, words.map(u32::to_le_bytes).concat(), 4))
            }
            ("decafc_far_arrays", _) => Target::Place(self.far_arrays.expect("only their constructor asks")),
            ("decafc_source", _) => Target::Place(*self.description.get_or_insert_with(|| {
                let bytes = [&self.module.trap_statuses, printable(image.file_name).as_bytes(), b"\0"].concat();
                image.append(Section::ReadOnly, bytes, 1)
            })),
            _ => self.import(name, image),
        }
    }
}
