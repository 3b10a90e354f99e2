//! Any other system, such as macOS or Windows, through the standard library alone.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::thread;

use super::Glibc;

/// Runs `work` on a stack of `bytes`, unless there is no room for one.
pub(super) fn on_new_stack<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> io::Result<T> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(bytes).spawn_scoped(scope, work)?;
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

pub(super) fn address_space_limit() -> Option<u64> {
    None
}

pub(super) fn current_core() -> usize {
    0
}

pub(super) fn leave_core(_home: usize) {}

/// The glibc that this process runs on.
pub fn own_glibc() -> Option<Glibc> {
    None
}

/// Readies the process to be a command.
pub fn prepare_process() {}

/// Readies the allocator for a source of this size.
pub fn prepare_heap(_source_bytes: u64, _threads: Option<NonZeroUsize>) {}

/// Writes to stderr and exits, without allocating.
pub fn exit_with(message: &str, status: u8) -> ! {
    _ = io::Write::write_all(&mut io::stderr(), message.as_bytes());
    std::process::exit(status.into())
}

/// What tells one regular file from another, whatever they are called.
#[derive(PartialEq, Eq, Hash)]
pub struct FileIdentity(PathBuf);

impl FileIdentity {
    /// That of the regular file at `path`, if there is one.
    pub fn of(path: &Path) -> Option<Self> {
        fs::canonicalize(path).ok().filter(|path| path.is_file()).map(Self)
    }

    /// That of the regular file on stdin, if there is one.
    pub fn of_stdin() -> Option<Self> {
        None
    }
}

/// Whether stdin is a terminal, or a device such as `/dev/null`, and so holds no program.
pub fn is_stdin_a_device() -> bool {
    io::IsTerminal::is_terminal(&io::stdin())
}

/// The open file of this process that the link at `path` stands for, as `/proc/self/fd/1` does.
pub fn open_descriptor(_path: &Path) -> Option<io::Result<File>> {
    None
}

/// Lets whoever may read `file` run it.
pub fn make_executable(_file: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Swaps two files in one step.
pub fn exchange(_one: &Path, _other: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Turns this process into a program. It returns only why that failed.
pub fn execute(_executable: &[u8], _name: &OsStr, _arguments: &[OsString]) -> io::Error {
    io::ErrorKind::Unsupported.into()
}
