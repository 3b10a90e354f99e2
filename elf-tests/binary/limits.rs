//! Both sides of each limit, in 4 GiB of address space.

use std::fs::File;

use crate::samples::HELLO;
use crate::support::{Folder, LEVELS, assert_has};

pub const CAP: &str = "ulimit -v 4194304";
const MAX_NESTING: usize = 10_000;
/// The function's body and the statement around the nest count as levels too.
pub const DEEP: usize = MAX_NESTING - 10;
const MAX_ERRORS: usize = 100;

/// Something that nests, in a program that prints 1 at any even depth.
pub struct Nest {
    pub file: &'static str,
    /// `@` stands for the nest.
    program: &'static str,
    /// What opens a level, what is innermost, and what closes a level.
    parts: [&'static str; 3],
}

const MIT_VALUE: &str = "import printf; int x, a[2]; int f(int n) { return n; }\n\
    void main() { x = 1; a[1] = 1; printf(\"%d\", @); }";
const MIT_STATEMENT: &str = "import printf; int x; void main() { x = 1; @ }";
const SFU_VALUE: &str = "extern func print_int(int) void; package P { func main() void { print_int(@); } }";
const SFU_STATEMENT: &str = "extern func print_int(int) void; package P { func main() void { @ } }";
const OAT_VALUE: &str = "int program(int x, string[] v) { print_int(@); return 0; }";
const OAT_STATEMENT: &str = "int program(int x, string[] v) { @ return 0; }";

pub const NESTS: [Nest; 11] = [
    Nest { file: "a.dcf", program: MIT_VALUE, parts: ["(", "x", ")"] },
    Nest { file: "a.dcf", program: MIT_VALUE, parts: ["- ", "x", ""] },
    Nest { file: "a.dcf", program: MIT_VALUE, parts: ["f(", "x", ")"] },
    Nest { file: "a.dcf", program: MIT_VALUE, parts: ["a[", "x", "]"] },
    Nest { file: "a.dcf", program: MIT_STATEMENT, parts: ["if (x > 0) { int y;\n", "printf(\"1\");", "}"] },
    Nest { file: "a.dcf", program: MIT_STATEMENT, parts: ["while (x > 0) {\n", "printf(\"1\"); x = 0;", "}"] },
    Nest { file: "a.decaf", program: SFU_VALUE, parts: ["(", "1", ")"] },
    Nest { file: "a.decaf", program: SFU_STATEMENT, parts: ["{ var y int;\n", "print_int(1);", "}"] },
    Nest { file: "a.oat", program: OAT_VALUE, parts: ["(", "x", ")"] },
    Nest { file: "a.oat", program: OAT_VALUE, parts: ["~", "x", ""] },
    Nest { file: "a.oat", program: OAT_STATEMENT, parts: ["if (x > 0) {\n", "print_int(x);", "}"] },
];

impl Nest {
    pub fn source(&self, depth: usize) -> String {
        let [open, innermost, close] = self.parts;
        self.program.replace('@', &(open.repeat(depth) + innermost + &close.repeat(depth)))
    }
}

#[test]
fn nesting_within_the_limit_runs_at_every_level() {
    for nest in NESTS {
        let folder = Folder::with(nest.file, nest.source(DEEP));
        for level in LEVELS {
            assert_eq!(
                folder.output(&format!("{CAP}; decafc -g {level} --run {}", nest.file)),
                "1",
                "{:?}",
                nest.parts
            );
        }
    }
}

#[test]
fn nesting_past_the_limit_is_one_error() {
    for nest in NESTS {
        let far_past = if nest.parts[2] == "}" { 200_000 } else { 1_000_000 };
        for depth in [MAX_NESTING + 1, far_past] {
            let script = format!("{CAP}; decafc {} --error-format short", nest.file);
            let errors = Folder::with(nest.file, nest.source(depth)).errors(&script, 1);
            assert!(
                errors.ends_with("nested more than 10000 levels deep\n") && errors.lines().count() == 1,
                "{errors}"
            );
        }
    }
}

/// A program that ends in a comment of NULs, which take no room on disk.
fn padded_to(size: usize) -> Folder {
    let folder = Folder::with("a.dcf", format!("{HELLO}//"));
    File::options().write(true).open(folder.path("a.dcf")).unwrap().set_len(size as u64).unwrap();
    folder
}

#[test]
fn a_source_just_under_1_gib_compiles() {
    assert_eq!(padded_to((1 << 30) - 1).output(&format!("{CAP}; decafc --run a.dcf")), "hello\n");
}

#[test]
fn a_source_of_1_gib_or_with_no_end_is_refused() {
    let folder = padded_to(1 << 30);
    for input in ["a.dcf", "- < /dev/zero"] {
        assert_has(&folder.errors(&format!("{CAP}; decafc {input}"), 1), &["too large", "1 GiB"]);
    }
}

#[test]
fn the_first_100_errors_are_shown() {
    for count in [MAX_ERRORS, MAX_ERRORS + 1, 100_000] {
        let statements: String = (0..count).map(|n| format!("missing{n} = 1;\n")).collect();
        let folder = Folder::with("a.dcf", format!("void main() {{\n{statements}}}\n"));
        let errors = folder.errors(&format!("{CAP}; decafc a.dcf"), 1);
        assert_eq!(errors.matches("is not declared").count(), MAX_ERRORS);
        assert_has(&errors, &["`missing0`", "`missing99`"]);
        assert_eq!(errors.contains("only the first 100 errors are shown"), count > MAX_ERRORS);
    }
}
