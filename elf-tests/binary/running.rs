//! `--run`.

use std::os::unix::process::ExitStatusExt;

use crate::samples::{ALL, MISTAKEN};
use crate::support::{Folder, assert_has};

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
    // Rust ignores SIGPIPE, and the program must not inherit that.
    for signal in [libc::SIGTERM, libc::SIGPIPE] {
        let folder = Folder::with("a.dcf", format!("import raise;\nvoid main() {{ raise({signal}); }}\n"));
        assert_eq!(folder.run("exec decafc a.dcf --run").status.signal(), Some(signal));
    }
}

#[test]
fn a_program_with_errors_does_not_run() {
    assert_has(&Folder::with("a.dcf", MISTAKEN).errors("decafc a.dcf --run", 1), &["a.dcf:2:7"]);
}
