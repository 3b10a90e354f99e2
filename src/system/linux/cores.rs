//! Which core a thread runs on.

pub use rustix::thread::sched_getcpu as current_core;
use rustix::thread::{sched_getaffinity, sched_setaffinity};

/// Moves this thread off its parent's core. A scheduler may leave it there for longer than a compilation takes.
pub fn leave_core(home: usize) {
    if let (true, Ok(allowed)) = (current_core() == home, sched_getaffinity(None)) {
        let mut elsewhere = allowed;
        elsewhere.unset(home);
        // A failure only costs time.
        _ = sched_setaffinity(None, &elsewhere).and_then(|()| sched_setaffinity(None, &allowed));
    }
}
