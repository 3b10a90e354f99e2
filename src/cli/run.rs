//! Runs an executable straight from memory.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::Command;

/// Turns this process into the program, so that its streams, status and signals are simply ours. Returns only why
/// that failed.
pub fn execute(executable: &[u8], name: &OsStr, arguments: &[OsString]) -> String {
    let Err(error) = replace_process(executable, name, arguments);
    format!("cannot run the program: {error}")
}

fn replace_process(executable: &[u8], name: &OsStr, arguments: &[OsString]) -> io::Result<std::convert::Infallible> {
    // SAFETY: the name is a C string, and the call touches no other memory of ours.
    let descriptor = unsafe { libc::memfd_create(c"decafc".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is open, and nothing else owns it.
    let mut file = unsafe { File::from_raw_fd(descriptor) };
    file.write_all(executable)?;
    Err(Command::new(format!("/proc/self/fd/{descriptor}")).arg0(name).args(arguments).exec())
}
