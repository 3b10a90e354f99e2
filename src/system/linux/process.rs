//! The start and the end of a command's process.

use std::ffi::c_int;
use std::io::{self, Write};

/// Readies the process to be a command. A closed pipe or a limit on the size of files then fails a write, which can be
/// cleaned up after, and no file that is opened later can take the place of a closed standard stream.
pub fn prepare_process() {
    // Unlike an ignored signal, a handled one is not passed on to a program that this process turns into.
    extern "C" fn do_nothing(_signal: c_int) {}
    for signal in [libc::SIGPIPE, libc::SIGXFSZ] {
        handle(signal, do_nothing);
    }
    super::heap::prepare_for_any_source();
    let mut streams = [0, 1, 2].map(|fd| libc::pollfd { fd, events: 0, revents: 0 });
    // SAFETY: the array has the length that is given, and the path is a C string.
    unsafe {
        libc::poll(streams.as_mut_ptr(), 3, 0);
        for _ in streams.iter().filter(|stream| stream.revents & libc::POLLNVAL != 0) {
            libc::open(c"/dev/null".as_ptr(), libc::O_RDWR);
        }
    }
}

/// A signal that is ignored stays so. `handler` must do only what is safe in a signal handler.
pub(super) fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: the handler has the type that the C library calls it with.
    unsafe {
        if libc::signal(signal, handler as libc::sighandler_t) == libc::SIG_IGN {
            libc::signal(signal, libc::SIG_IGN);
        }
    }
}

/// Writes to stderr and exits, without allocating.
pub fn exit_with(message: &str, status: u8) -> ! {
    // The lock is kept, so that the first thread to get here is the only one that is heard.
    let mut stderr = io::stderr().lock();
    _ = stderr.write_all(message.as_bytes());
    // SAFETY: the call takes no pointer, and runs no code of ours.
    unsafe { libc::_exit(status.into()) }
}
