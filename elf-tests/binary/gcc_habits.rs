//! Command lines that were written for gcc. Each works, or is refused with commands that do.

use crate::samples::{FAILING, HEAP, HELLO, MISTAKEN};
use crate::support::{Folder, assert_has, has_program};

const CALLS_C: &str = "import printf; import twice;\nvoid main() { printf(\"%d\", twice(21)); }\n";

/// Asserts that `command` is refused with `reason` and writes nothing, and gives the commands that it advises.
#[track_caller]
fn advice(folder: &Folder, command: &str, reason: &str) -> String {
    let before = folder.names();
    let errors = folder.errors(command, 2);
    assert_has(&errors, &["error: ", reason, "\nhelp: ", "\n    "]);
    assert_eq!(folder.names(), before);
    errors.lines().filter_map(|line| line.strip_prefix("    ")).collect::<Vec<_>>().join(" && ")
}

#[test]
fn levels_and_flags_that_ask_for_nothing_new_work() {
    let folder = Folder::of(&FAILING);
    let compile = |flags: &str| folder.compile(&format!("{flags} failing.decaf"));
    let same = [("-O3", "-O2"), ("-Ofast", "-O2"), ("-Os", "-O1"), ("-Og", "-O0"), ("-fPIC -fPIE -fpic -fwrapv", "")];
    for (theirs, ours) in
        same.into_iter().chain([("-fsanitize=undefined", "--sanitize"), ("-Wall -Wextra -Werror", "")])
    {
        assert!(compile(theirs) == compile(ours), "{theirs}");
    }
    assert_eq!(folder.output("rm out && decafc -fsyntax-only failing.decaf && ls"), "failing.decaf\n");
}

#[test]
fn colour_can_be_forced_and_declined() {
    let folder = Folder::with("a.dcf", MISTAKEN);
    let cases = [
        ("decafc --color=always", true),
        ("NO_COLOR=1 decafc --color always", true),
        ("decafc -fdiagnostics-color", true),
        ("decafc --color=auto", false),
        ("CLICOLOR_FORCE=1 decafc --color=never", false),
    ];
    for (command, has_colour) in cases {
        assert_eq!(folder.errors(&format!("{command} a.dcf"), 1).contains('\u{1b}'), has_colour, "{command}");
    }
}

#[test]
fn assembly_is_refused_for_objdump() {
    let folder = Folder::with("my prog.dcf", HELLO);
    for flags in ["-S", "-S -o prog.s", "-t assembly -o prog.s", "--target=assembly -O all"] {
        let commands = advice(&folder, &format!("decafc {flags} 'my prog.dcf'"), "no assembly");
        if has_program("objdump") {
            assert_has(&folder.output(&commands), &["<main>:", "puts(\"hello\")", "call"]);
        }
    }
}

#[test]
fn a_linkers_flags_are_handed_to_cc() {
    for flag in ["-static", "-lm", "-l m", "-no-pie", "-Wl,-s"] {
        let folder = Folder::with("a.dcf", HELLO);
        let commands = advice(&folder, &format!("decafc -O2 a.dcf {flag} -o prog"), "is for `cc`");
        assert_has(&commands, &["decafc -O2 a.dcf -c && cc a.o ", &flag.replace(' ', ""), " -o prog"]);
        assert_eq!(folder.output(&format!("{commands} && ./prog")), "hello\n");
    }
}

#[test]
fn a_shared_library_is_left_to_cc() {
    let folder = Folder::with("twice.dcf", "int calls; int twice(int n) { calls++; return 2 * n; }\n");
    folder.write("a.dcf", CALLS_C);
    let commands = advice(&folder, "decafc -shared -fPIC twice.dcf -o libtwice.so", "`-shared`");
    folder.output(&commands.replace("NAME", "twice"));
    assert_eq!(folder.output("decafc a.dcf && cc a.o ./libtwice.so && ./a.out"), "42");
}

#[test]
fn c_files_objects_and_archives_are_handed_to_cc() {
    for input in ["twice.c", "twice.o", "twice.a"] {
        let folder = Folder::with("a.dcf", CALLS_C);
        folder.write("twice.c", "int twice(int n) { return 2 * n; }\n");
        folder.output("cc -c twice.c && ar rc twice.a twice.o");
        let commands = advice(&folder, &format!("decafc a.dcf {input} -o prog"), input);
        assert_eq!(folder.output(&format!("{commands} && ./prog")), "42");
        assert_eq!(folder.output(&advice(&folder, &format!("decafc {input} a.dcf --run"), input)), "42");
        assert_eq!(advice(&folder, &format!("decafc {input}"), input), format!("cc {input} -o a.out"));
    }
}

#[test]
fn two_sources_are_linked_by_cc() {
    let folder = Folder::with("a.dcf", HELLO);
    folder.write("b.oat", "int unused() { return 1; }\n");
    let commands = advice(&folder, "decafc a.dcf b.oat -o prog", "only one file");
    assert_eq!(folder.output(&format!("{commands} && ./prog")), "hello\n");
}

#[test]
fn a_lone_file_whose_language_is_named_may_end_in_c() {
    assert_eq!(Folder::with("a.c", HELLO).output("decafc --lang mit25 a.c --run"), "hello\n");
}

#[test]
fn oats_runtime_is_built_in() {
    let folder = Folder::of(&HEAP);
    let commands = advice(&folder, "decafc heap.oat runtime.c -o prog", "runtime is built in");
    HEAP.assert_runs(&folder, &format!("{commands} && ./prog"));
    advice(&folder, "decafc runtime.c", "runtime is built in");
}

#[test]
fn a_programs_arguments_are_put_after_two_dashes() {
    let folder = Folder::with("a.oat", "int program(int c, string[] v) { print_string(v[c - 1]); return 0; }\n");
    for (command, reason) in [("run a.oat one 'b c'", "no `run` subcommand"), ("--run a.oat one 'b c'", "one file")] {
        assert_eq!(folder.output(&advice(&folder, &format!("decafc {command}"), reason)), "b c");
    }
    assert_eq!(advice(&folder, "decafc run a.oat", "subcommand"), "decafc a.oat --run");
    assert_eq!(advice(&folder, "decafc build a.oat -o prog", "subcommand"), "decafc a.oat -o prog");
}

#[test]
fn an_unknown_flag_is_named_whole_and_with_no_wrong_tip() {
    let folder = Folder::with("a.dcf", HELLO);
    for flag in ["-pedantic", "-std=c99", "-ggdb", "--pipe", "-fomit-frame-pointer"] {
        let errors = folder.errors(&format!("decafc -g --opt=cp {flag} a.dcf"), 2);
        assert!(errors.contains(flag) && !errors.contains("'-- "), "{errors}");
    }
    assert_has(&folder.errors("decafc -run a.dcf", 2), &["'-run'", "'--run'"]);
}
