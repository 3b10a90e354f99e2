//! Writes an image as a relocatable object.

use object::elf;
use object::write::elf::{Rel, SectionHeader};

use super::file::{File, SymbolTable, encoder};
use crate::elf::error::LinkError;
use crate::elf::image::{Image, Place, Relocation, RelocationKind, Section, Target};

pub fn write(image: &Image) -> Result<Vec<u8>, LinkError> {
    let mut file = File::new(image, elf::ET_REL, 0);
    Section::ALL.into_iter().for_each(|section| file.image_section(section));
    // Its presence tells the linker that the stack need not be executable.
    file.blank_section(
        ".note.GNU-stack",
        SectionHeader { sh_type: elf::SHT_PROGBITS, sh_addralign: 1, ..SectionHeader::default() },
        0,
    );
    let symbols = file.symbol_table();
    Section::ALL.into_iter().try_for_each(|section| relocate(&mut file, image, section, &symbols))?;
    file.finish(0, &[])
}

/// Completes the references that stay inside `section`, and lists the others for the linker.
fn relocate(file: &mut File, image: &Image, section: Section, symbols: &SymbolTable) -> Result<(), LinkError> {
    let start = file.align(8);
    image.each_relocation(section, |Relocation { offset, kind, target, addend }| {
        let (r_sym, r_addend) = match target {
            Target::Place(place) if place.section == section && kind == RelocationKind::Relative => {
                return file.apply(Place { section, offset }, kind, place.offset.wrapping_add_signed(addend));
            }
            Target::Place(place) => (symbols.of_section[place.section as usize], place.offset as i64 + addend),
            Target::External(index) => (symbols.first_external + index, addend),
        };
        let r_type = match (kind, target) {
            (RelocationKind::Relative, Target::External(_)) => elf::R_X86_64_PLT32,
            (RelocationKind::Relative, _) => elf::R_X86_64_PC32,
            (RelocationKind::RelativeToSlot, _) => elf::R_X86_64_GOTPCREL,
            (RelocationKind::Absolute32, _) => elf::R_X86_64_32,
            (RelocationKind::Absolute64, _) => elf::R_X86_64_64,
        };
        encoder().relocation(&mut file.bytes, true, &Rel { r_offset: offset, r_sym, r_type, r_addend });
        Ok(())
    })?;
    if let Some(sh_info) = file.index(section).filter(|_| file.bytes.len() as u64 > start) {
        let template = SectionHeader {
            sh_flags: elf::SHF_INFO_LINK,
            sh_link: symbols.index,
            sh_info,
            ..encoder().relocation_section_header(true)
        };
        file.close_section(&format!(".rela{}", section.description().0), template, start);
    }
    Ok(())
}
