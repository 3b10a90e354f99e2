//! A wrapper that rewrites the source before decafc sees it is a compiler with a known fault.

use crate::support::{Folder, LANGUAGES};

const MOST_LINES: usize = 25;
const MOST_RUNS: usize = 250;

/// A compiler that misreads what the `sed` script matches.
fn misreading(script: &str) -> String {
    format!(r#"sed -E '{script}' "$1" | "$DECAFC" --lang "$2" --run -"#)
}

/// A compiler that is right, but for what `script` does after it. That finds the exit status in `$?`.
fn afterwards(script: &str) -> String {
    format!(r#""$DECAFC" --lang "$2" --run "$1"; {script}"#)
}

/// `trigger` is what the shrunk program cannot do without.
#[track_caller]
fn is_found_and_shrunk(language: &str, wrapper: &str, kind: &str, trigger: &str) {
    let folder = Folder::new();
    folder.write("compiler.sh", wrapper);
    let options = format!("--lang {language} --seed 1 --count 3000 --max-failures 1 --out found --run");
    let report =
        folder.stress(&options, &[&format!("sh compiler.sh {{}} {language}")]).expect(1, &["Failure 1"]).stdout;
    let files = folder.list("found");
    let name = files.iter().find(|name| !name.ends_with(".out") && !name.ends_with(".status")).unwrap();
    let source = folder.read(&format!("found/{name}"));
    let runs: usize = report.split("Shrunk in ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    println!("{report}");
    assert!(files.len() == 3 && name.starts_with(kind), "{files:?}");
    assert!(source.contains(trigger) && source.lines().count() <= MOST_LINES && runs <= MOST_RUNS);
    folder.assert_is_test(language, &format!("found/{name}"));
}

macro_rules! faults {
    ($($name:ident: $language:literal, $wrapper:expr, $kind:literal, $trigger:literal;)*) => {$(
        #[test]
        fn $name() {
            is_found_and_shrunk($language, &$wrapper, $kind, $trigger);
        }
    )*};
}

faults! {
    a_strict_comparison: "mit25", misreading("s/ >= / > /g"), "wrong", " >= ";
    sums_before_products: "mit25", misreading(r"s/ (\w+ \+ \w+) \* / (\1) * /g"), "wrong", " * ";
    continue_as_break: "mit25", misreading("s/continue;/break;/"), "wrong", "continue;";
    truncated_literals: "mit25", misreading("s/([ (-])[0-9]{5,}([0-9]{7}L)/\\1\\2/g"), "wrong", "L";
    locals_that_do_not_hide_globals: "mit25", misreading(r"/^ +\w+ g[0-9]+;/d"), "", " g1;";
    a_missing_check_for_a_result: "mit25", afterwards("exit 0"), "missed-check", "void main";
    a_crash_with_seven_parameters: "mit25", afterwards(r#"s=$?; grep -qE '^\w+ f[0-9]+\(([^,]*,){6}' "$1" && s=139; exit $s"#), "crash", ", ";
    a_misread_escape: "mit18", misreading(r"s/\x27\\([nt])\x27/\x27\1\x27/g"), "wrong", "'\\";
    a_subtracting_update: "mit18", misreading(r"/for/!s/ -= / += /"), "wrong", " -= ";
    the_wrong_status_for_an_index: "mit18", afterwards("s=$?; exit $((s == 255 ? 1 : s))"), "missed-check", "[";
    the_remainder_of_another_year: "sfu", r#""$DECAFC" --lang sfu21 --run "$1""#, "wrong", " % ";
    an_else_that_always_runs: "sfu", misreading(r"s/\} else \{/} {/"), "wrong", "else";
    a_refused_while: "sfu21", misreading("s/while/until/"), "error", "while";
    a_logical_shift_for_an_arithmetic_one: "oat", misreading("s/>>>/>>/g"), "wrong", ">>>";
    a_lost_exit_status: "oat", afterwards("s=$?; exit $((s > 1 ? 0 : s))"), "wrong-status", "return";
    and_as_or: "oat1", misreading("s/ & / | /g"), "wrong", " & ";
}

#[test]
fn one_fault_is_reported_once() {
    let folder = Folder::new();
    folder.write("compiler.sh", &misreading("s/while/until/"));
    let session = folder.stress("--lang mit25 --seed 1 --max-failures 3 --run", &["sh compiler.sh {} mit25"]);
    session.expect(1, &["Again in program", "in 1 way", "Stopped early"]);
    assert_eq!(folder.list("stress-failures"), ["error.dcf", "error.out", "error.status"]);
}

#[test]
fn a_right_compiler_raises_no_alarm() {
    for language in LANGUAGES {
        let (folder, command) = (Folder::new(), format!(r#""$DECAFC" --lang {language} --sanitize --run {{}}"#));
        folder
            .stress(&format!("--lang {language} --seed 1 --count 120 --run"), &[&command])
            .expect(0, &["No failure in 120"]);
        assert!(folder.list(".").is_empty());
    }
}

#[test]
fn a_run_time_error_may_be_worded_freely_and_go_to_stdout() {
    let command = r#""$DECAFC" --lang mit18 --run {} 2>&1"#;
    let folder = Folder::new();
    folder.write("outside.dcf", r#"import printf; int a[1]; void main() { printf("1\n"); a[1] = 2; }"#);
    folder.stress("--lang mit18 outside.dcf --run", &[command]).expect(0, &["No failure in 1 program"]);
}
