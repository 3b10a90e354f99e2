//! Reads relocatable objects back.

use gimli::{BaseAddresses, CieOrFde, EhFrame, UnwindSection};
use object::read::elf::SectionHeader;
use object::{LittleEndian, Object, ObjectKind, ObjectSection, ObjectSymbol, SymbolKind, elf};

use crate::samples::{ALL, FAILING, HEAP, HELLO, SCOPES};
use crate::support::{Folder, LEVELS, parse_elf};

type Symbol<'a, 'f> = object::read::elf::ElfSymbol64<'a, 'f, LittleEndian>;

/// The sorted names of the symbols that `is_wanted` accepts.
fn symbol_names(object: &[u8], is_wanted: impl Fn(&Symbol) -> bool) -> Vec<String> {
    let file = parse_elf(object);
    let mut names: Vec<_> = file.symbols().filter(is_wanted).map(|symbol| symbol.name().unwrap().to_owned()).collect();
    names.sort();
    names
}

fn is_function(symbol: &Symbol) -> bool {
    symbol.kind() == SymbolKind::Text && symbol.is_definition()
}

#[test]
fn functions_have_sizes_and_do_not_overlap() {
    for sample in ALL {
        let object = Folder::of(&sample).compile(&format!("-c {}", sample.name));
        let file = parse_elf(&object);
        assert_eq!(file.kind(), ObjectKind::Relocatable);
        let mut extents: Vec<_> =
            file.symbols().filter(is_function).map(|each| (each.address(), each.size())).collect();
        extents.sort_unstable();
        let mut end = 0;
        for (start, size) in extents {
            assert!(size > 0 && (end..end + 64).contains(&start), "{}: {size} bytes at {start}", sample.name);
            end = start + size;
        }
        assert_eq!(end, file.section_by_name(".text").unwrap().size());
    }
}

#[test]
fn globals_have_their_sizes_and_take_no_room_in_the_file() {
    let object = Folder::of(&SCOPES).compile("-c scopes.dcf");
    let file = parse_elf(&object);
    let bss = file.section_by_name(".bss").unwrap();
    assert_eq!(bss.file_range(), None);
    for (name, size) in [("calls", 4), ("totals", 24)] {
        let symbol = file.symbol_by_name(name).unwrap();
        assert_eq!((symbol.size(), symbol.section_index()), (size, Some(bss.index())));
    }
}

#[test]
fn only_main_and_exports_are_global() {
    let folder = Folder::of(&SCOPES);
    let defined = |symbol: &Symbol| symbol.is_global() && !symbol.is_undefined();
    for level in LEVELS {
        assert_eq!(symbol_names(&folder.compile(&format!("-c {level} scopes.dcf")), defined), ["main"]);
        let exporting = folder.compile(&format!("-c {level} scopes.dcf --export last --export scale"));
        assert_eq!(symbol_names(&exporting, defined), ["last", "main", "scale"]);
    }
}

#[test]
fn every_function_has_an_unwind_entry_of_its_size() {
    for (sample, level) in ALL.iter().zip(LEVELS) {
        let object = Folder::of(sample).compile(&format!("-c {level} {}", sample.name));
        let file = parse_elf(&object);
        let section = file.section_by_name(".eh_frame").unwrap();
        let (table, bases) = (EhFrame::new(section.data().unwrap(), gimli::LittleEndian), BaseAddresses::default());
        let bases = bases.set_eh_frame(0);
        let (mut entries, mut sizes) = (table.entries(&bases), Vec::new());
        while let Some(entry) = entries.next().unwrap() {
            if let CieOrFde::Fde(partial) = entry {
                sizes.push(partial.parse(EhFrame::cie_from_offset).unwrap().len());
            }
        }
        let starts = section.relocations().map(|(_, relocation)| relocation.addend() as u64);
        let mut functions: Vec<_> = file.symbols().filter(is_function).map(|f| (f.address(), f.size())).collect();
        functions.sort_unstable();
        assert_eq!(starts.zip(sizes).collect::<Vec<_>>(), functions, "{}", sample.name);
    }
}

#[test]
fn the_stack_is_marked_as_not_executable() {
    let object = Folder::with("a.dcf", HELLO).compile("-c a.dcf");
    let file = parse_elf(&object);
    let note = file.section_by_name(".note.GNU-stack").unwrap();
    assert!(!note.elf_section_header().sh_flags(LittleEndian).contains(elf::SHF_EXECINSTR));
}

#[test]
fn a_library_with_no_checks_has_none_of_the_runtime() {
    let folder = Folder::with("a.dcf", format!("import unused;\n{}", HELLO.replace("main", "greet")));
    let object = folder.compile("-c a.dcf --export greet");
    assert_eq!(symbol_names(&object, is_function), ["greet"]);
    assert_eq!(symbol_names(&object, |symbol| symbol.is_undefined()), ["puts"]);
}

#[test]
fn only_the_used_parts_of_the_runtime_are_merged() {
    let functions = symbol_names(&Folder::of(&HEAP).compile("-c heap.oat"), is_function);
    let has = |part: &str| functions.iter().any(|name| name.contains(part));
    assert!(has("print_string") && has("decafc_heap_refill"), "{functions:?}");
    assert!(!has("string_cat") && !has("print_int") && !has("read_int") && !has("acquire_array"), "{functions:?}");
}

#[test]
fn the_sfu_library_is_weak() {
    let object = Folder::of(&FAILING).compile("-c failing.decaf");
    assert_eq!(symbol_names(&object, |symbol| symbol.is_weak()), ["print_int", "read_int"]);
}
