//! Runs an executable and leaves no file of it.

use std::ffi::{OsStr, OsString, c_int};
use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitStatus};
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::SystemTime;
use std::{env, path};

use object::LittleEndian;
use object::elf::FileHeader64;
use object::read::elf::{FileHeader, ProgramHeader};
use rustix::fs::{Access, MemfdFlags, access, memfd_create};
use rustix::io::{FdFlags, fcntl_dupfd_cloexec, fcntl_setfd};
use rustix::process::{Pid, Signal, kill_process, set_parent_process_death_signal};

use super::memory::address_space_limit;
use super::process::handle;

/// A descriptor this high is out of the way of those that the program opens.
const SPARE_DESCRIPTOR: c_int = 200;

/// Turns this process into a program, so that its streams, status and signals are simply ours. It returns only why
/// that failed.
pub fn execute(executable: &[u8], name: &OsStr, arguments: &[OsString]) -> io::Error {
    if let Err(error) = check_room(executable) {
        return error;
    }
    let command = |path: &Path| {
        let mut command = Command::new(path);
        command.arg0(name).args(arguments);
        command
    };
    // valgrind would run it from memory too, but finds symbols only in a file.
    let is_traced =
        env::var_os("VALGRIND_LAUNCHER").or_else(|| env::var_os("LD_PRELOAD").filter(is_valgrinds)).is_some();
    if !is_traced && let Ok((_open, path)) = in_memory(executable) {
        _ = command(&path).exec();
    }
    // The folder for temporary files may be missing, read-only or mounted `noexec`.
    let from = |parent: PathBuf| run_from_folder(&parent, executable, command);
    match from(env::temp_dir()).or_else(|error| from(".".into()).map_err(|_| error)) {
        Ok(status) => end_as(status),
        Err(error) => error,
    }
}

/// A kernel that cannot map a program kills it with no word of why.
fn check_room(executable: &[u8]) -> io::Result<()> {
    let segments = FileHeader64::parse(executable).and_then(|header| header.program_headers(LittleEndian, executable));
    let needed: u64 = segments.unwrap_or_default().iter().map(|segment| segment.p_memsz(LittleEndian)).sum();
    match address_space_limit().filter(|&limit| limit < needed) {
        Some(limit) => {
            let (needed, limit) = (needed.div_ceil(1 << 20), limit >> 20);
            Err(io::Error::other(format!(
                "with its globals it needs {needed} MiB, and the limit on memory is {limit} MiB"
            )))
        }
        None => Ok(()),
    }
}

fn is_valgrinds(preloaded: &OsString) -> bool {
    preloaded.to_string_lossy().contains("vgpreload")
}

/// A file in memory, and a path to it that can be run.
fn in_memory(executable: &[u8]) -> io::Result<(File, PathBuf)> {
    // Newer kernels may want to be told that it is to be run, and older ones refuse the flag.
    let created = memfd_create("decafc", MemfdFlags::CLOEXEC | MemfdFlags::EXEC)
        .or_else(|_| memfd_create("decafc", MemfdFlags::CLOEXEC))?;
    let mut file = File::from(fcntl_dupfd_cloexec(&created, SPARE_DESCRIPTOR).unwrap_or(created));
    file.write_all(executable)?;
    // An emulator opens the path again after the `exec`.
    fcntl_setfd(&file, FdFlags::empty())?;
    let path = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
    access(&path, Access::EXEC_OK)?;
    Ok((file, path))
}

/// Writes the program into a new folder in `parent`, runs it as a child, and removes the folder.
fn run_from_folder(parent: &Path, executable: &[u8], command: impl Fn(&Path) -> Command) -> io::Result<ExitStatus> {
    [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM].into_iter().for_each(|signal| handle(signal, pass_on));
    let moment = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
    let folder = path::absolute(parent)?.join(format!(".decafc-{}-{moment}", process::id()));
    DirBuilder::new().mode(0o700).create(&folder)?;
    let path = folder.join("program");
    let written = File::options().write(true).create_new(true).mode(0o700).open(&path);
    let status = written.and_then(|mut file| file.write_all(executable)).and_then(|()| {
        // valgrind cannot recover from an `exec` that fails.
        access(&path, Access::EXEC_OK)?;
        stand_in_for(command(&path))
    });
    _ = fs::remove_dir_all(&folder);
    status
}

/// The child's process, or 0 while there is none.
static CHILD: AtomicI32 = AtomicI32::new(0);
/// The latest signal that was meant to stop this process.
static STOP_SIGNAL: AtomicI32 = AtomicI32::new(0);

extern "C" fn pass_on(signal: c_int) {
    STOP_SIGNAL.store(signal, Ordering::SeqCst);
    if let Some((child, signal)) = Pid::from_raw(CHILD.load(Ordering::SeqCst)).zip(Signal::from_named_raw(signal)) {
        _ = kill_process(child, signal);
    }
}

/// Runs a child, which gets the signals that are meant to stop this process, and does not outlive it.
fn stand_in_for(mut command: Command) -> io::Result<ExitStatus> {
    // SAFETY: the closure makes one system call, and neither allocates nor locks.
    unsafe { command.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::KILL))?)) };
    let mut child = command.spawn()?;
    CHILD.store(child.id().cast_signed(), Ordering::SeqCst);
    // One may have come before the child was known.
    pass_on(STOP_SIGNAL.load(Ordering::SeqCst));
    let status = child.wait();
    CHILD.store(0, Ordering::SeqCst);
    status
}

/// Ends this process in the way that its child ended.
fn end_as(status: ExitStatus) -> ! {
    if let Some(signal) = status.signal() {
        // SAFETY: the limit is a valid value, and the rest take no pointer. A core dump would be of the wrong program.
        unsafe {
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
    process::exit(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)))
}
