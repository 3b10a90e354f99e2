//! Tells the arguments of a script from decafc's own.
//!
//! Given a file that starts with `#!/usr/bin/env -S decafc --run`, the system runs `decafc --run FILE ARGS`, with no
//! `--`.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::Read;

/// Linux reads no more of a script's first line.
const LINE_BYTES: u64 = 256;

/// If `words` are the flags on a script's first line, that script and its arguments, spells them as a person would.
pub fn separate(words: Vec<OsString>) -> Vec<OsString> {
    // Without `env -S`, all the flags come as one word.
    let split = |word: &OsString| word.to_string_lossy().split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    let Some(run) = words.iter().position(|word| split(word).contains(&"--run".to_owned())) else { return words };
    for (at, file) in words.iter().enumerate().skip(run + 1).take_while(|(_, word)| *word != "--") {
        let flags: Vec<_> = words[..at].iter().flat_map(split).collect();
        if first_line(file).is_some_and(|line| line.starts_with("#!/") && split(&line.into()).ends_with(&flags)) {
            let arguments = &words[at + 1..];
            let separator = arguments.first().is_some_and(|first| first != "--").then(|| "--".into());
            let own = flags.into_iter().map(OsString::from).chain([file.clone()]);
            return own.chain(separator).chain(arguments.iter().cloned()).collect();
        }
    }
    words
}

fn first_line(path: &OsStr) -> Option<String> {
    // What is read from a pipe would be lost to the compiler.
    fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    let mut start = Vec::new();
    File::open(path).ok()?.take(LINE_BYTES).read_to_end(&mut start).ok()?;
    String::from_utf8_lossy(&start).lines().next().map(str::to_owned)
}
