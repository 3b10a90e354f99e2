//! The small process that starts and measures each command.
//!
//! Linux counts a parent's memory in the peak of a child that it has just started, and the harness holds megabytes of
//! generated text. So it runs itself afresh as a launcher, which holds almost nothing, and that starts the command.

use std::ffi::OsString;
use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, io, mem};

use crate::Result;

const ON_ONE_CORE: &str = "--launch-on-one-core";
const ON_ALL_CORES: &str = "--launch-on-all-cores";

/// What one process cost.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: f64,
}

/// The command that runs `words` under a launcher.
pub fn command(words: &[OsString], on_one_core: bool) -> io::Result<Command> {
    let mut launcher = Command::new(env::current_exe()?);
    launcher.arg(if on_one_core { ON_ONE_CORE } else { ON_ALL_CORES }).args(words);
    Ok(launcher)
}

/// Splits a launcher's stderr into the command's own part and the cost on the last line.
pub fn split_report(stderr: &str) -> Option<(&str, Cost)> {
    let (own, report) = stderr.rsplit_once('\n')?;
    let (seconds, peak_bytes) = report.split_once(' ')?;
    Some((own, Cost { seconds: seconds.parse().ok()?, peak_bytes: peak_bytes.parse().ok()? }))
}

/// Acts as the launcher, if this process was started as one.
pub fn launch_if_asked() -> Option<Result<ExitCode>> {
    let mut words = env::args_os().skip(1);
    let mode = words.next().filter(|mode| mode == ON_ONE_CORE || mode == ON_ALL_CORES)?;
    Some(launch(Command::new(words.next()?).args(words), mode == ON_ONE_CORE))
}

fn launch(command: &mut Command, on_one_core: bool) -> Result<ExitCode> {
    if on_one_core {
        stay_on_this_core()?;
    }
    let start = Instant::now();
    let status = command.status()?;
    let seconds = start.elapsed().as_secs_f64();
    if !status.success() {
        return Err(status.to_string().into());
    }
    eprint!("\n{seconds} {}", peak_bytes_of_children()?);
    Ok(ExitCode::SUCCESS)
}

/// Pins this process and its children. The core that the scheduler has just chosen is the likeliest to be idle.
fn stay_on_this_core() -> io::Result<()> {
    // SAFETY: all zeroes is the empty set, `CPU_SET` checks its index, and the set has the size that is passed.
    check(unsafe {
        let mut cores: libc::cpu_set_t = mem::zeroed();
        libc::CPU_SET(libc::sched_getcpu().max(0) as usize, &mut cores);
        libc::sched_setaffinity(0, size_of_val(&cores), &cores)
    })
}

/// The peak of the largest descendant, which for gcc is the compiler proper and not its driver.
fn peak_bytes_of_children() -> io::Result<i64> {
    // SAFETY: `rusage` holds only integers, so all zeroes is a valid one for the call to overwrite.
    let (status, usage) = unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        (libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage), usage)
    };
    check(status).map(|()| usage.ru_maxrss * 1024)
}

fn check(status: libc::c_int) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}
