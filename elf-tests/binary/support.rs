//! Runs shell commands in a temporary folder, with the `decafc` under test first on the `PATH`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use object::LittleEndian;
use object::read::elf::ElfFile64;
use tempfile::TempDir;

use crate::samples::Sample;

pub const DECAFC: &str = env!("CARGO_BIN_EXE_decafc");
pub const LEVELS: [&str; 3] = ["-O0", "-O1", "-O2"];

/// Settings of the user's that would change what a test sees.
const CLEARED_VARIABLES: [&str; 6] =
    ["DECAFC_LANG", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "DEBUGINFOD_URLS", "MAKEFLAGS"];

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn of(sample: &Sample) -> Self {
        Self::with(sample.name, sample.text)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names of all files, hidden ones too, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, script: &str) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path =
            [Path::new(DECAFC).parent().unwrap().to_owned()].into_iter().chain(std::env::split_paths(&inherited));
        let mut command = Command::new("sh");
        command.args(["-c", script]).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("PATH", std::env::join_paths(path).unwrap()).env("LC_ALL", "C");
        CLEARED_VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
        command
    }

    pub fn run(&self, script: &str) -> Outcome {
        let output = self.command(script).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome { status: output.status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// The output of a script that must succeed with nothing on stderr.
    #[track_caller]
    pub fn output(&self, script: &str) -> String {
        let outcome = self.run(script);
        assert!(outcome.status.success() && outcome.stderr.is_empty(), "{script}: {outcome}");
        outcome.stdout
    }

    /// The errors of a script that must exit with `status` and nothing on stdout.
    #[track_caller]
    pub fn errors(&self, script: &str, status: i32) -> String {
        let outcome = self.run(script);
        assert!(outcome.status.code() == Some(status) && outcome.stdout.is_empty(), "{script}: {outcome}");
        outcome.stderr
    }

    /// The bytes of the file `out`, which decafc writes when it is given `arguments`.
    #[track_caller]
    pub fn compile(&self, arguments: &str) -> Vec<u8> {
        assert_eq!(self.output(&format!("decafc {arguments} -o out")), "");
        self.read("out")
    }
}

pub struct Outcome {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}\n--- stdout\n{}\n--- stderr\n{}", self.status, self.stdout, self.stderr)
    }
}

/// Whether the script `probe` succeeds. If not, the test must skip whatever needs `tool`.
pub fn is_available(tool: &str, probe: &str) -> bool {
    let outcome = Folder::new().run(probe);
    if !outcome.status.success() {
        assert!(std::env::var_os("DECAFC_REQUIRE_TOOLS").is_none(), "{tool} is missing: {outcome}");
        note_skipped(tool);
    }
    outcome.status.success()
}

pub fn has_program(name: &str) -> bool {
    is_available(name, &format!("command -v {name}"))
}

/// Whether a test can have mounts of its own. A container often forbids it, and no package can change that.
pub fn has_namespaces() -> bool {
    is_permitted("a mount namespace", "unshare -rm mount -t tmpfs none /proc")
}

/// As [`is_available`], for what the kernel may refuse. It is never required.
pub fn is_permitted(what: &str, probe: &str) -> bool {
    let is_permitted = Folder::new().run(probe).status.success();
    if !is_permitted {
        note_skipped(what);
    }
    is_permitted
}

fn note_skipped(what: &str) {
    // `eprintln!` would be captured, and a passing test's output is never shown.
    let note = format!("{}: skipped, since {what} is missing\n", std::thread::current().name().unwrap_or("test"));
    std::io::stderr().write_all(note.as_bytes()).unwrap();
}

pub fn parse_elf(bytes: &[u8]) -> ElfFile64<'_, LittleEndian> {
    ElfFile64::parse(bytes).unwrap()
}

/// Asserts that `text` has each of `parts`, in order.
#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part:?} is missing or out of order in:\n{text}")).1;
    }
}
