//! Finds the cause when a file is no program at all, or is one in another language.

use crate::front::decaf::mit;
use crate::front::parse;
use crate::options::Language;
use crate::source::{Problem, Span};

/// How much of a file is looked at to tell whether it is text.
const SAMPLE_BYTES: usize = 4096;
/// Text has far fewer control characters than this, and random bytes have more.
const BYTES_PER_CONTROL: usize = 25;

/// An error for a file that is plainly not source code. It is about the whole file, and has no line to show.
pub fn reject_non_program(text: &str) -> Option<Problem> {
    let sample = &text.as_bytes()[..text.len().min(SAMPLE_BYTES)];
    let zeros_at = |parity| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let controls = sample.iter().filter(|byte| matches!(byte, 0..7 | 14..32)).count();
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

/// The usual language of the course that `language` belongs to.
fn course(language: Language) -> Language {
    match language {
        Language::Mit25 | Language::Mit18 => Language::Mit25,
        Language::Sfu | Language::Sfu21 => Language::Sfu,
        Language::Oat | Language::Oat1 => Language::Oat,
    }
}

/// Improves the errors of a program that was read as `language`.
pub fn explain_errors(text: &str, language: Language, problems: &mut Vec<Problem>) {
    if text.trim().is_empty() {
        return problems.iter_mut().for_each(|problem| problem.message.insert_str(0, "the file is empty: "));
    }
    if course(language) == Language::Mit25 {
        mit::name_other_year(text, language, problems);
    }
    let Err(syntax_errors) = parse(text, language, false) else { return };
    let others = [Language::Mit25, Language::Mit18, Language::Sfu, Language::Oat, Language::Oat1].into_iter();
    let mut unrelated = others.filter(|&other| course(other) != course(language));
    // A few lines can be right in two languages by chance, but they would not have an entry point.
    let has_entry = |other: Language| text.contains(if other.is_oat() { "program" } else { "main" });
    if let Some(other) = unrelated.find(|&other| has_entry(other) && parse(text, other, false).is_ok()) {
        let first = syntax_errors.into_iter().min_by_key(|problem| problem.span.start);
        *problems = Vec::from_iter(first.map(|first| {
            let message = format!("this program is written in {other}, but was read as {language}");
            Problem::new(first.span, message).label(first.message).help(format!("compile it with `--lang {other}`"))
        }));
    }
}
