//! Puts one habit from another language at a time into a correct program. Each must get exactly one error, on its
//! first line, that says what to write.
//!
//! A line of `slips/LANGUAGE.txt` is `CODE ==> WORDS`, where the words are in the message or the hint, and `⏎` ends a
//! line of the code. The code goes among the statements, or where the `[heading]` above it says.

use decafc::{Error, Language, Options, Output};
use libtest_mimic::Trial;

use crate::case::Verdict;

const MIT: &str = "import printf;\n[top]\nint twice(int n) { return n + n; }\nvoid main() {\n  int i, x;\n  int a[10];\n  \
                   bool b;\n[statements]\n  printf(\"%d\", twice(x));\n}\n";
const SFU: &str = "[imports]\nextern func print_int(int) void;\nextern func print_string(string) void;\npackage Slips {\n  \
                   var a [10]int;\n[top]\n  func twice(n int) int { return (n + n); }\n  func main() int {\n    \
                   var i, x int;\n    var b bool;\n[statements]\n    print_int(twice(x));\n  }\n}\n";
const OAT: &str = "struct Node { int v; Node? next }\n[top]\nint twice(int n) { return n + n; }\n\
                   int program(int argc, string[] argv) {\n  var x = 0;\n  var b = true;\n  var s = \"text\";\n  \
                   var a = new int[]{1, 2, 3};\n  var n = new Node { v = 1; next = Node null };\n[statements]\n  \
                   return twice(x);\n}\n";

const SUITES: [(Language, &str, &str); 4] = [
    (Language::Mit25, MIT, include_str!("slips/mit25.txt")),
    (Language::Mit18, MIT, include_str!("slips/mit18.txt")),
    (Language::Sfu, SFU, include_str!("slips/sfu.txt")),
    (Language::Oat, OAT, include_str!("slips/oat.txt")),
];

pub fn trials() -> impl Iterator<Item = Trial> {
    let trial =
        |(language, frame, slips)| Trial::test(format!("{language}/slips"), move || check_all(language, frame, slips));
    SUITES.into_iter().map(trial)
}

fn check_all(language: Language, frame: &str, slips: &str) -> Verdict {
    let (mut place, mut failures) = ("[statements]", Vec::new());
    for line in slips.lines().filter(|line| !line.is_empty()) {
        match line.split_once(" ==> ") {
            Some((code, words)) => {
                let found = errors(language, frame, place, code);
                if !matches!(&found[..], [(1, only)] if only.contains(words)) {
                    failures.push(format!("{line}\n    {found:?}"));
                }
            }
            None => place = line,
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}

/// The words of each error, and its line, counting that of `place` as 1.
fn errors(language: Language, frame: &str, place: &str, code: &str) -> Vec<(i64, String)> {
    let lines = frame.lines().map(|line| {
        if line == place {
            code
        } else if line.starts_with('[') {
            ""
        } else {
            line
        }
    });
    let source = Vec::from_iter(lines).join("\n").replace('⏎', "\n");
    let above = frame.lines().position(|line| line == place).expect("the frame has the place") as i64;
    let mut options = Options::default();
    (options.language, options.output) = (Some(language), Output::Check);
    let Err(Error::Program(errors)) = decafc::compile(source.as_bytes(), &options) else { return Vec::new() };
    let describe = |error: &decafc::Diagnostic| {
        let words = format!("{}: {}", error.message, error.help.as_deref().unwrap_or_default());
        (error.primary.start.line as i64 - above, words)
    };
    errors.iter().map(describe).collect()
}
