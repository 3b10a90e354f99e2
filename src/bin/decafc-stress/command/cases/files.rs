//! The user's own programs, for which decafc gives the expected result.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use decafc::{Check, Error, Options, Output};

use super::{Behaviour, Case, Cases, Judge, Prepared, lines};
use crate::command::about;
use crate::command::process::{self, Ending, Limits};
use crate::command::subject::{Mode, scratch_folder, stdin};
use crate::dialect::Dialect;

const MOST_OUTPUT: usize = 64 << 20;

pub struct Files {
    dialect: &'static Dialect,
    mode: Mode,
    time_limit: Duration,
    /// Each has only what was read.
    files: Vec<(PathBuf, Case)>,
}

impl Files {
    pub fn read(paths: &[PathBuf], dialect: &'static Dialect, mode: Mode, time_limit: Duration) -> io::Result<Self> {
        let read = |path: &PathBuf| {
            let source = fs::read(path).map_err(about("cannot read", path))?;
            let input_path = path.with_extension("in");
            let input = match fs::read(&input_path) {
                Err(error) if error.kind() == ErrorKind::NotFound => None,
                result => Some(result.map_err(about("cannot read", &input_path))?),
            };
            let topic = Some(path.display().to_string());
            Ok((path.clone(), Case { input, topic, ..Case::new(path.file_name().unwrap_or_default(), source) }))
        };
        Ok(Self { dialect, mode, time_limit, files: paths.iter().map(read).collect::<io::Result<_>>()? })
    }

    fn with_expectation(&self, path: &Path, case: Case, time: Duration) -> io::Result<Prepared> {
        let mut options = Options::new(path.display().to_string());
        options.language = Some(self.dialect.language);
        options.output = if self.mode == Mode::Run { Output::Executable } else { Output::Check };
        options.sanitize = Check::ALL.into();
        match (decafc::compile(&case.source, &options), self.mode) {
            (Ok(_), Mode::Check) => Ok(Ok(case)),
            (Ok(executable), Mode::Run) => {
                Ok(self.observe(&executable, &case, time)?.map(|behaviour| Case { behaviour: Some(behaviour), ..case }))
            }
            (Err(Error::Program(errors)), Mode::Check) => {
                let messages: Vec<_> = errors.iter().map(|error| error.message.as_str()).collect();
                Ok(Ok(Case { broken_rule: Some(messages.join("; ")), ..case }))
            }
            (Err(error @ Error::Program(_)), Mode::Run) => {
                Ok(Err(format!("is refused by decafc: {}", error.to_string().lines().next().unwrap_or_default())))
            }
            (Err(error), _) => Err(io::Error::other(format!("cannot build {}: {error}", path.display()))),
        }
    }

    fn observe(&self, executable: &[u8], case: &Case, time: Duration) -> io::Result<Result<Behaviour, String>> {
        let folder = scratch_folder()?;
        let path = folder.path().join("reference");
        process::write_executable(&path, executable)?;
        let limits = Limits { time, stdout: MOST_OUTPUT, stops_flood: true };
        let mut command = Command::new(&path);
        let outcome = process::run(command.current_dir(&folder).stdin(stdin(&case.input, folder.path())?), limits)
            .map_err(about("cannot run decafc's x86-64 Linux executable", &path))?;
        let stderr = String::from_utf8_lossy(&outcome.stderr);
        let error = stderr.lines().find(|line| line.contains("runtime error: "));
        Ok(match (outcome.ending, error) {
            (Ending::TimedOut, _) => Err("does not end within the time limit under decafc".into()),
            (Ending::Flooded, _) => Err(format!("prints more than {} MiB under decafc", MOST_OUTPUT >> 20)),
            (_, Some(error)) if !self.is_required(error) => Err(format!("relies on undefined behaviour: {error}")),
            (Ending::Status(status), _) => {
                Ok(Behaviour { stdout: outcome.stdout, status, ends_in_error: error.is_some() })
            }
        })
    }

    /// Whether the specification demands this run-time error.
    fn is_required(&self, error: &str) -> bool {
        let message = error.rsplit("runtime error: ").next().unwrap_or_default();
        message.contains("fell off the end")
            || (self.dialect.guarantees.index_check && message.contains("out of bounds"))
    }
}

impl Cases for Files {
    fn count(&self) -> u64 {
        self.files.len() as u64
    }

    fn prepare(&self, number: u64) -> io::Result<Prepared> {
        let (path, case) = &self.files[number as usize];
        self.with_expectation(path, case.clone(), self.time_limit)
    }

    fn title(&self, number: u64) -> String {
        self.files[number as usize].0.display().to_string()
    }

    fn shrink(&self, number: u64, judge: &mut dyn Judge) -> String {
        let ((path, read), start) = (&self.files[number as usize], Instant::now());
        let Ok(Ok(original)) = self.prepare(number) else { return self.title(number) };
        // Many cuts leave a loop without an end.
        let time = (start.elapsed() * 4 + Duration::from_millis(200)).min(self.time_limit);
        let smallest = lines::shrink(&read.source, |source| {
            let candidate = judge.has_patience().then(|| Case { source: source.into(), ..read.clone() })?;
            let candidate = self.with_expectation(path, candidate, time).ok()?;
            Some(candidate.is_ok_and(|case| case.broken_rule == original.broken_rule && judge.still_fails(case)))
        });
        String::from_utf8_lossy(&smallest).split_whitespace().collect()
    }
}
