//! The output depends on the source and the options, and on nothing else.

use object::{Object, ObjectSection};

use crate::samples::{ALL, many_functions};
use crate::support::{Folder, parse_elf};

/// Enough source for several threads.
const FUNCTIONS: usize = 2000;

#[test]
fn the_same_input_gives_the_same_bytes_in_any_folder() {
    for sample in ALL {
        for flags in ["-c -O0", "-c -O2", "-O1"] {
            let compile = || Folder::of(&sample).compile(&format!("{flags} {}", sample.name));
            assert!(compile() == compile(), "{flags} {}", sample.name);
        }
    }
}

#[test]
fn the_thread_count_does_not_change_the_bytes() {
    let folder = Folder::with("large.dcf", many_functions(FUNCTIONS));
    for flags in ["-O0 -g -c", "-O1", "-O2 -g -c"] {
        let compile = |jobs: u32| folder.compile(&format!("{flags} --bounds-checks -j {jobs} large.dcf"));
        let alone = compile(1);
        assert!([2, 7].into_iter().all(|jobs| compile(jobs) == alone), "{flags}");
    }
}

#[test]
fn the_thread_count_does_not_change_the_errors() {
    let folder = Folder::with("large.dcf", many_functions(FUNCTIONS).replace("00 / x", "00 / y"));
    let errors = |jobs: u32| folder.errors(&format!("decafc -j {jobs} large.dcf --error-format short"), 1);
    assert_eq!(errors(1).lines().count(), FUNCTIONS / 100 - 1);
    assert_eq!(errors(1), errors(7));
}

fn assert_dwarf_changes_nothing_that_is_loaded(level: &str) {
    for sample in ALL {
        let loaded = |flag: &str| {
            let executable = Folder::of(&sample).compile(&format!("{level} {flag} {}", sample.name));
            let file = parse_elf(&executable);
            let sections = file.sections().filter(|section| section.address() != 0);
            sections.map(|section| (section.address(), section.data().unwrap().to_vec())).collect::<Vec<_>>()
        };
        assert!(loaded("") == loaded("-g"), "{level} {}", sample.name);
    }
}

#[test]
fn dwarf_does_not_change_unoptimised_code() {
    assert_dwarf_changes_nothing_that_is_loaded("-O0");
}

#[test]
fn dwarf_does_not_change_optimised_code() {
    assert_dwarf_changes_nothing_that_is_loaded("-O1");
    assert_dwarf_changes_nothing_that_is_loaded("-O2");
}
