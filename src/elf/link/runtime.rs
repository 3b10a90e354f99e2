//! Merges in the sections of the embedded C runtime that a program reaches.

use object::read::elf::{FileHeader, Rela, SectionHeader, SectionTable, Sym, SymbolTable};
use object::{LittleEndian, SectionIndex, SymbolIndex, elf};

use super::imports::Imports;
use crate::elf::eh_frame::{ADDRESS_OFFSET, EhFrame, RULES_OFFSET};
use crate::elf::image::{Image, Place, RelocationKind, Section, Symbol, Target};

static OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

type Header = elf::FileHeader64<LittleEndian>;
type Relocation = elf::Rela64<LittleEndian>;
const LE: LittleEndian = LittleEndian;
const WELL_FORMED: &str = "the embedded runtime is a well-formed object";

/// What the sections are merged into.
pub struct Output<'o, 'a> {
    pub image: &'o mut Image<'a>,
    pub eh_frame: &'o mut EhFrame,
    pub imports: &'o mut Imports<'a>,
}

pub struct Runtime {
    sections: SectionTable<'static, Header>,
    symbols: SymbolTable<'static, Header>,
    /// The string table of the symbols.
    names: &'static [u8],
    /// The unwind table, and its relocations.
    frames: (&'static [u8], &'static [Relocation]),
    /// By section, its relocations. Every program merges some sections, so what each needs is found in one sweep.
    relocations: Vec<&'static [Relocation]>,
    /// By section of the runtime, where it has been put.
    places: Vec<Option<Place>>,
    /// By symbol of the runtime, once its section has been put.
    targets: Vec<Option<Target>>,
}

impl Runtime {
    pub fn open() -> Self {
        let sections = Header::parse(OBJECT).and_then(|header| header.sections(LE, OBJECT)).expect(WELL_FORMED);
        let symbols = sections.symbols(LE, OBJECT, elf::SHT_SYMTAB).expect(WELL_FORMED);
        let data = |index| sections.section(index).and_then(|header| header.data(LE, OBJECT)).expect(WELL_FORMED);
        let (mut relocations, mut frames) = (vec![&[][..]; sections.len()], None);
        for header in sections.iter().filter(|header| header.sh_type(LE) == elf::SHT_RELA) {
            let (table, index) = (header.data_as_array(LE, OBJECT).expect(WELL_FORMED), header.info_link(LE));
            relocations[index.0] = table;
            let section = sections.section(index).expect(WELL_FORMED);
            if !section.sh_flags(LE).contains(elf::SHF_EXECINSTR)
                && sections.section_name(LE, section) == Ok(b".eh_frame")
            {
                frames = Some((data(index), table));
            }
        }
        Self {
            names: data(symbols.string_section()),
            frames: frames.expect(WELL_FORMED),
            relocations,
            places: vec![None; sections.len()],
            targets: vec![None; symbols.len()],
            sections,
            symbols,
        }
    }

    /// Merges the definition of `name` and all that it needs.
    pub fn merge(&mut self, name: &str, output: &mut Output) -> Target {
        let found = self.symbols.enumerate().find(|(_, symbol)| {
            let rest = &self.names[symbol.st_name(LE) as usize..];
            rest.get(name.len()) == Some(&0) && rest.starts_with(name.as_bytes())
        });
        self.resolve(found.expect("the runtime defines what the front ends declare").0, output)
    }

    fn name(&self, symbol: &elf::Sym64<LittleEndian>) -> &'static str {
        self.symbols.symbol_name(LE, symbol).ok().and_then(|name| str::from_utf8(name).ok()).expect(WELL_FORMED)
    }

    fn section_of(&self, index: SymbolIndex) -> Option<SectionIndex> {
        let symbol = &self.symbols.symbols()[index.0];
        (!symbol.is_undefined(LE)).then(|| SectionIndex(symbol.st_shndx(LE).0.into()))
    }

    fn resolve(&mut self, index: SymbolIndex, output: &mut Output) -> Target {
        let Some(section) = self.section_of(index) else {
            return output.imports.provide(self.name(self.symbols.symbol(index).expect(WELL_FORMED)), output.image);
        };
        if self.places[section.0].is_none() {
            self.merge_section(section, output);
        }
        self.targets[index.0].expect("merging a section defines its symbols")
    }

    fn merge_section(&mut self, index: SectionIndex, output: &mut Output) {
        let header = self.sections.section(index).expect(WELL_FORMED);
        let (flags, alignment) = (header.sh_flags(LE), header.sh_addralign(LE).max(1));
        let section = match header.sh_type(LE) {
            elf::SHT_NOBITS => Section::Zeroed,
            _ if flags.contains(elf::SHF_EXECINSTR) => Section::Text,
            _ if flags.contains(elf::SHF_WRITE) => Section::Data,
            _ => Section::ReadOnly,
        };
        let start = match section {
            Section::Zeroed => output.image.reserve(section, header.sh_size(LE), alignment),
            _ => output.image.append(section, header.data(LE, OBJECT).expect(WELL_FORMED), alignment),
        };
        self.places[index.0] = Some(start);
        self.define_symbols(index, start, output);
        if section == Section::Text {
            self.merge_unwind_rules(index, start, output);
        }
        for relocation in self.relocations[index.0] {
            let kind = match relocation.r_type(LE, false) {
                elf::R_X86_64_PC32 | elf::R_X86_64_PLT32 => RelocationKind::Relative,
                elf::R_X86_64_GOTPCREL | elf::R_X86_64_GOTPCRELX | elf::R_X86_64_REX_GOTPCRELX => {
                    RelocationKind::RelativeToSlot
                }
                elf::R_X86_64_64 => RelocationKind::Absolute64,
                other => unreachable!("position-independent C has no relocation of type {other:?}"),
            };
            let target = self.resolve(symbol_of(relocation), output);
            output.image.relocate(start.plus(relocation.r_offset(LE)), kind, target, relocation.r_addend(LE));
        }
    }

    fn define_symbols(&mut self, section: SectionIndex, start: Place, output: &mut Output) {
        for (index, symbol) in self.symbols.enumerate() {
            if self.section_of(index) == Some(section) {
                let binding = if symbol.st_visibility() == elf::STV_HIDDEN { elf::STB_LOCAL } else { symbol.st_bind() };
                let name =
                    if matches!(symbol.st_type(), elf::STT_FUNC | elf::STT_OBJECT) { self.name(symbol) } else { "" };
                let place = Some(start.plus(symbol.st_value(LE)));
                self.targets[index.0] =
                    Some(output.image.define(Symbol { name, place, size: symbol.st_size(LE), binding }));
            }
        }
    }

    /// C compilers start from the same common entry as the back end does, so their rules carry over as they are.
    fn merge_unwind_rules(&self, code: SectionIndex, start: Place, output: &mut Output) {
        let (table, relocations) = self.frames;
        for relocation in relocations.iter().filter(|relocation| self.section_of(symbol_of(relocation)) == Some(code)) {
            let entry = &table[relocation.r_offset(LE) as usize - ADDRESS_OFFSET..];
            let word = |at: usize| u32::from_le_bytes(*entry[at..].first_chunk().expect(WELL_FORMED));
            let rules = &entry[RULES_OFFSET..4 + word(0) as usize];
            output.eh_frame.add(start.offset + relocation.r_addend(LE) as u64, word(ADDRESS_OFFSET + 4).into(), rules);
        }
    }
}

fn symbol_of(relocation: &Relocation) -> SymbolIndex {
    SymbolIndex(relocation.r_sym(LE, false) as usize)
}
