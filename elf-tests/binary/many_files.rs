//! Many files in one command.

use crate::samples::{ALL, HELLO, MISTAKEN, many_functions};
use crate::support::{Folder, assert_has};

#[test]
fn each_gets_the_object_that_it_would_get_alone() {
    let folder = Folder::with("large.dcf", many_functions(1000));
    ALL.iter().for_each(|sample| folder.write(sample.name, sample.text));
    let names: Vec<_> = ALL.iter().map(|sample| sample.name).chain(["large.dcf"]).collect();
    let alone: Vec<_> = names.iter().map(|name| folder.compile(&format!("-c -g {name}"))).collect();
    for flags in ["-c", "-j1", "-c -j4"] {
        folder.output(&format!("rm -f *.o && decafc -g {flags} {}", names.join(" ")));
        for (name, expected) in names.iter().zip(&alone) {
            assert!(folder.read(&format!("{}.o", name.split('.').next().unwrap())) == *expected, "{flags} {name}");
        }
    }
}

#[test]
fn errors_come_in_the_order_of_the_files_and_the_good_ones_are_written() {
    // The first takes longest.
    let folder = Folder::with("00.dcf", many_functions(500) + "void late() { if (ready) { } }\n");
    (1..40).for_each(|n| folder.write(&format!("{n:02}.dcf"), if n % 3 == 0 { MISTAKEN } else { HELLO }));
    for flags in ["--check", "-c"] {
        let errors = folder.errors(&format!("decafc {flags} -j4 --error-format short *.dcf"), 1);
        let mut blamed: Vec<usize> = errors.lines().map(|line| line[..2].parse().unwrap()).collect();
        blamed.dedup();
        assert_eq!(blamed, Vec::from_iter((0..40).step_by(3)));
        let written: Vec<_> = folder.names().into_iter().filter(|name| !name.ends_with(".dcf")).collect();
        let good = (0..40).filter(|n| n % 3 != 0 && flags == "-c");
        assert_eq!(written, good.map(|n| format!("{n:02}.o")).collect::<Vec<_>>());
    }
}

#[test]
fn the_worst_status_is_returned() {
    let folder = Folder::with("good.dcf", HELLO);
    folder.write("bad.dcf", MISTAKEN);
    let errors = folder.errors("decafc -c missing.dcf bad.dcf good.dcf", 2);
    assert_has(&errors, &["cannot read `missing.dcf`", "bad.dcf:2:7"]);
    assert_eq!(folder.names(), ["bad.dcf", "good.dcf", "good.o"]);
    assert_has(&folder.errors("decafc -c --export f bad.dcf good.dcf", 2), &["good.dcf: cannot export `f`"]);
}

#[test]
fn dumps_are_printed_in_the_order_of_the_files() {
    let folder = Folder::new();
    (10..30).for_each(|n| folder.write(&format!("{n}.dcf"), format!("x{n}")));
    let expected: String = (10..30).map(|n| format!("1 IDENTIFIER x{n}\n")).collect();
    assert_eq!(folder.output("decafc -j4 -t scan *.dcf"), expected);
}

#[test]
fn two_inputs_with_one_output_are_refused_before_anything_is_written() {
    let folder = Folder::new();
    ["first.dcf", "a.dcf", "a.oat", "old/a.dcf", "b.dcf"].iter().for_each(|name| folder.write(name, HELLO));
    folder.output("ln -s old/../a.o b.o");
    let before = folder.names();
    for other in ["a.oat", "old/a.dcf", "a.dcf", "b.dcf"] {
        let errors = folder.errors(&format!("decafc -c first.dcf a.dcf {other}"), 2);
        assert_has(&errors, &[&format!("`a.dcf` and `{other}` would both be written")]);
    }
    assert_has(&folder.errors("decafc -c a.dcf first.dcf -o both.o", 2), &["one output", "decafc a.dcf first.dcf -c"]);
    assert_eq!(folder.names(), before);
    folder.output("decafc --check a.dcf old/a.dcf");
}

#[test]
fn no_output_may_be_another_files_input() {
    let folder = Folder::with("a.dcf", HELLO);
    folder.write("b.dcf", HELLO);
    assert_has(&folder.errors("ln -s b.dcf a.o && decafc -c a.dcf b.dcf", 2), &["`a.o` would overwrite the input"]);
    assert_eq!(folder.read("b.dcf"), HELLO.as_bytes());
}
