//! `--run`.

use std::os::unix::process::ExitStatusExt;

use crate::samples::{ALL, FAILING, HELLO, MISTAKEN};
use crate::support::{DECAFC, Folder, assert_has, has_namespaces, has_program, is_permitted};

#[test]
fn it_leaves_no_file() {
    for sample in ALL {
        let folder = Folder::of(&sample);
        sample.assert_runs(&folder, &format!("TMPDIR=. decafc --run {}", sample.name));
        assert_eq!(folder.names(), [sample.name]);
    }
}

#[test]
fn arguments_go_in_and_the_status_comes_out() {
    let echo = "int program(int argc, string[] argv) {\n\
        for (var i = 0; i < argc; i = i + 1;) { print_string(argv[i]); print_string(\"|\"); }\nreturn 40 + argc; }\n";
    let outcome = Folder::with("echo.oat", echo).run("decafc echo.oat --run -- 'two words' --help ''");
    assert_eq!((outcome.stdout.as_str(), outcome.status.code()), ("echo|two words|--help||", Some(44)));
}

#[test]
fn stdin_is_the_programs() {
    let folder = Folder::with("a.dcf", "import getchar;\nimport putchar;\nvoid main() { putchar(getchar() + 1); }\n");
    assert_eq!(folder.output("echo a | decafc a.dcf --run"), "b");
}

#[test]
fn a_signal_is_passed_through() {
    // decafc survives the last two, and the program must not inherit that.
    for signal in [libc::SIGTERM, libc::SIGPIPE, libc::SIGXFSZ] {
        let folder = Folder::with("a.dcf", format!("import raise;\nvoid main() {{ raise({signal}); }}\n"));
        assert_eq!(folder.run("ulimit -c 0; exec decafc a.dcf --run").status.signal(), Some(signal));
    }
}

#[test]
fn a_program_with_errors_does_not_run() {
    assert_has(&Folder::with("a.dcf", MISTAKEN).errors("decafc a.dcf --run", 1), &["a.dcf:2:7"]);
}

#[test]
fn a_first_line_makes_a_script_with_arguments_of_its_own() {
    let body = "int program(int argc, string[] argv) {\n\
        for (var i = 1; i < argc; i = i + 1;) { print_string(argv[i]); print_string(\";\"); }\nreturn 0; }";
    for line in ["#!/usr/bin/env -S decafc --lang oat --run".to_owned(), format!("#!{DECAFC} --run --lang oat")] {
        let folder = Folder::with("script", format!("{line}\n{body}"));
        assert_eq!(folder.output("chmod +x script && ./script && ./script a -O2 'b c' --help"), "a;-O2;b c;--help;");
        assert_eq!(folder.output("decafc script --lang oat --run -O2 -- a"), "a;");
        folder.write("script", format!("{line}\nint program() {{ return x; }}"));
        assert_has(&folder.errors("./script", 1), &["script:2:24"]);
    }
}

#[test]
fn it_needs_no_proc() {
    if !has_namespaces() {
        return;
    }
    let script = |setup: &str, name: &str| {
        format!("exec unshare -rm sh -c 'mount -t tmpfs none /proc && {setup} TMPDIR=tmp exec decafc --run {name}'")
    };
    for setup in ["", "mount -t tmpfs -o noexec none tmp &&"] {
        let folder = Folder::of(&FAILING);
        folder.output("mkdir tmp");
        FAILING.assert_runs(&folder, &script(setup, FAILING.name));
        // One program kills itself, and the other the process that stands in for it.
        for target in ["getpid", "getppid"] {
            let body = format!("kill({target}(), {}); sleep(60);", libc::SIGTERM);
            folder.write("a.dcf", format!("import kill; import sleep; import {target}; void main() {{ {body} }}"));
            assert_eq!(folder.run(&script(setup, "a.dcf")).status.signal(), Some(libc::SIGTERM));
        }
        assert_eq!(folder.output("ls -A . tmp"), ".:\na.dcf\nfailing.decaf\ntmp\n\ntmp:\n");
    }
}

/// The setting belongs to the test's own namespace of processes.
#[test]
fn it_works_where_files_in_memory_may_not_be_run() {
    let script = |level, command| {
        format!("unshare -pfm --mount-proc sh -c 'echo {level} > /proc/sys/vm/memfd_noexec && {command}'")
    };
    if is_permitted("a private vm.memfd_noexec", &script(1, "true")) {
        for level in [1, 2] {
            assert_eq!(Folder::with("a.dcf", HELLO).output(&script(level, "decafc a.dcf --run")), "hello\n");
        }
    }
}

/// An emulator is handed the path of the program, and opens it after the `exec`.
#[test]
fn the_path_of_the_program_can_be_opened_again() {
    let source = "import getauxval; import open; import printf;\n\
        void main() { printf(\"%d\", open(getauxval(31), 0)); }\n";
    assert_eq!(Folder::with("a.dcf", source).output("decafc --lang mit18 a.dcf --run 3<&-"), "3");
}

#[test]
fn valgrind_follows_into_the_program_and_names_its_functions() {
    if has_program("valgrind") {
        let source = "import malloc; import memset; import puts;\n\
            void careless() { memset(malloc(4), 0, 8); }\nvoid main() { careless(); puts(\"done\"); }\n";
        let script = "valgrind -q --trace-children=yes decafc --lang mit18 -O0 -g a.dcf --run";
        let outcome = Folder::with("a.dcf", source).run(script);
        assert_eq!(outcome.stdout, "done\n", "{outcome}");
        assert_has(&outcome.stderr, &["Invalid write", "careless (a.dcf:2)"]);
    }
}
