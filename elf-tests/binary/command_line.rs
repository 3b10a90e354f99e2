//! Each option, and the exit status.

use object::{Object, ObjectKind};

use crate::samples::{FAILING, HEAP, HELLO, MISTAKEN};
use crate::support::{Folder, assert_has, parse_elf};

fn hello() -> Folder {
    Folder::with("hello.dcf", HELLO)
}

#[test]
fn the_default_output_is_an_object_in_the_current_folder() {
    let folder = Folder::with("src/my.prog.dcf", HELLO);
    assert_eq!(folder.output("decafc src/my.prog.dcf && cc my.prog.o && ./a.out"), "hello\n");
}

#[test]
fn the_name_of_the_output_chooses_its_kind() {
    let folder = hello();
    let (object, executable) = (ObjectKind::Relocatable, ObjectKind::Dynamic);
    for (flags, name, kind) in
        [("", "a.o", object), ("", "a", executable), ("", "a.out", executable), ("-c", "b", object)]
    {
        folder.output(&format!("decafc hello.dcf {flags} -o {name}"));
        assert_eq!(parse_elf(&folder.read(name)).kind(), kind, "{name}");
        assert_eq!(folder.run(&format!("test -x {name}")).status.success(), kind == executable, "{name}");
    }
}

#[test]
fn a_dash_stands_for_stdin_and_stdout() {
    let folder = hello();
    assert_eq!(folder.output("decafc - < hello.dcf && cc stdin.o && ./a.out"), "hello\n");
    folder.output("cat hello.dcf | decafc - -c -o - > piped.o");
    assert_eq!(folder.read("piped.o"), folder.read("stdin.o"));
    assert_has(&folder.errors("echo '?' | decafc -", 1), &["<stdin>:1:1"]);
}

#[test]
fn the_language_is_guessed_unless_it_is_named() {
    let folder = Folder::with("sfu.txt", FAILING.text);
    folder.write("oat.txt", HEAP.text);
    folder.write("wide.dcf", "import printf;\nvoid main() { printf(\"%ld\", 5000000000); }\n");
    FAILING.assert_runs(&folder, "decafc --run sfu.txt");
    HEAP.assert_runs(&folder, "decafc --run --lang oat oat.txt");
    assert_eq!(folder.output("decafc --run --lang mit18 wide.dcf"), "5000000000");
    assert_has(&folder.errors("decafc --run wide.dcf", 1), &["wide.dcf:2:"]);
}

#[test]
fn levels_have_the_courses_spellings_and_the_last_one_counts() {
    let folder = Folder::of(&FAILING);
    let compile = |flags: &str| folder.compile(&format!("failing.decaf {flags}"));
    assert!(compile("") == compile("-O1") && compile("") != compile("-O0"));
    for flags in ["-O all", "--opt all", "--opt=all", "-O0 -O2"] {
        assert!(compile(flags) == compile("-O2"), "{flags}");
    }
}

#[test]
fn bounds_checks_are_an_option_in_mit25() {
    let folder = Folder::with("a.dcf", "int a[2];\nvoid main() { int i; i = 2; i = a[i]; }\n");
    assert_eq!(folder.output("decafc --run a.dcf"), "");
    assert_has(&folder.errors("decafc --run --bounds-checks a.dcf", 255), &["a.dcf:2:33: runtime error: index 2"]);
}

#[test]
fn checking_writes_nothing() {
    let folder = hello();
    folder.write("mistaken.dcf", MISTAKEN);
    for flags in ["--check", "-t inter", "--target inter"] {
        assert_eq!(folder.output(&format!("decafc {flags} hello.dcf")), "");
        assert_has(&folder.errors(&format!("decafc {flags} mistaken.dcf"), 1), &["`ready` is not declared"]);
    }
    assert_eq!(folder.names(), ["hello.dcf", "mistaken.dcf"]);
}

#[test]
fn the_parse_target_checks_only_syntax() {
    let folder = Folder::with("mistaken.dcf", MISTAKEN);
    assert_eq!(folder.output("decafc -t parse mistaken.dcf"), "");
    assert_has(&folder.errors("echo 'void main(' | decafc -t parse -", 1), &["expected"]);
}

#[test]
fn a_stage_is_printed_or_written() {
    let folder = hello();
    let starts = [("--emit tokens", "1 import\n1 IDENTIFIER puts\n"), ("-t scan", "1 import\n")];
    for (flags, part) in starts.into_iter().chain([("--emit ast", "puts"), ("--emit ir", "call")]) {
        let printed = folder.output(&format!("decafc {flags} hello.dcf"));
        assert_has(&printed, &[part]);
        assert_eq!(folder.compile(&format!("{flags} hello.dcf")), printed.as_bytes());
    }
}

#[test]
fn the_ir_can_be_shown_after_a_pass() {
    let folder = Folder::of(&FAILING);
    let after = |pass: &str| format!("decafc failing.decaf -O2 --emit ir --after {pass}");
    assert_ne!(folder.output(&after("inline")), folder.output("decafc failing.decaf --emit ir"));
    assert_has(&folder.errors(&after("nonsense"), 2), &["nonsense", "inline"]);
}

#[test]
fn the_assembly_target_points_to_objdump() {
    assert_has(&hello().errors("decafc -t assembly hello.dcf", 2), &["machine code", "objdump -dS"]);
}

#[test]
fn only_a_function_of_the_program_can_be_exported() {
    for name in ["missing", "puts"] {
        let errors = hello().errors(&format!("decafc hello.dcf --export {name}"), 2);
        assert_has(&errors, &[&format!("cannot export `{name}`")]);
    }
}

#[test]
fn timings_go_to_stderr() {
    assert_has(&hello().errors("decafc --timings hello.dcf", 0), &["lex", "parse", "encode", " ms"]);
}

#[test]
fn bad_usage_has_status_2_and_writes_nothing() {
    let folder = hello();
    assert_has(&folder.errors("decafc", 2), &["<FILE>"]);
    let misuses = [
        "--fast",
        "-O",
        "-O 1.5",
        "--lang c",
        "-j 0",
        "--emit asm",
        "--run -o prog",
        "--run --check",
        "hello.dcf",
        "- -",
        "-Wnone",
        "-- one",
    ];
    for misuse in misuses {
        assert_has(&folder.errors(&format!("decafc hello.dcf {misuse}"), 2), &["error: "]);
    }
    assert_eq!(folder.names(), ["hello.dcf"]);
}

#[test]
fn the_command_describes_itself() {
    let folder = Folder::new();
    assert_eq!(folder.output("decafc --version"), concat!("decafc ", env!("CARGO_PKG_VERSION"), "\n"));
    assert_has(&folder.output("decafc --help"), &["Usage:", "--run", "Examples:", "Exit status"]);
    assert_has(&folder.output("decafc --man"), &[".TH decafc 1", "bounds\\-checks"]);
    for shell in ["bash", "zsh", "fish"] {
        assert_has(&folder.output(&format!("decafc --completions {shell}")), &["decafc", "bounds-checks"]);
    }
}

#[test]
fn the_help_fits_a_terminal() {
    for line in Folder::new().output("decafc --help && decafc -h").lines() {
        assert!(line.chars().count() <= 80, "{line}");
    }
}

#[test]
fn the_manual_page_gives_each_example_a_paragraph() {
    let page = Folder::new().output("decafc --man");
    let example = ".TP\n\\fBdecafc prog.dcf \\-\\-run\\fR\nCompile and run";
    assert_has(&page, &[".SH EXAMPLES", example, ".SH ENVIRONMENT", "DECAFC_LANG", ".SH \"EXIT STATUS\""]);
    assert!(!page.contains("EXTRA"));
}

#[test]
fn the_manuals_commands_install_completions_in_a_fresh_home() {
    let (_, section) = include_str!("../../docs/command-line.md").split_once("## Completions").unwrap();
    let commands: Vec<_> = section.lines().filter_map(|line| line.strip_prefix("    ")).collect();
    let folder = Folder::new();
    folder.output(&format!("set -e; HOME=$PWD\n{}", commands.join("\n")));
    assert!(!folder.read(".local/share/bash-completion/completions/decafc").is_empty());
    assert!(!folder.read(".local/share/man/man1/decafc.1").is_empty());
}

#[test]
fn the_manual_has_every_option() {
    let manual = include_str!("../../docs/command-line.md");
    let help = Folder::new().output("decafc --help");
    let options = help.split([' ', ',', ';', '[', '\n']).filter(|word| word.starts_with('-'));
    let missing: Vec<_> = options.filter(|option| !manual.contains(option)).collect();
    assert_eq!(missing, [""; 0]);
}
