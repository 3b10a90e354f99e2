//! Mistakes on the command line.

use crate::support::Folder;

#[test]
fn a_broken_command_is_reported_with_its_stderr() {
    let folder = Folder::new();
    folder.stress("--lang sfu --run", &["./missing.sh {}"]).expect(2, &["the command is broken", "missing.sh", "127"]);
    folder.stress("--lang oat --check", &["echo no $((6 * 7)) >&2; false {}"]).expect(2, &["is broken", "no 42"]);
    let chatty = r#"echo Compiling; "$DECAFC" --run {}"#;
    folder.stress("--lang mit25 --run", &[chatty]).expect(2, &["is broken", "+ Compiling"]);
    folder.stress("--lang mit25 --timeout 0.05 --run", &["sleep 600; : {}"]).expect(2, &["raise --timeout"]);
    assert!(folder.list(".").is_empty());
}

#[test]
fn bad_usage_is_explained() {
    let folder = Folder::new();
    folder.write("taken", "mine");
    for (options, phrase) in [
        ("--out suite", "--lang"),
        ("--lang c --out suite", "sfu21"),
        ("--lang oat", "--run"),
        ("--lang oat --run true", "write {}"),
        ("--lang oat --run {} --check {}", "cannot be used with"),
        ("--lang oat --run {} --timeout nan", "seconds"),
        ("--lang oat --run {} --count 0", "--count"),
        ("--lang oat --run {} --jobs 50000", "1024"),
        ("--lang oat --run {} missing.oat", "cannot read missing.oat"),
        ("--lang oat --out taken", "not a folder"),
        ("--lang oat --out taken/below", "cannot create"),
    ] {
        folder.stress(options, &[]).expect(2, &[phrase]);
    }
    assert_eq!(folder.list("."), ["taken"]);
}
