//! Sessions in a real gdb.

use crate::samples::{FAILING, HEAP, SCOPES, Sample};
use crate::support::{Folder, LEVELS, assert_has, has_program};

/// Runs `commands` on an executable of decafc's own and on one that `cc` links, and looks for `expected` in order.
#[track_caller]
fn session(sample: &Sample, level: &str, commands: &[&str], expected: &[&str]) {
    if !has_program("gdb") {
        return;
    }
    let (folder, name) = (Folder::of(sample), sample.name);
    folder.output(&format!("decafc -g {level} {name} -o own && decafc -g {level} {name} -o a.o && cc a.o -o linked"));
    folder.write("commands", commands.join("\n"));
    for executable in ["own", "linked"] {
        // The C library's own debugging information, where it is installed, would slow gdb and draw `step` into it.
        let script = format!("gdb -nx -batch -iex 'set debug-file-directory .' -x commands {executable} 2>&1");
        assert_has(&format!("{level} {executable}\n{}", folder.output(&script)), expected);
    }
}

#[test]
fn parameters_are_readable_at_a_breakpoint_on_a_function() {
    let expected = [
        "scale (factor=3, value=5000000000, negate=true) at scopes.dcf",
        "last (a=1, b=2, c=3, d=4, e=5, f=6, g=7, h=8) at scopes.dcf",
    ];
    session(&SCOPES, "-O0", &["break scale", "break last", "run", "continue"], &expected);
}

#[test]
fn a_name_means_the_variable_of_the_innermost_scope() {
    let (inside, after) = (format!("break {}", SCOPES.place("shadowed")), format!("break {}", SCOPES.place("count")));
    let commands = [&inside, &after, "run", "print value", "continue", "print value", "print result", "finish"];
    let expected = ["$1 = 5\n", "$2 = 5000000000\n", "$3 = -15000000005\n", "Value returned is $4 = -15000000005\n"];
    session(&SCOPES, "-O0", &commands, &expected);
}

#[test]
fn arrays_are_shown_in_a_callers_frame() {
    let commands = ["break scale", "run", "up", "print squares", "print seen", "print large[999999]", "whatis large"];
    let expected = ["$1 = {0, 1, 4, 9}", "$2 = {true, false}", "$3 = 77", "type = int [1000000]"];
    session(&SCOPES, "-O0", &commands, &expected);
}

#[test]
fn globals_are_shown() {
    let commands = [&format!("break {}", SCOPES.place("last call")), "run", "print totals", "print calls"];
    for level in ["-O0", "-O1"] {
        session(&SCOPES, level, &commands, &["$1 = {0, -15000000005, 0}", "$2 = 1"]);
    }
}

#[test]
fn oat_strings_structs_and_arrays_are_shown() {
    let shown = [
        ("greeting", "\"hello\""),
        ("*head", "\"head\", weights = 0x"),
        ("head.action", "<twice>"),
        ("head.next.label", "\"tail\""),
        ("after == tail && done", "= 1"),
        ("*head.weights", "{length = 4, elements = {0, 10, 20, 30}}"),
        ("head.weights.elements[2]", "= 20"),
        ("*grid.elements[0]", "{length = 3, elements = {2, 3, 5}}"),
        ("tail.next", "(Node) 0x0"),
    ];
    let prints = shown.map(|(expression, _)| format!("print {expression}")).join("\n");
    let commands = [&format!("break {}", HEAP.place("unwrapped")), "run", &prints];
    session(&HEAP, "-O0", &commands, &shown.map(|(_, value)| value));
}

#[test]
fn next_goes_from_line_to_line() {
    let commands = [&format!("break {}", FAILING.place("announce")), "run", "next", "echo =>", "frame"];
    for level in LEVELS {
        session(&FAILING, level, &commands, &["// announce", "=>#0", "relay", &FAILING.place("inner call")]);
    }
}

#[test]
fn step_enters_a_call_and_finish_leaves_it() {
    let commands = [&format!("break {}", FAILING.place("announce")), "run", "next", "step", "backtrace", "finish"];
    let places = ["fails", "inner call", "outer call"].map(|comment| FAILING.place(comment));
    for level in LEVELS {
        let expected = ["#0", "fetch", &places[0], "#1", "relay", &places[1], "#2", "main", &places[2], "relay ("];
        session(&FAILING, level, &commands, &expected);
    }
}

#[test]
fn a_breakpoint_on_a_function_stops_at_each_call() {
    let commands = ["break relay", "run", "backtrace", "continue", "backtrace"];
    let (first, second) = (FAILING.place("outer call"), FAILING.place("failing call"));
    for level in LEVELS {
        session(&FAILING, level, &commands, &["#0", "relay", "#1", &first, "#0", "relay", "#1", &second]);
    }
}

#[test]
fn a_backtrace_leads_from_a_run_time_error_to_its_line() {
    let commands = ["break decafc_error", "run", "backtrace"];
    let places = ["fails", "inner call", "failing call"].map(|comment| FAILING.place(comment));
    for level in LEVELS {
        session(&FAILING, level, &commands, &["#0", "fetch", &places[0], "relay", &places[1], "main", &places[2]]);
    }
}

#[test]
fn a_far_array_is_shown_like_any_other() {
    let text = "long far[100000000];\nvoid done() { }\nvoid main() { far[99999999] = 42L; done(); }\n";
    let sample = Sample { name: "far.dcf", text, output: "", status: 0 };
    session(&sample, "-O0", &["break done", "run", "print far[99999999]"], &["$1 = 42\n"]);
}
