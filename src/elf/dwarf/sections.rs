//! Has gimli write a unit, and moves its bytes and relocations into the image.

use gimli::write::{
    self, Address, DwarfUnit, EndianVec, RelocateWriter, Relocation, RelocationTarget, Sections, Writer,
};
use gimli::{LittleEndian, SectionId};

use super::ENCODING;
use crate::elf::image::{Image, Place, RelocationKind, Section, Target};

/// The sections that gimli fills for this version of DWARF, when strings are written in place.
const WRITTEN: [(SectionId, Section); 4] = [
    (SectionId::DebugInfo, Section::DebugInfo),
    (SectionId::DebugAbbrev, Section::DebugAbbrev),
    (SectionId::DebugLine, Section::DebugLine),
    (SectionId::DebugRanges, Section::DebugRanges),
];

/// gimli leaves the meaning of a symbol to us. Ours are the starts of the image's sections.
pub fn address(place: Place) -> Address {
    Address::Symbol { symbol: place.section as usize, addend: place.offset as i64 }
}

#[derive(Clone)]
struct Contents {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl Default for Contents {
    fn default() -> Self {
        Self { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for Contents {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

impl Contents {
    fn move_into(self, image: &mut Image, section: Section) {
        let start = image.append(section, self.bytes.into_vec(), 1);
        for Relocation { offset, size, target, addend, .. } in self.relocations {
            let section = match target {
                RelocationTarget::Symbol(index) => Section::ALL[index],
                RelocationTarget::Section(id) => {
                    WRITTEN.iter().find(|(written, _)| *written == id).expect("gimli refers only to what it writes").1
                }
            };
            let kind = if size == 8 { RelocationKind::Absolute64 } else { RelocationKind::Absolute32 };
            image.relocate(start.plus(offset as u64), kind, Target::Place(Place { section, offset: 0 }), addend);
        }
    }
}

/// Fails only if a section outgrows 32-bit offsets.
pub fn write(dwarf: &mut DwarfUnit, text_size: u64, image: &mut Image) -> write::Result<()> {
    let mut sections = Sections::new(Contents::default());
    dwarf.write(&mut sections)?;
    for (id, section) in WRITTEN {
        sections.get_mut(id).map(std::mem::take).unwrap_or_default().move_into(image, section);
    }
    if text_size > 0 {
        address_index(text_size)?.move_into(image, Section::DebugAranges);
    }
    Ok(())
}

/// `.debug_aranges`, which gimli does not write. elfutils finds the unit of an address through nothing else.
fn address_index(text_size: u64) -> write::Result<Contents> {
    const VERSION: u16 = 2;
    let mut index = Contents::default();
    let length_at = index.write_initial_length(ENCODING.format)?;
    let start = index.len();
    index.write_u16(VERSION)?;
    index.write_offset(0, SectionId::DebugInfo, 4)?;
    // The sizes of an address and of a segment, and padding to the size of a range.
    index.write(&[ENCODING.address_size, 0, 0, 0, 0, 0])?;
    index.write_address(address(Place { section: Section::Text, offset: 0 }), ENCODING.address_size)?;
    index.write_u64(text_size)?;
    // An empty range ends the list.
    index.write(&[0; 16])?;
    index.write_initial_length_at(length_at, (index.len() - start) as u64, ENCODING.format)?;
    Ok(index)
}
