//! How warnings and run-time checks are asked for and delivered. `elf-tests/programs` tests what each one finds.

use decafc::{Check, Error, Options, Output, Severity, Warnings, compile, compile_with_warnings};

use crate::limits::{DEEP, NESTS};
use crate::support::{Folder, assert_has};

const CARELESS: &str = "import printf;\nvoid main() {\n  int n;\n  printf(\"%d\", n);\n}\n";
const MESSAGE: &str = "`n` is read before it is set";

#[test]
fn warnings_come_in_every_format_and_change_no_byte() {
    let folder = Folder::with("a.dcf", CARELESS);
    let plain = folder.compile("-c a.dcf");
    let warn = |format| folder.errors(&format!("decafc a.dcf -Wall --error-format {format}"), 0);
    assert_has(&warn("human"), &[&format!("warning: {MESSAGE}"), "a.dcf:4:16", "declared here", "help: "]);
    assert_eq!(warn("short"), format!("a.dcf:4:16: warning: {MESSAGE}\n"));
    let json: serde_json::Value = serde_json::from_str(&warn("json")).unwrap();
    assert_eq!([&json["severity"], &json["message"]], ["warning", MESSAGE]);
    assert!(folder.read("a.o") == plain);
}

#[test]
fn flags_show_refuse_or_hide() {
    let folder = Folder::with("a.dcf", CARELESS);
    let report = |flags, status| folder.errors(&format!("decafc a.dcf --error-format short {flags}"), status);
    assert_eq!(report("-Wall -Werror", 1), format!("a.dcf:4:16: error: {MESSAGE}\n"));
    assert_eq!(folder.names(), ["a.dcf"]);
    assert_has(&report("--sanitize=shift", 0), &["warning"]);
    for flags in ["", "-Wall -w", "-w -Wall -Werror", "--sanitize -w"] {
        assert_eq!(folder.output(&format!("decafc a.dcf {flags} 2>&1")), "", "{flags}");
    }
}

#[test]
fn the_library_returns_warnings_or_refuses() {
    let mut options = Options::new("a.dcf");
    let warnings = |options: &Options| compile_with_warnings(CARELESS.as_bytes(), options).map(|done| done.warnings);
    assert_eq!(warnings(&options).unwrap(), None);

    options.warnings = Warnings::Show;
    let found = warnings(&options).unwrap().unwrap();
    let summary: Vec<_> = found.iter().map(|it| (it.severity, it.primary.start.line, it.message.as_str())).collect();
    assert_eq!(summary, [(Severity::Warning, 4, MESSAGE)]);

    options.warnings = Warnings::Deny;
    let Err(Error::Program(errors)) = warnings(&options) else { panic!("the program was not refused") };
    assert_eq!(errors.to_string(), format!("a.dcf:4:16: error: {MESSAGE}"));
}

#[test]
fn warnings_and_checks_reach_the_limit_of_nesting() {
    for nest in NESTS {
        let mut options = Options::new(nest.file);
        (options.output, options.warnings, options.sanitize) = (Output::Check, Warnings::Show, Check::ALL.into());
        assert!(compile(nest.source(DEEP).as_bytes(), &options).is_ok());
    }
}
