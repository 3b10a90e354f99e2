//! Finds the cause when a file is no program at all, or is one in another language.

use std::fmt::Display;

use super::lexemes::Lexemes;
use super::pattern::Match;
use crate::front::parse;
use crate::options::Language;
use crate::source::{Problem, Span};

/// How much of a file is looked at to tell whether it is text.
const SAMPLE_BYTES: usize = 4096;
/// Text has far fewer control characters than this, and random bytes have more.
const BYTES_PER_CONTROL: usize = 25;
/// It is not counted, since colour codes have an error of their own.
const ESCAPE: u8 = 27;

/// An error for a file that is plainly not source code. It is about the whole file, and has no line to show.
pub fn reject_non_program(text: &str) -> Option<Problem> {
    let sample = &text.as_bytes()[..text.len().min(SAMPLE_BYTES)];
    let zeros_at = |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let controls = sample.iter().filter(|byte| matches!(byte, 0..7 | 14..32) && **byte != ESCAPE).count();
    let (message, help) = match sample {
        [0x7f, b'E', b'L', b'F', ..] => ("this is an ELF binary, not source code", "give decafc the program's source"),
        [b'%', b'P', b'D', b'F', ..] => ("this is a PDF document, not source code", "save the program as plain text"),
        [b'P', b'K', 3, 4, ..] => {
            ("this is a ZIP archive or an office document, not source code", "save the program as plain text")
        }
        [b'{', b'\\', b'r', b't', b'f', ..] => {
            ("this is a rich text document, not source code", "save the program as plain text")
        }
        _ if zeros_at(0).abs_diff(zeros_at(1)) * 5 > sample.len() * 2 => {
            ("this file looks like UTF-16 with no byte order mark", "save it as UTF-8")
        }
        _ if controls > 2.max(sample.len() / BYTES_PER_CONTROL) => {
            ("this is a binary file, not source code", "give decafc the program's source")
        }
        _ => return None,
    };
    Some(Problem::new(Span::default(), message).help(help))
}

/// The one error for a program that was saved from a terminal, colours and all.
pub fn colour_codes(lexemes: &Lexemes) -> Option<Problem> {
    let escape = lexemes.list[Match::anywhere(lexemes, "\x1b [")?.lexemes.start].span;
    let problem = Problem::new(escape, "this file has a terminal's colour codes in it");
    Some(problem.help("save the program from an editor, and not from a command that colours its output"))
}

/// The language of a course, as far as it can be told from others at a glance.
struct Course {
    /// The usual one comes first.
    dialects: [Language; 2],
    /// Patterns that no other language has.
    marks: &'static [&'static str],
    outline: &'static str,
}

const COURSES: [Course; 3] = [
    Course {
        dialects: [Language::Mit25, Language::Mit18],
        marks: &["void main ( )", "import NAME ;"],
        outline: "import printf; void main() { ... }",
    },
    Course {
        dialects: [Language::Sfu, Language::Sfu21],
        marks: &["package NAME {", "extern func"],
        outline: "extern func print_int(int) void; package NAME { func main() int { ... } }",
    },
    Course {
        dialects: [Language::Oat, Language::Oat1],
        marks: &["TYPE program (", "global NAME ="],
        outline: "int program(int argc, string[] argv) { ... }",
    },
];

/// Languages that decafc does not compile, each with patterns that a program must all have.
const FOREIGN: [(&str, &[&str]); 7] = [
    ("Java", &["static void main ( String"]),
    ("C++", &["# include < iostream|vector|string|bits NOT:.", "int main ("]),
    ("C", &["# include", "int main ("]),
    ("Go", &["package main END NOT:{", "func main ( ) {"]),
    ("Rust", &["fn main ( ) {"]),
    ("Python", &["START def NAME (..) .. : END"]),
    ("Python", &["START print (..) END NOT:{|;"]),
];

/// The one error for a program that is written in another language than it was read as, slips or not.
pub fn other_language(lexemes: &Lexemes, language: Language, syntax_errors: &[Problem]) -> Option<Problem> {
    let first = syntax_errors.iter().min_by_key(|problem| problem.span.start)?;
    let report = |name: &dyn Display, help: String| {
        let message = format!("this program is written in {name}, but was read as {language}");
        Problem::new(first.span, message).label(first.message.clone()).help(help)
    };
    let has = |pattern: &&str| Match::anywhere(lexemes, pattern).is_some();
    let own = COURSES.iter().find(|course| course.dialects.contains(&language))?;
    let looks_right = own.marks.iter().any(has);
    for course in COURSES.iter().filter(|course| course.dialects != own.dialects && course.marks.iter().any(has)) {
        let errors = |other| parse(lexemes.text, other, false).err().map_or(0, |errors| errors.len());
        let (other, count) =
            course.dialects.into_iter().map(|other| (other, errors(other))).min_by_key(|pair| pair.1)?;
        if count == 0 || !looks_right && count <= syntax_errors.len() {
            return Some(report(&other, format!("compile it with `--lang {other}`")));
        }
    }
    let (name, _) = FOREIGN.iter().find(|(_, patterns)| !looks_right && patterns.iter().all(has))?;
    Some(report(name, format!("decafc compiles Decaf and Oat; a program in {language} has the form `{}`", own.outline)))
}
