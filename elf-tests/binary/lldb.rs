//! Sessions in a real lldb, which is stricter about types than gdb.

use crate::support::{Folder, assert_has, has_program};

/// Stops at line 3 of `source`, runs `commands`, and looks for `expected` in order.
#[track_caller]
fn session(arguments: &str, source: &str, commands: &[&str], expected: &[&str]) {
    if has_program("lldb") {
        let folder = Folder::with("a.txt", source);
        folder.compile(&format!("-O0 -g {arguments} a.txt"));
        // A container may forbid turning off the randomisation of addresses.
        let start = ["settings set target.disable-aslr false", "breakpoint set -f a.txt -l 3", "run"];
        folder.write("commands", [&start, commands].concat().join("\n"));
        let screen = folder.run("lldb --no-lldbinit --batch --source commands out 2>&1").stdout;
        assert_has(&screen, expected);
        assert!(!screen.contains("error:"), "{screen}");
    }
}

#[test]
fn a_bool_of_any_width_is_shown_by_name() {
    let source =
        "bool seen[2];\nvoid show(bool flag) { seen[1] = flag;\nflag = false; }\nvoid main() { show(true); }\n";
    for language in ["--lang mit25", "--lang mit18"] {
        let expected = ["(bool) flag = true", "[0] = false", "[1] = true"];
        session(language, source, &["frame variable flag", "target variable seen"], &expected);
    }
}

#[test]
fn oats_arrays_and_structs_are_shown() {
    let source = "struct Lamp { bool lit; int[] watts }\n\
        int show(Lamp lamp) {\nreturn lamp.watts[0]; }\n\
        int program(int c, string[] v) { return show(new Lamp { lit = true; watts = new int[]{25, 40, 60} }); }\n";
    let commands = ["print *lamp", "print lamp->watts->length", "print lamp->watts->elements[2]"];
    session("--lang oat", source, &commands, &["lit = true", "= 3\n", "= 60\n"]);
}
