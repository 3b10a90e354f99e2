//! The command under test, and the judgement of what it does.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use tempfile::TempDir;

use super::cases::Case;
use super::process::{self, Ending, Limits, Outcome};

/// How much more than the expected output is kept.
const EXCESS_OUTPUT: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Run,
    Check,
}

/// A way to fail. Shrinking keeps to one, so that it does not wander off to another fault.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    WrongOutput,
    WrongStatus,
    /// A run-time error was due, and the status is another.
    MissedCheck,
    Signal(i32),
    /// Nothing but a message and this status, which is how a compiler gives up.
    Error(i32),
    TimedOut,
    Flooded,
    Accepted,
    Refused,
}

pub struct Failure {
    pub kind: Kind,
    pub case: Case,
    pub outcome: Outcome,
}

pub struct Subject {
    pub mode: Mode,
    pub command: String,
    pub time_limit: Duration,
}

impl Subject {
    /// Each run has a folder of its own, so whatever the command writes beside the source disturbs nothing.
    pub fn run(&self, case: &Case, time: Duration) -> io::Result<Outcome> {
        let folder = scratch_folder()?;
        let file = folder.path().join(&case.file_name);
        fs::write(&file, &case.source)?;
        let expected = case.behaviour.as_ref().map_or(0, |behaviour| behaviour.stdout.len());
        let limits = Limits { time, stdout: expected + EXCESS_OUTPUT, stops_flood: self.mode == Mode::Run };
        process::run(process::shell(&self.command, &file).stdin(stdin(&case.input, folder.path())?), limits)
    }

    pub fn test(&self, case: Case, time: Duration) -> io::Result<Option<Failure>> {
        let outcome = self.run(&case, time)?;
        Ok(self.judge(&case, &outcome).map(|kind| Failure { kind, case, outcome }))
    }

    pub fn judge(&self, case: &Case, outcome: &Outcome) -> Option<Kind> {
        let status = match outcome.ending {
            Ending::Status(status) => status,
            Ending::TimedOut => return Some(Kind::TimedOut),
            Ending::Flooded => return Some(Kind::Flooded),
        };
        let Some(expected) = case.behaviour.as_ref().filter(|_| self.mode == Mode::Run) else {
            return match (status, &case.broken_rule) {
                (0, Some(_)) => Some(Kind::Accepted),
                (0, None) | (_, Some(_)) => None,
                (_, None) => Some(Kind::Refused),
            };
        };
        // The wording of a run-time error is the compiler's own, and may go to stdout.
        let is_right_output = match expected.ends_in_error {
            true => outcome.stdout.starts_with(&expected.stdout),
            false => outcome.stdout == expected.stdout,
        };
        Some(match status {
            _ if status == expected.status && is_right_output => return None,
            _ if status == expected.status => Kind::WrongOutput,
            129..=159 if !is_right_output || expected.status == 0 || expected.ends_in_error => {
                Kind::Signal(status - 128)
            }
            _ if expected.ends_in_error && is_right_output => Kind::MissedCheck,
            1.. if outcome.stdout.is_empty() && !outcome.stderr.is_empty() => Kind::Error(status),
            _ if !is_right_output => Kind::WrongOutput,
            _ => Kind::WrongStatus,
        })
    }
}

pub fn scratch_folder() -> io::Result<TempDir> {
    tempfile::Builder::new().prefix("decafc-stress-").tempdir()
}

pub fn stdin(input: &Option<Vec<u8>>, folder: &Path) -> io::Result<Stdio> {
    let Some(input) = input else { return Ok(Stdio::null()) };
    let path = folder.join(".input");
    fs::write(&path, input)?;
    File::open(path).map(Stdio::from)
}
