//! Writes an image as a position-independent executable that is linked to the C library at start-up.
//!
//! It has three segments: read-only, code, and data, whose first pages turn read-only once they are relocated.

use std::ops::Range;

use object::elf::{self, ProgramFlags, ProgramType, SectionFlags};
use object::write::elf::{ProgramHeader, Rel, SectionHeader};

use super::dynamic::Tables;
use super::file::{File, encoder};
use crate::elf::c_library::{self, Import, Loading};
use crate::elf::eh_frame;
use crate::elf::error::LinkError;
use crate::elf::image::{Image, Place, Relocation, RelocationKind, Section};
use crate::ir::{Definition, Module, SymbolId};
use crate::x64::thunks::{IMPORT_JUMP_BYTES, import_jump};

const PAGE: u64 = 4096;
const SEGMENT_COUNT: usize = 9;
const SLOT_BYTES: u64 = 8;

/// The sections that an executable has and an image does not.
struct Additions {
    relocations: u32,
    /// For each import, a jump to the address in its slot.
    jumps: u32,
    slots: u32,
}

pub fn write(image: &Image, module: &Module, start: SymbolId) -> Result<Vec<u8>, LinkError> {
    let (loading, imports) = find_imports(image, module)?;
    let mut file = File::new(image, elf::ET_DYN, SEGMENT_COUNT);
    let (additions, segments) = lay_out(&mut file, image, &loading, &imports);
    Section::ALL.into_iter().filter(|section| !section.is_loaded()).for_each(|section| file.image_section(section));
    file.symbol_table();
    relocate(&mut file, image, &additions, imports.len() as u64)?;
    let entry = image.place(image.target(start)).map_or(0, |place| file.address(place));
    file.finish(entry, &segments)
}

fn find_imports<'a>(image: &Image<'a>, module: &Module) -> Result<(Loading, Vec<Import<'a>>), LinkError> {
    let names: Vec<_> =
        image.externals.iter().filter(|symbol| symbol.place.is_none()).map(|symbol| symbol.name).collect();
    let (loading, exports) = c_library::look_up(&names)?;
    let by_name: rustc_hash::FxHashMap<_, _> = names.iter().copied().zip(&exports).collect();
    let is_missing = |id: &SymbolId| {
        let is_called = matches!(module[*id].definition, Definition::Import) && image.targets[id.index()].is_some();
        is_called && !by_name[module[*id].name].as_ref().is_some_and(|export| export.is_function)
    };
    let missing: Vec<_> = module.symbol_ids().filter(is_missing).collect();
    if !missing.is_empty() {
        return Err(LinkError::MissingImports(missing));
    }
    let lack = |name| LinkError::Host(format!("this machine's C library lacks `{name}`, which the runtime needs"));
    let imports = names.into_iter().zip(exports).map(|(name, export)| Ok((name, export.ok_or_else(|| lack(name))?)));
    Ok((loading, imports.collect::<Result<_, _>>()?))
}

fn loaded(sh_flags: SectionFlags, sh_addralign: u64) -> SectionHeader {
    SectionHeader {
        sh_type: elf::SHT_PROGBITS,
        sh_flags: sh_flags | elf::SHF_ALLOC,
        sh_addralign,
        ..SectionHeader::default()
    }
}

fn segment(
    p_type: ProgramType,
    p_flags: ProgramFlags,
    Range { start, end }: Range<u64>,
    p_align: u64,
) -> ProgramHeader {
    let size = end - start;
    ProgramHeader {
        p_type,
        p_flags,
        p_offset: start,
        p_vaddr: start,
        p_paddr: start,
        p_filesz: size,
        p_memsz: size,
        p_align,
    }
}

/// Appends all that is loaded.
fn lay_out(
    file: &mut File,
    image: &Image,
    loading: &Loading,
    imports: &[Import],
) -> (Additions, [ProgramHeader; SEGMENT_COUNT]) {
    let program_headers = encoder().file_header_size()..file.align(1);
    let interpreter = file.section(".interp", loaded(elf::SHF_ALLOC, 1), |bytes| {
        bytes.extend(loading.loader.as_os_str().as_encoded_bytes().iter().chain(&[0]))
    });
    let tables = Tables::write(file, imports, loading.search_path.as_deref());
    let (import_count, pointer_count) = (imports.len() as u64, image[Section::Data].relocations.len() as u64);
    let template = SectionHeader {
        sh_flags: elf::SHF_ALLOC,
        sh_link: tables.symbols,
        ..encoder().relocation_section_header(true)
    };
    let relocations =
        file.blank_section(".rela.dyn", template, (import_count + pointer_count) * encoder().rel_size(true));
    file.image_section(Section::ReadOnly);
    let frame_index =
        file.blank_section(".eh_frame_hdr", loaded(elf::SHF_ALLOC, 4), eh_frame::index_size(&image.frames));
    file.image_section(Section::EhFrame);
    let read_only = 0..file.align(1);

    let code_start = file.align(PAGE);
    file.image_section(Section::Text);
    let jumps =
        file.blank_section(".plt", loaded(elf::SHF_EXECINSTR, IMPORT_JUMP_BYTES), import_count * IMPORT_JUMP_BYTES);
    let code = code_start..file.align(1);

    let data_start = file.align(PAGE);
    let slots = file.blank_section(".got", loaded(elf::SHF_WRITE, SLOT_BYTES), import_count * SLOT_BYTES);
    let directory = tables.write_directory(file, relocations);
    let relocated = data_start..file.align(PAGE);
    file.image_section(Section::Data);
    let data = data_start..file.align(1);
    file.image_section(Section::Zeroed);

    let start = |section| file.address(Place { section, offset: 0 });
    file.fill(
        frame_index,
        &eh_frame::index(&image.frames, file.start(frame_index), start(Section::Text), start(Section::EhFrame)),
    );
    let extent = |index: u32| file.start(index)..file.start(index) + file.headers[index as usize].sh_size;
    let (readable, writable) = (elf::PF_R, elf::PF_R | elf::PF_W);
    let segments = [
        segment(elf::PT_PHDR, readable, program_headers, 8),
        segment(elf::PT_INTERP, readable, extent(interpreter), 1),
        segment(elf::PT_LOAD, readable, read_only, PAGE),
        segment(elf::PT_LOAD, readable | elf::PF_X, code, PAGE),
        ProgramHeader {
            p_memsz: file.end_of_memory().max(data.end) - data_start,
            ..segment(elf::PT_LOAD, writable, data, PAGE)
        },
        segment(elf::PT_DYNAMIC, writable, extent(directory), 8),
        segment(elf::PT_GNU_EH_FRAME, readable, extent(frame_index), 4),
        segment(elf::PT_GNU_STACK, writable, 0..0, 16),
        segment(elf::PT_GNU_RELRO, readable, relocated, 1),
    ];
    (Additions { relocations, jumps, slots }, segments)
}

/// Completes every reference, and leaves the loader the imports' slots and the pointers in data.
fn relocate(file: &mut File, image: &Image, additions: &Additions, import_count: u64) -> Result<(), LinkError> {
    let (jumps, slots) = (file.start(additions.jumps), file.start(additions.slots));
    let (mut for_loader, mut jump_code) = (Vec::new(), Vec::new());
    for import in 0..import_count {
        let (slot, jump) = (slots + import * SLOT_BYTES, jumps + import * IMPORT_JUMP_BYTES);
        jump_code.extend(import_jump(i32::try_from(slot - jump).map_err(|_| LinkError::TooLarge)?));
        let binding = Rel { r_offset: slot, r_sym: import as u32 + 1, r_type: elf::R_X86_64_GLOB_DAT, r_addend: 0 };
        encoder().relocation(&mut for_loader, true, &binding);
    }
    let mut imports = 0..;
    let import_numbers: Vec<u64> = image
        .externals
        .iter()
        .map(|symbol| symbol.place.map_or_else(|| imports.next(), |_| None).unwrap_or(0))
        .collect();
    for section in Section::ALL {
        image.each_relocation(section, |Relocation { offset, kind, target, addend }| {
            let address = match (image.place(target), kind) {
                (Ok(place), _) => file.address(place),
                (Err(external), RelocationKind::RelativeToSlot) => slots + import_numbers[external] * SLOT_BYTES,
                (Err(external), _) => jumps + import_numbers[external] * IMPORT_JUMP_BYTES,
            };
            let (place, value) = (Place { section, offset }, address.wrapping_add_signed(addend));
            file.apply(place, kind, value)?;
            if kind == RelocationKind::Absolute64 && section.is_loaded() {
                let pointer = Rel {
                    r_offset: file.address(place),
                    r_sym: 0,
                    r_type: elf::R_X86_64_RELATIVE,
                    r_addend: value as i64,
                };
                encoder().relocation(&mut for_loader, true, &pointer);
            }
            Ok(())
        })?;
    }
    file.fill(additions.jumps, &jump_code);
    file.fill(additions.relocations, &for_loader);
    Ok(())
}
