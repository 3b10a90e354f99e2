//! The `decafc` command.

// Rust's own start-up reads `/proc/self/maps` and sets up a signal stack, which is a twentieth of the time of a small
// compilation. With glibc the standard library works without it.
#![cfg_attr(all(target_env = "gnu", target_os = "linux", not(test)), no_main)]

mod cli;

#[cfg(all(target_env = "gnu", target_os = "linux", not(test)))]
// SAFETY: this is the only `main`, and the C library calls it with arguments that it may ignore.
#[unsafe(no_mangle)]
extern "C" fn main() -> std::ffi::c_int {
    cli::main().into()
}

#[cfg(not(all(target_env = "gnu", target_os = "linux", not(test))))]
fn main() -> std::process::ExitCode {
    cli::main().into()
}
