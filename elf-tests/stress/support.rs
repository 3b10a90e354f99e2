//! Runs `decafc-stress` in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const DECAFC: &str = env!("CARGO_BIN_EXE_decafc");
pub const LANGUAGES: [&str; 6] = ["mit25", "mit18", "sfu", "sfu21", "oat", "oat1"];

pub struct Folder(TempDir);

pub struct Session {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).into_iter().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `options` are split at spaces, and `rest` is not. Commands find the compiler in `$DECAFC`.
    pub fn command(&self, options: &str, rest: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_decafc-stress"));
        command.args(options.split(' ')).args(rest).current_dir(&self.0).env("DECAFC", DECAFC);
        command
    }

    pub fn stress(&self, options: &str, rest: &[&str]) -> Session {
        Session::of(&mut self.command(options, rest))
    }

    /// Checks that decafc does with a saved program what the files beside it say.
    #[track_caller]
    pub fn assert_is_test(&self, language: &str, source: &str) {
        let stem = source.rsplit_once('.').unwrap().0;
        let mut command = Command::new(DECAFC);
        let run = Session::of(command.args(["--lang", language, "--sanitize", "--run"]).arg(self.path(source)));
        assert_eq!(run.stdout, self.read(&format!("{stem}.out")), "{}", run.stderr);
        assert_eq!(format!("{}\n", run.status.unwrap()), self.read(&format!("{stem}.status")), "{}", run.stderr);
    }
}

impl Session {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), stdout, stderr }
    }

    /// Checks the exit status, and that each of `phrases` was printed.
    #[track_caller]
    pub fn expect(self, status: i32, phrases: &[&str]) -> Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.status, Some(status), "{all}");
        for phrase in phrases {
            assert!(all.contains(phrase), "{phrase:?} is not in:\n{all}");
        }
        self
    }
}
