//! All that depends on the system that decafc runs on. The commands use it too, but it is no part of the stable
//! interface.
//!
//! Each function has a version for Linux, and one in `portable.rs` that needs only the standard library.
//! `--cfg portable` chooses the second on Linux too, so that it can be checked there.

#[cfg_attr(all(target_os = "linux", not(portable)), path = "linux/mod.rs")]
#[cfg_attr(any(not(target_os = "linux"), portable), path = "portable.rs")]
mod os;
mod threads;

use std::path::PathBuf;

pub use self::os::*;
pub use self::threads::{affordable_threads, on_own_stack, on_threads, share_stack};

/// Whether this machine runs the executables that decafc writes.
pub const RUNS_OUTPUT: bool = cfg!(all(target_os = "linux", target_arch = "x86_64"));

/// Whether names that differ only in case are usually one file here.
pub const IGNORES_CASE: bool = cfg!(any(target_os = "macos", windows));

/// The two files of a glibc for x86-64.
pub struct Glibc {
    /// `libc.so.6`.
    pub library: PathBuf,
    /// The dynamic loader that goes with it.
    pub loader: PathBuf,
}
