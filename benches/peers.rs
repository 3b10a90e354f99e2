//! Finds the C compilers to compare with: the newest of each kind on the `PATH`, unless one is named.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::compilers::TCC;

pub const KINDS: [&str; 4] = ["tcc", "gcc", "clang", "cc"];

pub struct Peer {
    pub command: PathBuf,
    /// The line in which it gives its version.
    pub description: String,
    version: Vec<u32>,
}

impl Peer {
    /// `None` if `command` does not run.
    pub fn at(kind: &str, command: PathBuf) -> Option<Self> {
        let first_line = |flag| {
            let output = Command::new(&command).arg(flag).output().ok()?;
            String::from_utf8_lossy(&output.stdout).lines().next().map(str::to_owned)
        };
        let description = first_line(if kind == TCC.name { "-v" } else { "--version" })?;
        let version = first_line("-dumpversion").unwrap_or_default();
        Some(Self { command, description, version: version.split('.').map_while(|part| part.parse().ok()).collect() })
    }

    pub fn newest(kind: &str) -> Option<Self> {
        let folders: Vec<_> = env::split_paths(&env::var_os("PATH")?).collect();
        let files = folders.iter().flat_map(|folder| folder.read_dir()).flatten().flatten().map(|entry| entry.path());
        let found = files.filter(|path| is_called(path, kind)).filter_map(|path| Self::at(kind, path));
        // Of equal versions, the first on the `PATH` wins.
        found.reduce(|best, other| if other.version > best.version { other } else { best })
    }
}

/// Whether the file's name is like `gcc` or `gcc-14`.
fn is_called(path: &Path, kind: &str) -> bool {
    let suffix = path.file_name().and_then(|name| name.to_str()?.strip_prefix(kind));
    let is_numbered = |suffix: &str| suffix.strip_prefix('-').is_some_and(|number| number.parse::<u32>().is_ok());
    suffix.is_some_and(|suffix| suffix.is_empty() || is_numbered(suffix))
}
