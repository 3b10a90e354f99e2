//! What the standard library cannot do with files.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::fd::{BorrowedFd, RawFd};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use rustix::fs::{CWD, FileType, RenameFlags, Stat, fstat, renameat_with, stat};

/// What tells one regular file from another, whatever they are called.
#[derive(PartialEq, Eq, Hash)]
pub struct FileIdentity {
    device: u64,
    inode: u64,
}

impl FileIdentity {
    /// That of the regular file at `path`, if there is one.
    pub fn of(path: &Path) -> Option<Self> {
        Self::new(&stat(path).ok()?)
    }

    /// That of the regular file on stdin, if there is one.
    pub fn of_stdin() -> Option<Self> {
        Self::new(&fstat(io::stdin()).ok()?)
    }

    fn new(status: &Stat) -> Option<Self> {
        FileType::from_raw_mode(status.st_mode)
            .is_file()
            .then_some(Self { device: status.st_dev, inode: status.st_ino })
    }
}

/// Whether stdin is a terminal, or a device such as `/dev/null`, and so holds no program.
pub fn is_stdin_a_device() -> bool {
    fstat(io::stdin()).is_ok_and(|status| FileType::from_raw_mode(status.st_mode).is_char_device())
}

/// The open file of this process that the link at `path` stands for, as `/proc/self/fd/1` does.
///
/// The text of such a link only describes the file. Opening it anew would lose its offset and its append mode.
pub fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    let number: RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let folder = fs::canonicalize(path.parent()?).ok().filter(|folder| folder.starts_with("/proc"))?;
    if !fs::canonicalize("/proc/self").is_ok_and(|own| folder.starts_with(own)) {
        return Some(File::create(path));
    }
    // SAFETY: the link exists, so the descriptor is open, and it is borrowed only to be duplicated.
    Some(unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned().map(File::from))
}

/// Lets whoever may read `file` run it.
pub fn make_executable(file: &File) -> io::Result<()> {
    let mode = file.metadata()?.permissions().mode();
    file.set_permissions(Permissions::from_mode(mode | (mode & 0o444) >> 2))
}

/// Swaps two files in one step.
pub fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}
