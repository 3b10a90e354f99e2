//! The command lines that the courses and their harnesses use.

use crate::samples::{FAILING, HEAP, HELLO, MISTAKEN};
use crate::support::{Folder, assert_has, is_available};

const WIDE: &str = "import printf;\nvoid main() { printf(\"%ld\", 5000000000); }\n";

#[test]
fn debugging_prints_the_language_and_the_times() {
    let folder = Folder::of(&HEAP);
    folder.write("a.dcf", MISTAKEN);
    for flag in ["-d", "--debug"] {
        assert_has(&folder.errors(&format!("decafc {flag} heap.oat"), 0), &["heap.oat: language oat", "parse", " ms"]);
        assert_has(&folder.errors(&format!("decafc -t inter {flag} a.dcf"), 1), &["language mit25", "not declared"]);
    }
}

#[test]
fn any_list_of_optimisations_turns_the_optimiser_on() {
    let folder = Folder::of(&FAILING);
    let compile = |flags: &str| folder.compile(&format!("{flags} failing.decaf"));
    assert!(compile("-O2") != compile(""));
    for flags in ["-O cse", "-O cp,cse", "--opt=all,-cse", "-O -cse,all", "--opt reg_alloc,dead-code", "-Ocse"] {
        assert!(compile(flags) == compile("-O2"), "{flags}");
    }
}

#[test]
fn a_bare_o_swallows_neither_a_file_nor_an_option() {
    let folder = Folder::with("a.dcf", HELLO);
    for rest in ["a.dcf", "-g a.dcf", "--run a.dcf", "-Wall a.dcf"] {
        assert_has(&folder.errors(&format!("decafc -O {rest} < a.dcf"), 2), &["-O2"]);
    }
}

#[test]
fn stdin_is_read_if_no_file_is_named() {
    let folder = Folder::of(&FAILING);
    FAILING.assert_runs(&folder, "cat failing.decaf | decafc && cc stdin.o && ./a.out");
    assert_has(&folder.output("decafc -t scan < failing.decaf"), &["T_PACKAGE package"]);
    assert_eq!(folder.output(": | decafc -t scan --lang sfu"), "");
}

#[test]
fn a_terminal_is_not_waited_for() {
    if is_available("script", "script -qec true /dev/null") {
        let outcome = Folder::new().run("script -qec decafc /dev/null");
        assert!(outcome.status.code() == Some(2) && outcome.stdout.contains("Usage:"), "{outcome}");
    }
}

#[test]
fn the_environment_chooses_among_the_dialects_of_the_guessed_language() {
    let folder = Folder::with("wide.dcf", WIDE);
    folder.write(HEAP.name, HEAP.text);
    for list in ["mit18", "sfu,mit18", "oat1 mit18"] {
        assert_eq!(folder.output(&format!("DECAFC_LANG='{list}' decafc --run wide.dcf")), "5000000000");
    }
    HEAP.assert_runs(&folder, "DECAFC_LANG=mit18 decafc --run heap.oat");
    folder.write(FAILING.name, FAILING.text);
    folder.write("empty.oat", "");
    let guesses = folder.errors("DECAFC_LANG=oat1,sfu21 decafc -d -t parse empty.oat failing.decaf wide.dcf", 0);
    assert_has(&guesses, &["language oat1", "language sfu21", "language mit25"]);
    for command in ["DECAFC_LANG= decafc", "DECAFC_LANG=sfu decafc", "DECAFC_LANG=mit18 decafc --lang mit25"] {
        assert_has(&folder.errors(&format!("{command} wide.dcf"), 1), &["wide.dcf:2:"]);
    }
    assert_has(&folder.errors("DECAFC_LANG=mit17 decafc wide.dcf", 2), &["DECAFC_LANG", "`mit17`", "mit18"]);
}

#[test]
fn an_executable_with_a_misleading_name_gets_a_warning() {
    let folder = Folder::with("a.dcf", HELLO);
    for name in ["prog.s", "prog.ll", "prog.so"] {
        let warning = folder.errors(&format!("decafc a.dcf -o {name}"), 0);
        assert_has(&warning, &[&format!("warning: `{name}` is an executable, not")]);
        assert_eq!(folder.output(&format!("./{name}")), "hello\n");
        folder.output(&format!("decafc -w a.dcf -o {name} && decafc -c a.dcf -o {name}"));
    }
}
