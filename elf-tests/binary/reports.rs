//! The formats of errors, their colour, and characters that must stay text in them.

use serde_json::{Value, json};

use crate::samples::MISTAKEN;
use crate::support::{Folder, assert_has, is_available};

const ESCAPE: char = '\u{1b}';
const TWO_ERRORS: &str = "int count;\nbool count;\nvoid main() { int total; totl = 1; }\n";
/// A name that would steer `printf` or a terminal.
const AWKWARD_NAME: &str = "100%s%n\u{1b}[31m\n.dcf";

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_human_format_marks_the_source() {
    let expected = "\
error: `ready` is not declared
 --> a.dcf:2:7
  |
2 |   if (ready) { }
  |       ^^^^^";
    assert_has(&Folder::with("a.dcf", MISTAKEN).errors("decafc a.dcf", 1), &[expected]);
}

#[test]
fn the_short_format_has_a_line_for_each_error() {
    let errors = Folder::with("a.dcf", TWO_ERRORS).errors("decafc a.dcf --error-format short", 1);
    assert_eq!(errors, "a.dcf:2:6: error: `count` is already declared\na.dcf:3:26: error: `totl` is not declared\n");
}

#[test]
fn json_has_an_object_for_each_error() {
    let errors = json_lines(&Folder::with("a.dcf", TWO_ERRORS).errors("decafc a.dcf --error-format json", 1));
    let first = json!({
        "severity": "error", "file": "a.dcf", "message": "`count` is already declared", "help": null,
        "line": 2, "column": 6, "end_line": 2, "end_column": 11, "label": "declared again here",
        "related": [{ "line": 1, "column": 5, "end_line": 1, "end_column": 10, "label": "first declared here" }],
    });
    assert_eq!((errors.len(), &errors[0]), (2, &first));
    assert_eq!(errors[1]["help"], "did you mean `total`?");
}

#[test]
fn json_covers_a_file_that_cannot_be_read() {
    let errors = json_lines(&Folder::new().errors("decafc a.dcf --error-format json", 2));
    assert_eq!(errors, [json!({ "severity": "error", "message": "cannot read `a.dcf`: No such file or directory" })]);
}

#[test]
fn there_is_no_colour_in_a_pipe() {
    let folder = Folder::with("a.dcf", MISTAKEN);
    assert!(!folder.errors("TERM=xterm decafc a.dcf", 1).contains(ESCAPE));
    assert!(!folder.errors("TERM=xterm decafc --nonsense", 2).contains(ESCAPE));
}

#[test]
fn a_terminal_gets_colour_unless_the_user_declines_it() {
    if !is_available("script", "script -qec true /dev/null") {
        return;
    }
    let folder = Folder::with("a.dcf", MISTAKEN);
    for (settings, flags, has_colour) in
        [("TERM=xterm", "", true), ("TERM=xterm NO_COLOR=1", "", false), ("TERM=xterm", "--error-format short", false)]
    {
        let screen = folder.run(&format!("{settings} script -qec 'decafc a.dcf {flags}' /dev/null")).stdout;
        assert!(screen.contains("is not declared") && screen.contains(ESCAPE) == has_colour, "{settings}: {screen}");
    }
}

#[test]
fn control_characters_in_a_name_or_a_line_stay_text() {
    let folder = Folder::with(AWKWARD_NAME, "void main() { /* %d \u{1b}[2J \u{9b} \u{7} */ x = 1; }\n");
    let errors = |format: &str| folder.errors(&format!("decafc *.dcf --error-format {format}"), 1);
    for text in [errors("human"), errors("short"), folder.errors(&format!("decafc 'no{AWKWARD_NAME}'"), 2)] {
        assert_has(&text, &["100%s%n\\u{1b}[31m\\n.dcf"]);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    }
    assert_eq!(json_lines(&errors("json"))[0]["file"], AWKWARD_NAME);
}

#[test]
fn a_run_time_error_prints_any_name_as_text() {
    let folder = Folder::with(AWKWARD_NAME, "int zero;\nvoid main() { zero = 1 / zero; }\n");
    let expected = "100%s%n\\u{1b}[31m\\n.dcf:2:24: runtime error: division by zero\n";
    assert_eq!(folder.errors("decafc -g *.dcf --run", 255), expected);
}

#[test]
fn warnings_are_shown_denied_or_hidden_as_asked() {
    let folder = Folder::with("a.dcf", "import printf;\nvoid main() { int unset; printf(\"%d\", unset); }\n");
    let report = |flags: &str, status| {
        let errors = folder.errors(&format!("rm -f a.o && decafc a.dcf --error-format short {flags}"), status);
        assert_eq!(folder.path("a.o").exists(), status == 0, "{flags}");
        errors
    };
    for flags in ["", "-Wall -w", "-w -Werror", "--sanitize -w", "-Werror -Wno-error"] {
        assert_eq!(report(flags, 0), "", "{flags}");
    }
    for flags in ["-Wall", "-Wextra", "--sanitize", "-fsanitize=index", "-Werror -Wall -Wno-error"] {
        assert_has(&report(flags, 0), &["a.dcf:2:", "warning: ", "`unset`"]);
    }
    for flags in ["-Werror", "-Wall -Werror", "-Werror -Wall"] {
        assert_has(&report(flags, 1), &["a.dcf:2:", "error: ", "`unset`"]);
    }
    let outcome = folder.run("decafc a.dcf -Wall --run");
    assert!(outcome.stdout == "0" && outcome.stderr.starts_with("warning: "), "{outcome}");
}
