//! Builds and runs copies of the projects in `examples/`.

use std::fs;

use crate::support::{Folder, assert_has, has_program, is_available};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn copy_of(files: &str) -> Folder {
    let folder = Folder::new();
    folder.output(&format!("here=$PWD && cd '{ROOT}/examples' && cp -R {files} \"$here\""));
    folder
}

#[test]
fn the_make_project_mixes_decaf_and_c() {
    if has_program("make") {
        let folder = copy_of("make/Makefile make/*.c make/*.dcf");
        assert_eq!(folder.output("make -s && ./collatz 6 27"), "6: 8 steps, peak 16\n27: 111 steps, peak 9232\n");
        assert_eq!(folder.output("make -s clean && ls"), "Makefile\ncollatz.dcf\nmain.c\n");
    }
}

#[test]
fn the_cargo_project_compiles_decaf_in_its_build_script() {
    // `cargo package` leaves out a folder that has a manifest of its own.
    if !is_available("examples/cargo", &format!("test -d '{ROOT}/examples/cargo'")) {
        return;
    }
    let folder = copy_of("cargo/build.rs cargo/src cargo/examples ../Cargo.lock");
    let manifest = fs::read_to_string(format!("{ROOT}/examples/cargo/Cargo.toml")).unwrap();
    folder.write("Cargo.toml", manifest.replace("\"../..\"", &format!("'{ROOT}'")));
    // With our lock file it needs no crate that this test did not. The build is kept for the next run.
    let (cargo, target) = (env!("CARGO"), concat!(env!("CARGO_TARGET_TMPDIR"), "/cargo-example"));
    let outcome = folder.run(&format!("'{cargo}' run --offline --example count --target-dir '{target}'"));
    assert!(outcome.stdout == "There are 1229 primes below 10000, and the last is 9973.\n", "{outcome}");
    let lock = String::from_utf8(folder.read("Cargo.lock")).unwrap();
    assert_has(&lock, &["name = \"decafc\""]);
    assert!(!lock.contains("name = \"clap\""), "the library must not need the command's crates");
}
