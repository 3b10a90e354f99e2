//! Machines that differ from the usual one: limits on memory, tracers, and a C library in another place.

use crate::samples::{HELLO, many_functions};
use crate::support::{DECAFC, Folder, assert_has, has_program};

fn capped(mebibytes: u32, command: &str) -> String {
    format!("ulimit -v {}; RUST_BACKTRACE=1 timeout 60 {command}", mebibytes << 10)
}

#[test]
fn a_small_program_needs_little_address_space() {
    assert_eq!(Folder::with("a.dcf", HELLO).output(&capped(40, "decafc a.dcf --run")), "hello\n");
}

#[test]
fn threads_are_started_only_if_there_is_room_for_them() {
    let folder = Folder::with("a.dcf", many_functions(1000));
    let expected = folder.compile("-c a.dcf");
    // How much one thread needs depends on how decafc was built.
    let is_enough = |&mebibytes: &u32| folder.run(&capped(mebibytes, "decafc -j1 a.dcf")).status.success();
    let least = [70, 140, 280].into_iter().find(is_enough).unwrap();
    for mebibytes in [least, least + 100, least + 200, least * 5] {
        folder.output(&capped(mebibytes, "decafc -j8 a.dcf"));
        assert!(folder.read("a.o") == expected, "{mebibytes} MiB");
    }
}

#[test]
fn a_lack_of_memory_is_said_with_status_2() {
    let folder = Folder::with("long.dcf", many_functions(100));
    assert_has(&folder.errors(&capped(150, "decafc - < /dev/zero"), 2), &["error: out of memory"]);
    let json = folder.errors(&capped(150, "decafc - --error-format json < /dev/zero"), 2);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()["message"], "out of memory");
    assert_has(&folder.errors("ulimit -d 8000; decafc long.dcf", 2), &["error: out of memory", "stack"]);
    assert_eq!(folder.names(), ["long.dcf"]);
}

#[test]
fn globals_that_the_kernel_will_not_map_are_an_error() {
    let folder = Folder::with("a.dcf", "long small[9];\nlong  vast[500000000];\nvoid main() { vast[7] = small[1]; }\n");
    folder.output("decafc a.dcf -o own && decafc a.dcf && cc a.o -o linked");
    for command in ["./own", "./linked", "decafc -O2 a.dcf --run"] {
        let expected = "a.dcf:2:7: runtime error: out of memory: no room for an array of 4000000000 bytes\n";
        assert_eq!(folder.errors(&capped(1000, command), 255), expected);
    }
    folder.write("near.dcf", "long large[50000000];\nvoid main() { large[7] = 1L; }\n");
    assert_has(&folder.errors(&capped(300, "decafc near.dcf --run"), 2), &["needs 382 MiB", "limit", "300 MiB"]);
}

#[test]
fn threads_work_under_valgrind() {
    if has_program("valgrind") {
        let folder = Folder::with("a.dcf", many_functions(1000));
        folder.output("valgrind -q --tool=none decafc -j2 --check a.dcf");
    }
}

/// As on NixOS, where the loader and the library are in no usual folder.
#[test]
fn an_executable_uses_the_c_library_that_decafc_runs_on() {
    let folder = Folder::with("a.dcf", HELLO);
    folder.output(&format!(
        "mkdir store && cp $(ldd '{DECAFC}' | grep -o '/[^ ]*\\(libc\\.so\\|ld-linux\\)[^ ]*') store"
    ));
    folder.output(&format!("store/ld-linux-x86-64.so.2 --library-path store '{DECAFC}' a.dcf -o prog"));
    assert_eq!(folder.output("./prog"), "hello\n");
    let loaded = folder.output("LD_TRACE_LOADED_OBJECTS=1 ./prog");
    assert_has(&loaded, &["/store/libc.so.6", "/store/ld-linux-x86-64.so.2"]);
}
