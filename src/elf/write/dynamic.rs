//! The tables that tell the dynamic loader what an executable imports.

use std::path::Path;

use object::elf::{self, SymbolInfo, VersionIndex};
use object::write::elf::{Vernaux, Verneed};

use super::file::{File, StringTable, encoder, symbol_entry};
use crate::elf::c_library::{self, Import};

/// The sections of the tables.
pub struct Tables {
    pub symbols: u32,
    names: u32,
    hash: u32,
    symbol_versions: u32,
    needed_versions: u32,
    library_name: u32,
    search_path: Option<u32>,
}

impl Tables {
    /// Import `n` becomes symbol `n + 1`.
    pub fn write(file: &mut File, imports: &[Import], search_path: Option<&Path>) -> Self {
        let mut versions: Vec<&str> = imports.iter().filter_map(|(_, export)| export.version.as_deref()).collect();
        versions.sort_unstable();
        versions.dedup();
        // Numbers 0 and 1 stand for local and for unversioned symbols.
        let number = |version: Option<&str>| {
            VersionIndex(version.and_then(|name| versions.binary_search(&name).ok()).map_or(1, |at| at as u16 + 2))
        };

        let mut strings = StringTable::new();
        let library_name = strings.add(c_library::NAME);
        let search_path = search_path.map(|path| strings.add(path.as_os_str().as_encoded_bytes()));
        let symbols = file.section(".dynsym", encoder().dynsym_section_header(0, 1), |bytes| {
            encoder().null_symbol(bytes);
            for (name, export) in imports {
                let info =
                    SymbolInfo::new(elf::STB_GLOBAL, if export.is_function { elf::STT_FUNC } else { elf::STT_OBJECT });
                encoder().symbol(bytes, &symbol_entry(strings.add(name), info, None, 0, 0));
            }
        });
        // The loader wants a table, though the executable defines nothing to find in it.
        let hash = file.section(".hash", encoder().hash_section_header(symbols), |bytes| {
            encoder().hash_table(bytes, 1, imports.len() as u32 + 1, |index| (index > 0).then_some(0));
        });
        let symbol_versions = file.section(".gnu.version", encoder().gnu_versym_section_header(symbols), |bytes| {
            encoder().gnu_versym(bytes, VersionIndex(0).into());
            imports
                .iter()
                .for_each(|(_, export)| encoder().gnu_versym(bytes, number(export.version.as_deref()).into()));
        });
        let needed_versions = file.section(".gnu.version_r", encoder().gnu_verneed_section_header(0, 1), |bytes| {
            let aux_count = versions.len() as u16;
            encoder().gnu_verneed(
                bytes,
                false,
                &Verneed { version: elf::VER_NEED_CURRENT, aux_count, file: library_name },
            );
            for (at, &version) in versions.iter().enumerate() {
                let (index, name, hash) = (number(Some(version)), strings.add(version), elf::hash(version.as_bytes()));
                encoder().gnu_vernaux(
                    bytes,
                    at + 1 < versions.len(),
                    &Vernaux { flags: Default::default(), index, name, hash },
                );
            }
        });
        let names =
            file.section(".dynstr", encoder().dynstr_section_header(), |bytes| bytes.extend_from_slice(&strings.0));
        file.headers[symbols as usize].sh_link = names;
        file.headers[needed_versions as usize].sh_link = names;
        Self { symbols, names, hash, symbol_versions, needed_versions, library_name, search_path }
    }

    /// Appends the `.dynamic` section. Every import is bound at start-up, so that its slot can then be read-only.
    pub fn write_directory(&self, file: &mut File, relocations: u32) -> u32 {
        let size = |index: u32| file.headers[index as usize].sh_size;
        let entries = [
            (elf::DT_NEEDED, self.library_name.into()),
            (elf::DT_HASH, file.start(self.hash)),
            (elf::DT_STRTAB, file.start(self.names)),
            (elf::DT_STRSZ, size(self.names)),
            (elf::DT_SYMTAB, file.start(self.symbols)),
            (elf::DT_SYMENT, encoder().sym_size()),
            (elf::DT_RELA, file.start(relocations)),
            (elf::DT_RELASZ, size(relocations)),
            (elf::DT_RELAENT, encoder().rel_size(true)),
            (elf::DT_VERSYM, file.start(self.symbol_versions)),
            (elf::DT_VERNEED, file.start(self.needed_versions)),
            (elf::DT_VERNEEDNUM, 1),
            (elf::DT_FLAGS, elf::DF_BIND_NOW.0),
            (elf::DT_FLAGS_1, (elf::DF_1_NOW | elf::DF_1_PIE).0),
            (elf::DT_DEBUG, 0),
            (elf::DT_NULL, 0),
        ];
        let search_path = self.search_path.map(|name| (elf::DT_RUNPATH, name.into()));
        let template = encoder().dynamic_section_header(self.names);
        file.section(".dynamic", template, |bytes| {
            for (tag, value) in search_path.into_iter().chain(entries) {
                encoder().dynamic(bytes, tag, value).expect("any entry fits a 64-bit file");
            }
        })
    }
}
