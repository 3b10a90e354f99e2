//! One program under test, and the folder in which it is tried.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use libtest_mimic::Failed;

use crate::expectations::Expectations;
use crate::{LANGUAGES, diagnostics, execution};

pub type Verdict = Result<(), Failed>;

pub struct Case {
    /// A path, whose first folder may name the language.
    pub name: String,
    pub source: String,
    pub c_source: Option<String>,
    pub expected: Expectations,
}

impl Case {
    pub fn new(name: String, source: String) -> Self {
        Self { expected: Expectations::read(&source), name, source, c_source: None }
    }

    pub fn file_name(&self) -> &str {
        self.name.rsplit_once('/').map_or(&self.name, |(_, file)| file)
    }

    pub fn check(&self) -> Verdict {
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        fs::write(folder.join(self.file_name()), &self.source)?;
        for (stage, dump) in &self.expected.dumps {
            let output = succeed(self.decafc(folder).args(["--emit", stage]))?;
            compare(&format!("--emit {stage}"), &String::from_utf8_lossy(&output.stdout), dump)?;
        }
        match (!self.expected.errors.is_empty(), self.expected.describe_a_run()) {
            (true, runs) if self.expected.are_warnings => {
                diagnostics::check_warnings(self, folder)?;
                if runs { execution::check(self, folder) } else { Ok(()) }
            }
            (true, true) => Err("a program with errors cannot also run".into()),
            (true, false) => diagnostics::check(self, folder),
            (false, true) => execution::check(self, folder),
            (false, false) if self.expected.dumps.is_empty() => Err("the program expects nothing".into()),
            (false, false) => Ok(()),
        }
    }

    /// The command that compiles the copy of the program in `folder`.
    pub fn decafc(&self, folder: &Path) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_decafc"));
        command.current_dir(folder).arg(self.file_name()).args(&self.expected.flags);
        if let Some(language) = self.name.split('/').next().filter(|first| LANGUAGES.contains(first)) {
            command.args(["--lang", language]);
        }
        command
    }
}

/// Runs a tool that must neither fail nor warn.
pub fn succeed(command: &mut Command) -> Result<Output, Failed> {
    let output = command.output()?;
    if output.status.success() && output.stderr.is_empty() {
        return Ok(output);
    }
    Err(format!("{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr)).into())
}

/// Fails with the first line that differs.
pub fn compare(what: &str, found: &str, expected: &str) -> Verdict {
    if found == expected {
        return Ok(());
    }
    let lines = |text| str::split_inclusive(text, '\n');
    let same = lines(found).zip(lines(expected)).take_while(|(found, expected)| found == expected).count();
    let [found, expected] = [found, expected].map(|text| lines(text).nth(same).unwrap_or_default());
    Err(format!("{what} differs on line {}\n   found {found:?}\nexpected {expected:?}", same + 1).into())
}
