//! The user's own programs, and the files that are written.

use crate::support::{Folder, Session};

const RIGHT: &str = r#""$DECAFC" --run {}"#;
const SUM: &str = "import printf;
int unused;
int twice(int x) {
  return 2 * x;
}
void main() {
  int i;
  for (i = 0; i < 3; i++) {
    printf(\"%d\\n\", twice(i));
    printf(\"%d\\n\", 7 - 2);
  }
}
";

#[test]
fn a_file_that_fails_is_shrunk_and_left_as_it_was() {
    let folder = Folder::new();
    folder.write("tests/sum.dcf", SUM);
    let command = r#"sed 's/ - / + /' {} > {}.new && mv {}.new {} && "$DECAFC" --run {}"#;
    folder.stress("--lang mit25 tests/sum.dcf --run", &[command]).expect(1, &["in tests/sum.dcf", "- 5\n", "+ 9\n"]);
    let shrunk = folder.read("stress-failures/wrong-output-sum.dcf");
    assert_eq!(shrunk, "import printf;\nvoid main() {\n    printf(\"%d\\n\", 7 - 2);\n}\n");
    assert_eq!((folder.list("tests"), folder.read("tests/sum.dcf")), (vec!["sum.dcf".into()], SUM.into()));
}

#[test]
fn files_without_a_defined_result_are_named_and_skipped() {
    let folder = Folder::new();
    folder.write("index.dcf", "int a[2]; void main() { int i; i = 2; a[i] = 1; }");
    folder.write("zero.dcf", "void main() { int x; x = 0; x = 1 / x; }");
    folder.write("unset.dcf", "void main() { int x, y; y = x; }");
    folder.write("illegal.dcf", "void main() { x = 1; }");
    folder.write("checked.dcf", "int f() {} void main() { f(); }");
    let phrases = [
        "index.dcf, which relies on undefined behaviour: index.dcf:1:",
        "zero.dcf, which relies on undefined behaviour",
        "unset.dcf, which relies on undefined behaviour",
        "illegal.dcf, which is refused by decafc",
        "No failure in 1 program. Skipped 4 files.",
    ];
    folder
        .stress("--lang mit25 index.dcf zero.dcf unset.dcf illegal.dcf checked.dcf --run", &[RIGHT])
        .expect(0, &phrases);
}

#[test]
fn decafc_decides_which_files_a_front_end_should_accept() {
    let folder = Folder::new();
    folder.write("legal.dcf", SUM);
    folder.write("illegal.dcf", &SUM.replace("2 * x", "2 * y"));
    let options = "--lang mit25 legal.dcf illegal.dcf --check";
    folder.stress(options, &[r#""$DECAFC" --check {}"#]).expect(0, &[]);
    folder.stress(options, &["true {}"]).expect(1, &["in illegal.dcf", "`y` is not declared", "1 of 2"]);
}

#[test]
fn a_file_gets_its_input() {
    let folder = Folder::new();
    folder.write("echo.dcf", "import getchar; import putchar; void main() { putchar(getchar()); }");
    folder.write("echo.in", "x");
    folder.stress("--lang mit25 echo.dcf --run", &[RIGHT]).expect(0, &[]);
    folder.stress("--lang mit25 echo.dcf --out suite", &[]).expect(0, &["Wrote 1 test"]);
    assert_eq!([folder.read("suite/echo.in"), folder.read("suite/echo.out")], ["x", "x"]);
}

#[test]
fn a_suite_holds_what_its_programs_do_and_depends_only_on_the_seed() {
    let folder = Folder::new();
    folder.stress("--lang oat --seed 7 --count 12 --jobs 3 --out one", &[]).expect(0, &["--seed 7", "Wrote 12 tests"]);
    folder.stress("--lang oat --seed 7 --count 12 --jobs 1 --out two", &[]).expect(0, &[]);
    assert_eq!(folder.list("one").len(), 36);
    for name in folder.list("one").iter().filter(|name| name.ends_with(".oat")) {
        assert_eq!(folder.read(&format!("one/{name}")), folder.read(&format!("two/{name}")));
        folder.assert_is_test("oat", &format!("one/{name}"));
    }
}

#[test]
fn no_file_is_overwritten() {
    let folder = Folder::new();
    folder.write("suite/test-0001.out", "mine");
    std::os::unix::fs::symlink("../elsewhere", folder.path("suite/test-0001-2.dcf")).unwrap();
    for _ in 0..2 {
        folder.stress("--lang mit25 --seed 1 --count 1 --out suite", &[]).expect(0, &[]);
    }
    assert_eq!((folder.read("suite/test-0001.out").as_str(), folder.list("suite").len()), ("mine", 5));
    assert_eq!(folder.list("."), ["suite"]);
    folder.assert_is_test("mit25", "suite/test-0001-3.dcf");
}

#[test]
fn a_path_is_passed_as_text_in_any_quotes() {
    let (folder, name) = (Folder::new(), "it's \"a\" $(touch made) `b` *;\\.dcf");
    folder.write(name, SUM);
    folder.write("a 'temporary' $folder/.keep", "");
    for path in ["{}", "'{}'", r#""{}""#, r#""$(printf %s {})""#, r#""`printf %s {}`""#, "- < {}"] {
        let mut command = folder.command("--lang mit25 --run", &[&format!(r#""$DECAFC" --run {path}"#), name]);
        Session::of(command.env("TMPDIR", folder.path("a 'temporary' $folder"))).expect(0, &["No failure in 1"]);
    }
    assert_eq!((folder.list(".").len(), folder.list("a 'temporary' $folder").len()), (2, 1));
}
