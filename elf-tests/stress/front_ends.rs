//! `--check`.

use crate::support::{Folder, LANGUAGES};

#[test]
fn decafc_refuses_every_fault_and_accepts_every_twin() {
    for language in LANGUAGES {
        let command = format!(r#""$DECAFC" --lang {language} --check {{}}"#);
        let session = Folder::new().stress(&format!("--lang {language} --seed 1 --check"), &[&command]);
        assert!(
            !session.expect(0, &["No failure"]).stdout.contains("It takes --count"),
            "the default count is too low"
        );
    }
}

#[test]
fn a_front_end_that_accepts_everything_hears_of_each_rule_once() {
    let folder = Folder::new();
    let report = folder.stress("--lang mit25 --seed 1 --count 200 --check", &["true {}"]).expect(1, &[]).stdout;
    let files = folder.list("stress-failures");
    assert!(files.len() > 40 && files.len() == report.matches("It breaks this rule").count(), "{files:?}");
    assert!(files.iter().all(|name| folder.read(&format!("stress-failures/{name}")).lines().count() < 15));
}

#[test]
fn a_missing_check_is_named() {
    let folder = Folder::new();
    let command = r#"sed -E 's/(break|continue);//' {} | "$DECAFC" --check -"#;
    let phrases = ["an illegal program was accepted", "A `break` or a `continue` stands inside a loop", "in 1 way"];
    folder.stress("--lang mit25 --seed 1 --count 250 --check", &[command]).expect(1, &phrases);
    assert_eq!(folder.list("stress-failures"), ["accepted-break-outside-loop.dcf"]);
}

#[test]
fn a_check_that_is_too_strict_is_named() {
    let command = r#"! grep -q 0X {} && "$DECAFC" --check {}"#;
    let phrases = ["a legal program was refused", "It keeps this rule. hexadecimal", "in 1 way"];
    Folder::new().stress("--lang sfu --seed 1 --count 350 --check", &[command]).expect(1, &phrases);
}

#[test]
fn a_refused_program_is_shrunk() {
    let folder = Folder::new();
    let command = r#"! grep -qE 'v[0-9]+ = ~' {} && "$DECAFC" --check {}"#;
    folder.stress("--lang oat --seed 1 --count 3000 --max-failures 1 --check", &[command]).expect(1, &["refused"]);
    assert!(folder.read("stress-failures/refused.oat").lines().count() < 15);
}
