//! An ELF file as it is written, one section after another. Objects and executables share this.

use object::LittleEndian;
use object::elf::{self, FileType, SymbolInfo, SymbolSection};
use object::write::elf::{Encoder, FileHeader, FileHeaderLayout, ProgramHeader, SectionHeader, Sym};

use crate::elf::error::LinkError;
use crate::elf::image::{Image, Place, RelocationKind, Section, Symbol};

pub fn encoder() -> Encoder<LittleEndian> {
    Encoder::new(LittleEndian, true, elf::EM_X86_64)
}

/// The contents of a string table.
pub struct StringTable(pub Vec<u8>);

impl StringTable {
    pub fn new() -> Self {
        Self(vec![0])
    }

    pub fn add(&mut self, name: impl AsRef<[u8]>) -> u32 {
        let offset = self.0.len() as u32;
        self.0.extend_from_slice(name.as_ref());
        self.0.push(0);
        offset
    }
}

/// An entry of a symbol table. Without a section it is undefined.
pub fn symbol_entry(st_name: u32, st_info: SymbolInfo, section: Option<u32>, st_value: u64, st_size: u64) -> Sym {
    Sym {
        section,
        st_name,
        st_info,
        st_other: Default::default(),
        st_shndx: SymbolSection::default(),
        st_value,
        st_size,
    }
}

pub struct File<'a> {
    image: &'a Image<'a>,
    pub bytes: Vec<u8>,
    /// By section index, so the first is null.
    pub headers: Vec<SectionHeader>,
    names: StringTable,
    /// By section of the image, its index, or 0 if it is empty and left out.
    indices: [u32; Section::ALL.len()],
    file_type: FileType,
}

impl<'a> File<'a> {
    pub fn new(image: &'a Image<'a>, file_type: FileType, segments: usize) -> Self {
        // Memory that is never touched costs nothing, and growing would copy everything.
        let stored: u64 =
            Section::ALL.iter().flat_map(|&section| &image[section].parts).map(|(_, part)| part.len() as u64).sum();
        let references: usize = image.runs.iter().map(|(_, code)| code.references.len()).sum();
        let mut bytes = Vec::with_capacity(stored as usize + 24 * references + 128 * image.locals.len() + (1 << 15));
        bytes.resize((encoder().file_header_size() + segments as u64 * encoder().program_header_size()) as usize, 0);
        let headers = vec![SectionHeader::default()];
        Self { image, bytes, headers, names: StringTable::new(), indices: [0; Section::ALL.len()], file_type }
    }

    pub fn align(&mut self, alignment: u64) -> u64 {
        self.bytes.resize(self.bytes.len().next_multiple_of(alignment.max(1) as usize), 0);
        self.bytes.len() as u64
    }

    /// Appends a section and gives its index. An executable is loaded as it lies, so an address there is an offset.
    pub fn section(&mut self, name: &str, template: SectionHeader, write: impl FnOnce(&mut Vec<u8>)) -> u32 {
        let start = self.align(template.sh_addralign);
        write(&mut self.bytes);
        self.close_section(name, template, start)
    }

    /// Makes a section of the bytes from `sh_offset` on.
    pub fn close_section(&mut self, name: &str, template: SectionHeader, sh_offset: u64) -> u32 {
        let is_loaded = self.file_type != elf::ET_REL && template.sh_flags.contains(elf::SHF_ALLOC);
        let (sh_name, sh_addr) = (self.names.add(name), if is_loaded { sh_offset } else { 0 });
        self.headers.push(SectionHeader {
            sh_name,
            sh_addr,
            sh_offset,
            sh_size: self.bytes.len() as u64 - sh_offset,
            ..template
        });
        self.headers.len() as u32 - 1
    }

    /// Appends a section of zeros, for [`Self::fill`] to complete when addresses are known.
    pub fn blank_section(&mut self, name: &str, template: SectionHeader, size: u64) -> u32 {
        self.section(name, template, |bytes| bytes.resize(bytes.len() + size as usize, 0))
    }

    pub fn fill(&mut self, index: u32, contents: &[u8]) {
        let header = &self.headers[index as usize];
        self.bytes[header.sh_offset as usize..][..header.sh_size as usize].copy_from_slice(contents);
    }

    /// Appends a section of the image, unless it is empty.
    pub fn image_section(&mut self, section: Section) {
        let (contents, (name, sh_type, sh_flags)) = (&self.image[section], section.description());
        if contents.size == 0 {
            return;
        }
        let template =
            SectionHeader { sh_type, sh_flags, sh_addralign: contents.alignment, ..SectionHeader::default() };
        let end_of_memory = self.end_of_memory();
        let index = self.section(name, template, |bytes| {
            let start = bytes.len();
            for (offset, part) in &contents.parts {
                bytes.resize(start + *offset as usize, 0);
                bytes.extend_from_slice(part);
            }
            bytes.resize(start + if sh_type == elf::SHT_NOBITS { 0 } else { contents.size as usize }, 0);
        });
        self.indices[section as usize] = index;
        let header = &mut self.headers[index as usize];
        header.sh_size = contents.size;
        if header.sh_addr != 0 {
            header.sh_addr = header.sh_addr.max(end_of_memory.next_multiple_of(contents.alignment));
        }
    }

    pub fn end_of_memory(&self) -> u64 {
        self.headers.iter().map(|header| header.sh_addr + header.sh_size).max().unwrap_or(0)
    }

    pub fn index(&self, section: Section) -> Option<u32> {
        Some(self.indices[section as usize]).filter(|&index| index != 0)
    }

    pub fn start(&self, index: u32) -> u64 {
        self.headers[index as usize].sh_addr
    }

    /// In an object, this is the offset in the place's section.
    pub fn address(&self, place: Place) -> u64 {
        self.start(self.indices[place.section as usize]) + place.offset
    }

    /// Completes the relocation at `place`, whose target and addend come to `value`.
    #[inline]
    pub fn apply(&mut self, place: Place, kind: RelocationKind, value: u64) -> Result<(), LinkError> {
        let at = (self.headers[self.indices[place.section as usize] as usize].sh_offset + place.offset) as usize;
        let narrow = match kind {
            RelocationKind::Absolute64 => {
                self.bytes[at..at + 8].copy_from_slice(&value.to_le_bytes());
                return Ok(());
            }
            RelocationKind::Absolute32 => value,
            RelocationKind::Relative | RelocationKind::RelativeToSlot => value.wrapping_sub(self.address(place)),
        };
        let narrow = i32::try_from(narrow as i64).map_err(|_| LinkError::TooLarge)?;
        self.bytes[at..at + 4].copy_from_slice(&narrow.to_le_bytes());
        Ok(())
    }

    /// The symbols before the image's own: the null one, the file, and one for each section so far.
    fn leading_symbols(&self, names: &mut StringTable) -> Vec<Sym> {
        let local = |kind| SymbolInfo::new(elf::STB_LOCAL, kind);
        let file_name = self.image.file_name.rsplit(['/', '\0']).next().unwrap_or_default();
        let file =
            Sym { st_shndx: elf::SHN_ABS, ..symbol_entry(names.add(file_name), local(elf::STT_FILE), None, 0, 0) };
        let present = Section::ALL.into_iter().filter_map(|section| self.index(section));
        let sections = present.map(|index| symbol_entry(0, local(elf::STT_SECTION), Some(index), self.start(index), 0));
        [symbol_entry(0, local(elf::STT_NOTYPE), None, 0, 0), file].into_iter().chain(sections).collect()
    }

    fn symbol(&self, symbol: &Symbol, names: &mut StringTable) -> Sym {
        let kind = symbol.place.map_or(elf::STT_NOTYPE, |place| {
            if place.section == Section::Text { elf::STT_FUNC } else { elf::STT_OBJECT }
        });
        let (section, value) = symbol.place.map_or((None, 0), |place| (self.index(place.section), self.address(place)));
        symbol_entry(names.add(symbol.name), SymbolInfo::new(symbol.binding, kind), section, value, symbol.size)
    }

    /// Appends the symbol table, after all sections of the image.
    pub fn symbol_table(&mut self) -> SymbolTable {
        let mut names = StringTable::new();
        names.0.reserve(self.image.locals.iter().map(|symbol| symbol.name.len() + 1).sum::<usize>() + (1 << 10));
        let leading = self.leading_symbols(&mut names);
        let first_external = (leading.len() + self.image.locals.len()) as u32;
        let template = encoder().symtab_section_header(self.headers.len() as u32 + 1, first_external);
        let start = self.align(template.sh_addralign);
        leading.iter().for_each(|entry| _ = encoder().symbol(&mut self.bytes, entry));
        for symbol in self.image.locals.iter().chain(&self.image.externals) {
            let entry = self.symbol(symbol, &mut names);
            encoder().symbol(&mut self.bytes, &entry);
        }
        let index = self.close_section(".symtab", template, start);
        self.section(".strtab", encoder().strtab_section_header(), |bytes| bytes.extend_from_slice(&names.0));

        let mut last = 1;
        let of_section = Section::ALL.map(|section| {
            last += u32::from(self.index(section).is_some());
            last
        });
        SymbolTable { index, of_section, first_external }
    }

    pub fn finish(mut self, e_entry: u64, segments: &[ProgramHeader]) -> Result<Vec<u8>, LinkError> {
        let shstrtab_index = self.section(".shstrtab", encoder().strtab_section_header(), |_| {});
        self.bytes.extend_from_slice(&self.names.0);
        self.headers[shstrtab_index as usize].sh_size = self.names.0.len() as u64;
        let layout = FileHeaderLayout {
            e_phoff: if segments.is_empty() { 0 } else { encoder().file_header_size() },
            segment_num: segments.len() as u32,
            e_shoff: self.align(8),
            section_num: self.headers.len() as u32,
            shstrtab_index,
        };
        self.headers.iter().for_each(|header| encoder().section_header(&mut self.bytes, header));

        let header = FileHeader { e_type: self.file_type, e_machine: elf::EM_X86_64, e_entry, ..FileHeader::default() };
        let mut head = Vec::new();
        encoder().file_header(&mut head, &header, &layout).map_err(|_| LinkError::TooLarge)?;
        segments.iter().for_each(|segment| encoder().program_header(&mut head, segment));
        self.bytes[..head.len()].copy_from_slice(&head);
        Ok(self.bytes)
    }
}

/// What relocations need to know of the symbol table.
pub struct SymbolTable {
    pub index: u32,
    /// By section of the image, the number of its symbol.
    pub of_section: [u32; Section::ALL.len()],
    pub first_external: u32,
}
