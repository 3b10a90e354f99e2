//! Reads the command line, and sets aside the words that are meant for an assembler or a linker.

use std::ffi::OsString;

use clap::Parser;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::args::Args;

/// The flags of gcc that only a linker can honour, and the starts of others.
const LINKER_FLAGS: [&str; 5] = ["-static", "-shared", "-no-pie", "-pie", "-pthread"];
const LINKER_PREFIXES: [&str; 3] = ["-l", "-L", "-Wl,"];

pub struct CommandLine {
    pub args: Args,
    /// The words that `args` was read from, after the command's name.
    pub words: Vec<OsString>,
    pub linker_flags: Vec<String>,
    pub wants_assembly: bool,
}

pub fn read(name: OsString, words: Vec<OsString>) -> Result<CommandLine, clap::Error> {
    let parse = |words: &[OsString]| Args::try_parse_from([&name].into_iter().chain(words));
    // Such a word may also be the value of an option, so it is looked for only if the line makes no sense with it.
    if let Ok(args) = parse(&words) {
        return Ok(CommandLine { args, words, linker_flags: Vec::new(), wants_assembly: false });
    }
    let (mut own, mut linker_flags, mut wants_assembly) = (Vec::new(), Vec::new(), false);
    let mut rest = words.into_iter();
    while let Some(word) = rest.next() {
        match &*word.to_string_lossy() {
            "--" => own.extend([word.clone()].into_iter().chain(&mut rest)),
            "-S" => wants_assembly = true,
            flag @ ("-l" | "-L") => linker_flags.push(format!("{flag}{}", rest.next().unwrap_or_default().display())),
            flag if is_for_linker(flag) => linker_flags.push(flag.to_owned()),
            _ => own.push(word),
        }
    }
    let args = parse(&own).map_err(|error| name_whole_word(error, &own))?;
    Ok(CommandLine { args, words: own, linker_flags, wants_assembly })
}

fn is_for_linker(word: &str) -> bool {
    // `-lang` is a slip, and names no library.
    LINKER_FLAGS.contains(&word)
        || LINKER_PREFIXES.iter().any(|prefix| word.starts_with(prefix)) && !word.starts_with("-lang")
}

/// clap reads `-pedantic` as a run of letters and blames `-p`, and advises `--`, which here starts a program's
/// arguments.
fn name_whole_word(mut error: clap::Error, words: &[OsString]) -> clap::Error {
    let (ErrorKind::UnknownArgument, Some(ContextValue::String(blamed))) =
        (error.kind(), error.get(ContextKind::InvalidArg))
    else {
        return error;
    };
    let letter = blamed.strip_prefix('-').filter(|letter| letter.chars().count() == 1).map(str::to_owned);
    let is_unknown = |word: &&OsString| {
        Args::try_parse_from([&OsString::new(), word]).is_err_and(|error| error.kind() == ErrorKind::UnknownArgument)
    };
    let has_letter = |word: &&OsString| letter.as_ref().is_some_and(|letter| word.to_string_lossy().contains(letter));
    if let Some(word) = words.iter().filter(has_letter).find(is_unknown).map(|word| word.to_string_lossy()) {
        let with_two_dashes = format!("-{word}");
        let is_known = |error: clap::Error| error.kind() != ErrorKind::UnknownArgument;
        if Args::try_parse_from(["", &with_two_dashes]).map_or_else(is_known, |_| true) {
            error.insert(ContextKind::SuggestedArg, ContextValue::String(with_two_dashes));
        }
        error.insert(ContextKind::InvalidArg, ContextValue::String(word.into_owned()));
    }
    error.remove(ContextKind::Suggested);
    error
}
