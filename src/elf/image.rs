//! A program as sections, symbols and relocations, before it has addresses.

use std::borrow::Cow;
use std::ops::{Index, IndexMut};

use object::elf::{self, SectionFlags, SectionType, SymbolBind};

use super::eh_frame::ADDRESS_OFFSET;
use crate::ir::SymbolId;
use crate::x64::{self, Code};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Text,
    ReadOnly,
    EhFrame,
    /// The addresses of functions that run before `main`. Only an object has it.
    Constructors,
    /// Linkers put these before the constructors that have no priority.
    FirstConstructors,
    Data,
    Zeroed,
    DebugInfo,
    DebugAbbrev,
    DebugLine,
    DebugRanges,
    DebugAranges,
}

impl Section {
    pub const ALL: [Self; 12] = {
        use Section::*;
        [
            Text,
            ReadOnly,
            EhFrame,
            Constructors,
            FirstConstructors,
            Data,
            Zeroed,
            DebugInfo,
            DebugAbbrev,
            DebugLine,
            DebugRanges,
            DebugAranges,
        ]
    };

    pub fn description(self) -> (&'static str, SectionType, SectionFlags) {
        let writable = elf::SHF_ALLOC | elf::SHF_WRITE;
        let debug = |name| (name, elf::SHT_PROGBITS, SectionFlags(0));
        match self {
            Self::Text => (".text", elf::SHT_PROGBITS, elf::SHF_ALLOC | elf::SHF_EXECINSTR),
            Self::ReadOnly => (".rodata", elf::SHT_PROGBITS, elf::SHF_ALLOC),
            Self::EhFrame => (".eh_frame", elf::SHT_PROGBITS, elf::SHF_ALLOC),
            Self::Constructors => (".init_array", elf::SHT_INIT_ARRAY, writable),
            Self::FirstConstructors => (".init_array.00101", elf::SHT_INIT_ARRAY, writable),
            Self::Data => (".data", elf::SHT_PROGBITS, writable),
            Self::Zeroed => (".bss", elf::SHT_NOBITS, writable),
            Self::DebugInfo => debug(".debug_info"),
            Self::DebugAbbrev => debug(".debug_abbrev"),
            Self::DebugLine => debug(".debug_line"),
            Self::DebugRanges => debug(".debug_ranges"),
            Self::DebugAranges => debug(".debug_aranges"),
        }
    }

    pub fn is_loaded(self) -> bool {
        self.description().2.0 != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub section: Section,
    pub offset: u64,
}

impl Place {
    pub fn plus(self, distance: u64) -> Self {
        Self { offset: self.offset + distance, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Place(Place),
    /// An index into [`Image::externals`].
    External(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelocationKind {
    /// The 32-bit distance to the target, or to a jump there.
    Relative,
    /// The 32-bit distance to a slot that holds the target's address.
    RelativeToSlot,
    Absolute32,
    Absolute64,
}

#[derive(Clone, Copy)]
pub struct Relocation {
    pub offset: u64,
    pub kind: RelocationKind,
    pub target: Target,
    pub addend: i64,
}

#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    pub name: &'a str,
    /// `None` for an import.
    pub place: Option<Place>,
    pub size: u64,
    pub binding: SymbolBind,
}

#[derive(Default)]
pub struct Contents<'a> {
    /// Each at its offset. They are borrowed where possible, so that code is copied once, into the file.
    pub parts: Vec<(u64, Cow<'a, [u8]>)>,
    pub size: u64,
    pub alignment: u64,
    pub relocations: Vec<Relocation>,
}

#[derive(Default)]
pub struct Image<'a> {
    pub file_name: &'a str,
    sections: [Contents<'a>; Section::ALL.len()],
    pub locals: Vec<Symbol<'a>>,
    /// The global, weak and imported symbols.
    pub externals: Vec<Symbol<'a>>,
    /// Each run of compiled functions, and its offset in the text.
    pub runs: Vec<(u64, &'a Code)>,
    /// By run, where its vector constants start.
    pub constants: Vec<Place>,
    /// By symbol of the module. What nothing uses has none.
    pub targets: Vec<Option<Target>>,
    /// The source offset and the place of each string literal, in source order.
    pub strings: Vec<(u32, Place)>,
    /// The offset of each function in the text, and of its entry in the unwind table.
    pub frames: Vec<(u64, u64)>,
}

impl<'a> Image<'a> {
    pub fn reserve(&mut self, section: Section, size: u64, alignment: u64) -> Place {
        let contents = &mut self[section];
        let offset = contents.size.next_multiple_of(alignment);
        (contents.size, contents.alignment) = (offset + size, contents.alignment.max(alignment));
        Place { section, offset }
    }

    pub fn append(&mut self, section: Section, bytes: impl Into<Cow<'a, [u8]>>, alignment: u64) -> Place {
        let bytes = bytes.into();
        let place = self.reserve(section, bytes.len() as u64, alignment);
        self[section].parts.push((place.offset, bytes));
        place
    }

    pub fn relocate(&mut self, at: Place, kind: RelocationKind, target: Target, addend: i64) {
        self[at.section].relocations.push(Relocation { offset: at.offset, kind, target, addend });
    }

    /// Adds a symbol, and gives what a reference to it should name.
    pub fn define(&mut self, symbol: Symbol<'a>) -> Target {
        let symbols = if symbol.binding == elf::STB_LOCAL { &mut self.locals } else { &mut self.externals };
        if !symbol.name.is_empty() {
            symbols.push(symbol);
        }
        match symbol.place {
            Some(place) if symbol.binding != elf::STB_WEAK => Target::Place(place),
            _ => Target::External(self.externals.len() as u32 - 1),
        }
    }

    /// Where `target` is, unless it is imported, in which case the error is its index.
    pub fn place(&self, target: Target) -> Result<Place, usize> {
        match target {
            Target::Place(place) => Ok(place),
            Target::External(index) => self.externals[index as usize].place.ok_or(index as usize),
        }
    }

    pub fn target(&self, symbol: SymbolId) -> Target {
        self.targets[symbol.index()].expect("every symbol that is referred to has been placed")
    }

    pub fn string(&self, position: u32) -> Target {
        Target::Place(self.strings[self.strings.partition_point(|&(start, _)| start < position)].1)
    }

    /// Visits all relocations of `section`. Those of code and of the unwind table are many, and are made on the way.
    pub fn each_relocation<E>(
        &self,
        section: Section,
        mut visit: impl FnMut(Relocation) -> Result<(), E>,
    ) -> Result<(), E> {
        let kind = RelocationKind::Relative;
        if section == Section::Text {
            for (&(start, code), &constants) in self.runs.iter().zip(&self.constants) {
                for reference in &code.references {
                    let (offset, addend) = (start + u64::from(reference.offset), reference.addend.into());
                    visit(Relocation { offset, kind, target: self.referred_to(reference.target, constants), addend })?;
                }
            }
        } else if section == Section::EhFrame {
            for &(offset, entry) in &self.frames {
                let target = Target::Place(Place { section: Section::Text, offset });
                visit(Relocation { offset: entry + ADDRESS_OFFSET as u64, kind, target, addend: 0 })?;
            }
        }
        self[section].relocations.iter().copied().try_for_each(visit)
    }

    /// `constants` is where those of the run start.
    #[inline]
    fn referred_to(&self, target: x64::Target, constants: Place) -> Target {
        match target {
            x64::Target::Symbol(symbol) => self.target(symbol),
            x64::Target::Text(position) => self.string(position),
            x64::Target::Constant(number) => {
                Target::Place(constants.plus(u64::from(number) * size_of::<x64::VectorConstant>() as u64))
            }
        }
    }
}

impl<'a> Index<Section> for Image<'a> {
    type Output = Contents<'a>;

    fn index(&self, section: Section) -> &Contents<'a> {
        &self.sections[section as usize]
    }
}

impl<'a> IndexMut<Section> for Image<'a> {
    fn index_mut(&mut self, section: Section) -> &mut Contents<'a> {
        &mut self.sections[section as usize]
    }
}
