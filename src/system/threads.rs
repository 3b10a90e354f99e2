//! Starts as many threads as the machine and its limits can afford, and gives each stack enough.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::{io, thread};

use super::os::{address_space_limit, current_core, leave_core, on_new_stack};
use crate::stack;

/// More gain little.
const MAX_THREADS: usize = 16;
/// The address space that a thread may reserve: its stack, and twice 64 MiB while glibc aligns a heap for it.
const THREAD_BYTES: u64 = stack::MAX_BYTES as u64 + (128 << 20);
/// The address space that a byte of source may come to need, at any level.
const BYTES_PER_SOURCE_BYTE: u64 = 256;

thread_local! {
    /// Whether this thread runs near the top of a stack that is enough for any source.
    static HAS_FULL_STACK: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a stack of at least `bytes`, unless there is no room for one.
pub fn on_own_stack<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> io::Result<T> {
    if HAS_FULL_STACK.get() { Ok(work()) } else { on_new_stack(bytes, work) }
}

/// Runs `work`, whose compilations then share one stack if there is room for it. A new one faults in page by page.
pub fn share_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    let marked = || {
        let before = HAS_FULL_STACK.replace(true);
        (work(), HAS_FULL_STACK.set(before)).0
    };
    // Under a limit, the heap may need the room more.
    let has_limit = address_space_limit().is_some();
    (!has_limit).then(|| on_own_stack(stack::MAX_BYTES, marked).ok()).flatten().unwrap_or_else(&work)
}

/// How many threads to use on `source_bytes` of work, if `wanted` would be useful and `allowed` is the user's limit.
///
/// Under a limit on memory, further threads get at most half of what the work itself leaves.
pub fn affordable_threads(wanted: usize, allowed: Option<NonZeroUsize>, source_bytes: u64) -> NonZeroUsize {
    let most = wanted.min(MAX_THREADS).min(allowed.map_or(usize::MAX, NonZeroUsize::get));
    if most <= 1 {
        return NonZeroUsize::MIN;
    }
    let cores = allowed.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let needed = stack::MAX_BYTES as u64 + source_bytes * BYTES_PER_SOURCE_BYTE;
    let spare = address_space_limit().unwrap_or(u64::MAX).saturating_sub(needed);
    let further = (spare / 2 / THREAD_BYTES).min(most.min(cores) as u64 - 1);
    NonZeroUsize::MIN.saturating_add(further as usize)
}

/// Runs `work` on `count` threads, of which this is one. A thread that cannot be started is left out.
pub fn on_threads<T: Send>(count: usize, work: impl Fn() -> T + Sync) -> Vec<T> {
    let work = &work;
    thread::scope(|scope| {
        let spawn = |_| {
            let home = current_core();
            let main = move || {
                leave_core(home);
                HAS_FULL_STACK.set(true);
                work()
            };
            let other = thread::Builder::new().stack_size(stack::MAX_BYTES).spawn_scoped(scope, main);
            other.ok().inspect(|_| thread::yield_now())
        };
        let others: Vec<_> = (1..count).map_while(spawn).collect();
        let own = work();
        let join =
            |other: thread::ScopedJoinHandle<T>| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        others.into_iter().map(join).chain([own]).collect()
    })
}
