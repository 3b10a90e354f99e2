//! Programs that are long but not deep have no limit. `cargo bench` shows how their time and memory grow.

use crate::limits::CAP;
use crate::support::{Folder, LEVELS};

const COUNT: usize = 30_000;

fn repeat(part: impl Fn(usize) -> String) -> String {
    (0..COUNT).map(part).collect()
}

fn assert_prints(file: &str, source: &str, expected: usize) {
    let folder = Folder::with(file, source);
    for level in LEVELS {
        assert_eq!(folder.output(&format!("{CAP}; decafc -g {level} --run {file}")), expected.to_string(), "{level}");
    }
}

/// In `body`, `one` is a 1 that the compiler cannot know, and `sum` starts at 0 and is printed at the end.
fn assert_sums(functions: &str, body: &str, expected: usize) {
    let source = format!(
        "import printf;\nimport abs;\n{functions}\n\
         void main() {{\nint one, sum, i;\none = abs(-1);\nsum = 0;\nif (true) {{\n{body}}}\nprintf(\"%d\", sum);\n}}\n"
    );
    assert_prints("a.dcf", &source, expected);
}

#[test]
fn statements() {
    assert_sums("", &repeat(|n| format!("sum += one * {};\n", n % 3)), COUNT);
}

#[test]
fn branches() {
    assert_sums("", &repeat(|n| format!("if (sum > {n}) {{ sum = abs(0); }} else {{ sum += one; }}\n")), COUNT);
}

#[test]
fn loops() {
    assert_sums("", &repeat(|_| "for (i = 0; i < one; i++) { sum += i + one; }\n".to_owned()), COUNT);
}

#[test]
fn live_variables() {
    let body = repeat(|n| format!("int v{n};\n"))
        + &repeat(|n| format!("v{n} = abs(one);\n"))
        + &repeat(|n| format!("sum += v{n};\n"));
    assert_sums("", &body, COUNT);
}

#[test]
fn terms_of_a_sum() {
    assert_sums("", &format!("sum = 0{};\n", repeat(|_| " + one".to_owned())), COUNT);
}

#[test]
fn a_chain_of_functions() {
    let chain = repeat(|n| format!("int f{}(int x) {{ return f{n}(x) + x; }}\n", n + 1));
    assert_sums(&format!("int f0(int x) {{ return 0; }}\n{chain}"), &format!("sum = f{COUNT}(one);\n"), COUNT);
}

#[test]
fn oat_declarations_with_checks() {
    let declarations = repeat(|n| format!("var v{} = v{n} + cells[one];\n", n + 1));
    let source = format!(
        "int program(int one, string[] argv) {{\nvar cells = new int[one + 1]{{i -> i}};\nvar v0 = 0;\n\
         {declarations}print_int(v{COUNT});\nreturn 0;\n}}\n"
    );
    assert_prints("a.oat", &source, COUNT);
}

#[test]
fn oat_else_if_arms() {
    let arms = repeat(|n| format!("if (x == {n}) {{ print_int({n}); }} else "));
    let source = format!("int program(int one, string[] argv) {{\nvar x = one * 29999;\n{arms}{{ }}\nreturn 0;\n}}\n");
    assert_prints("a.oat", &source, COUNT - 1);
}
