//! Reads back and runs the executables that decafc links itself.

use std::io::{Read, Write};
use std::ops::Range;
use std::process::Stdio;

use object::elf::{self, ProgramFlags, ProgramType};
use object::read::elf::ProgramHeader;
use object::{LittleEndian as LE, Object, ObjectKind, ObjectSection, ObjectSymbol};

use crate::samples::{ALL, HEAP, HELLO};
use crate::support::{DECAFC, Folder, LEVELS, assert_has, has_program, parse_elf};

/// The flags and the addresses of each segment of a type.
fn segments(executable: &[u8], wanted: ProgramType) -> Vec<(ProgramFlags, Range<u64>)> {
    let headers = parse_elf(executable).elf_program_headers().iter().filter(|header| header.p_type(LE) == wanted);
    headers.map(|header| (header.p_flags(LE), header.p_vaddr(LE)..header.p_vaddr(LE) + header.p_memsz(LE))).collect()
}

#[test]
fn writing_one_needs_no_other_program() {
    for sample in ALL {
        for level in LEVELS {
            let script = format!("env -i PATH= '{DECAFC}' {level} {} -o prog && ./prog", sample.name);
            sample.assert_runs(&Folder::of(&sample), &script);
        }
    }
}

#[test]
fn it_is_position_independent_and_keeps_its_symbols() {
    let executable = Folder::of(&HEAP).compile("heap.oat");
    let file = parse_elf(&executable);
    assert_eq!(file.kind(), ObjectKind::Dynamic);
    assert_eq!(file.entry(), file.symbol_by_name("_start").unwrap().address());
    assert!(["main", "program", "twice"].iter().all(|name| file.symbol_by_name(name).unwrap().size() > 0));
}

#[test]
fn nothing_is_both_writable_and_executable() {
    let executable = Folder::of(&HEAP).compile("heap.oat");
    let flags = |kind| segments(&executable, kind).into_iter().map(|(flags, _)| flags).collect::<Vec<_>>();
    assert_eq!(flags(elf::PT_LOAD), [elf::PF_R, elf::PF_R | elf::PF_X, elf::PF_R | elf::PF_W]);
    assert_eq!(flags(elf::PT_GNU_STACK), [elf::PF_R | elf::PF_W]);
}

#[test]
fn relocated_data_turns_read_only() {
    let executable = Folder::of(&HEAP).compile("heap.oat");
    let [(_, protected)] = &segments(&executable, elf::PT_GNU_RELRO)[..] else { panic!("not one RELRO segment") };
    // The loader protects only whole pages.
    assert_eq!((protected.start % 4096, protected.end % 4096), (0, 0));
    let file = parse_elf(&executable);
    for name in [".got", ".dynamic"] {
        let section = file.section_by_name(name).unwrap();
        assert!(
            protected.contains(&section.address()) && section.address() + section.size() <= protected.end,
            "{name}"
        );
    }
}

#[test]
fn the_c_library_can_unwind_through_it() {
    let source = "import backtrace;\nimport printf;\nlong frames[64];\n\
        void dive(int depth) { if (depth > 0) { dive(depth - 1); } printf(\"%d \", backtrace(frames, 64)); }\n\
        void main() { dive(3); }\n";
    let output = Folder::with("dive.dcf", source).output("decafc dive.dcf -o dive && ./dive");
    let depths: Vec<usize> = output.split_whitespace().map(|depth| depth.parse().unwrap()).collect();
    let outermost = depths[3];
    assert!(outermost > 2, "{output}");
    assert_eq!(depths, [outermost + 3, outermost + 2, outermost + 1, outermost]);
}

#[test]
fn elflint_finds_nothing() {
    if !has_program("eu-elflint") {
        return;
    }
    for sample in ALL {
        let folder = Folder::of(&sample);
        for flags in ["", "-g -O0", "-g -O2", "-c", "-c -g -O0"] {
            folder.compile(&format!("{flags} {}", sample.name));
            assert_eq!(folder.output("eu-elflint --gnu-ld out"), "No errors\n");
        }
    }
}

#[test]
fn a_called_import_that_the_c_library_lacks_is_an_error() {
    let folder = Folder::with("a.dcf", "import uncalled;\nimport mystery;\nvoid main() { mystery(); }\n");
    let errors = folder.errors("decafc a.dcf -o prog", 1);
    assert_has(&errors, &["no function `mystery`", "a.dcf:2:8", "cc prog.o"]);
    assert!(!errors.contains("no function `uncalled`"), "{errors}");
    assert_eq!(folder.names(), ["a.dcf"]);
}

#[test]
fn a_variable_of_the_c_library_cannot_be_called() {
    let folder = Folder::with("a.dcf", "import stdout;\nvoid main() { stdout(); }\n");
    assert_has(&folder.errors("decafc a.dcf -o prog", 1), &["no function `stdout`"]);
}

#[test]
fn a_library_is_refused() {
    let folder = Folder::with("a.oat", "int one() { return 1; }\n");
    assert_has(&folder.errors("decafc a.oat -o prog", 1), &["needs the entry point", "program"]);
}

#[test]
fn one_that_is_running_can_be_replaced() {
    let waits = "import getchar;\nimport write;\nvoid main() { write(1, \"<\", 1); getchar(); write(1, \">\", 1); }\n";
    let folder = Folder::with("waits.dcf", waits);
    folder.write("hello.dcf", HELLO);
    folder.compile("waits.dcf");
    let mut running = folder.command("exec ./out").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    running.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();

    folder.compile("hello.dcf");
    assert_eq!(folder.output("./out"), "hello\n");
    running.stdin.as_mut().unwrap().write_all(b"\n").unwrap();
    assert_eq!(running.wait_with_output().unwrap().stdout, b">");
}
