//! Reads what a program expects from its comments, which are `// KEY: TEXT`, or `/* KEY: TEXT */` in Oat.
//!
//! | Key | Meaning |
//! |---|---|
//! | `out`, `in` | One line of stdout, or of stdin |
//! | `status` | The exit status, if it is not 0 |
//! | `runtime error` | The program stops on this line, with exactly this message |
//! | `fault` | The program prints `FILE: runtime error: TEXT`, and is killed by `SIGSEGV` |
//! | `warning` | As `error`, for a program that compiles with `-Wall` |
//! | `error` | This line gets an error that contains the text. No error may go unlisted |
//! | `help` | The hint of the error listed last contains the text |
//! | `related` | Some error marks this line too, with a label that contains the text |
//! | `flags`, `args` | Arguments for decafc, and for the program |
//! | `memory` | The program runs with this many MiB of address space |
//!
//! Files beside `NAME.dcf` hold what a comment cannot: `NAME.c` is linked with it, `NAME.out` is its stdout, and
//! `NAME.tokens` and `NAME.ast` are its dumps.

const KEYS: [&str; 12] =
    ["out", "in", "status", "runtime error", "fault", "warning", "error", "help", "related", "flags", "args", "memory"];

/// Some words, and the line that they are about.
#[derive(Debug)]
pub struct Remark {
    pub line: u64,
    pub text: String,
}

#[derive(Debug)]
pub struct CompileError {
    pub message: Remark,
    pub help: Option<String>,
}

#[derive(Default)]
pub struct Expectations {
    pub flags: Vec<String>,
    pub arguments: Vec<String>,
    pub stdin: String,
    pub memory_mib: Option<u64>,
    pub stdout: String,
    pub status: Option<i32>,
    pub runtime_error: Option<Remark>,
    pub fault: Option<String>,
    /// The errors, or else the warnings.
    pub errors: Vec<CompileError>,
    pub are_warnings: bool,
    pub related: Vec<Remark>,
    /// Each with the stage that `--emit` names.
    pub dumps: Vec<(&'static str, String)>,
}

impl Expectations {
    pub fn read(source: &str) -> Self {
        let mut expected = Self::default();
        for (text, line) in source.lines().zip(1..) {
            directives(text).into_iter().for_each(|(key, text)| expected.add(key, text, line));
        }
        expected
    }

    pub fn describe_a_run(&self) -> bool {
        !self.stdout.is_empty() || self.status.is_some() || self.runtime_error.is_some() || self.fault.is_some()
    }

    fn add(&mut self, key: &str, text: &str, line: u64) {
        let remark = Remark { line, text: text.to_owned() };
        let words = text.split_whitespace().map(str::to_owned);
        match key {
            "out" => self.stdout.extend([text, "\n"]),
            "in" => self.stdin.extend([text, "\n"]),
            "status" => self.status = Some(text.parse().expect("a status is a number")),
            "runtime error" => self.runtime_error = Some(remark),
            "fault" => self.fault = Some(remark.text),
            "error" | "warning" => {
                self.errors.push(CompileError { message: remark, help: None });
                self.are_warnings = key == "warning";
            }
            "help" => self.errors.last_mut().expect("a hint follows its error").help = Some(remark.text),
            "related" => self.related.push(remark),
            "flags" => self.flags.extend(words),
            "args" => self.arguments.extend(words),
            "memory" => self.memory_mib = Some(text.parse().expect("a limit is a number")),
            _ => unreachable!("`{key}` is not among the keys"),
        }
    }
}

/// The keys on a line, each with its text, which runs up to the next key.
fn directives(line: &str) -> Vec<(&'static str, &str)> {
    let (mut found, mut end) = (Vec::new(), line.len());
    for (start, _) in line.rmatch_indices('/') {
        let comment = ["// ", "/* "].into_iter().find_map(|opening| line[start..end].strip_prefix(opening));
        let directive = |key| Some((key, comment?.strip_prefix(key)?.strip_prefix(':')?));
        if let Some((key, text)) = KEYS.into_iter().find_map(directive) {
            let text = text.trim_end().trim_end_matches("*/").trim_end();
            found.insert(0, (key, text.strip_prefix(' ').unwrap_or(text)));
            end = start;
        }
    }
    found
}
