//! Spreads batches of functions over threads. The batches, and so the results, do not depend on how many there are.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::timings::Timings;

/// Enough for the deepest nesting that the parsers allow, in an unoptimised build. Untouched pages cost nothing.
pub const STACK_BYTES: usize = 64 << 20;
/// More gain little, and each takes address space for its stack and its heap.
const MAX_THREADS: usize = 16;
/// The size of a thread's unit of work, in bytes of source and in instructions.
pub const BATCH_BYTES: usize = 32 << 10;
pub const BATCH_INSTS: usize = 4 << 10;
/// A thread must have this many batches to earn its start.
const BATCHES_PER_THREAD: usize = 2;

/// Splits items into runs whose sizes each add up to about `batch_size`.
pub fn batches(sizes: impl ExactSizeIterator<Item = usize>, batch_size: usize) -> Vec<Range<usize>> {
    let (mut batches, mut start, mut total, count) = (Vec::new(), 0, 0, sizes.len());
    for (index, size) in sizes.enumerate() {
        total += size;
        if total >= batch_size || index + 1 == count {
            batches.push(start..index + 1);
            (start, total) = (index + 1, 0);
        }
    }
    batches
}

/// Hands out the jobs of one thread, and takes their results.
pub struct Jobs<'a, T> {
    next: &'a AtomicUsize,
    count: usize,
    done: Vec<(usize, T)>,
}

impl<T> Jobs<'_, T> {
    /// Runs `job` on numbers that no other thread has taken, until there are none left.
    pub fn run(&mut self, mut job: impl FnMut(usize) -> T) {
        let numbers = std::iter::repeat_with(|| self.next.fetch_add(1, Ordering::Relaxed));
        self.done.extend(numbers.take_while(|&number| number < self.count).map(|number| (number, job(number))));
    }
}

/// Runs `work` on each thread, and gives the results of `count` jobs in order.
pub fn map<T: Send>(
    count: usize,
    threads: Option<NonZeroUsize>,
    timings: &mut Timings,
    work: impl Fn(&mut Jobs<T>, &mut Timings) + Sync,
) -> Vec<T> {
    let useful = (count / BATCHES_PER_THREAD).min(MAX_THREADS);
    let allowed = || threads.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let threads = if useful > 1 { useful.min(allowed()) } else { 1 };
    let next = AtomicUsize::new(0);
    let thread_main = |mut timings: Timings| {
        let mut jobs = Jobs { next: &next, count, done: Vec::new() };
        work(&mut jobs, &mut timings);
        (jobs.done, timings)
    };
    let outcomes: Vec<_> = thread::scope(|scope| {
        // A thread that cannot be started leaves its share to the others.
        let spawn = |_| {
            let (home, timings) = (current_core(), timings.fork());
            let other_main = move || {
                leave_core(home);
                thread_main(timings)
            };
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, other_main)
                .ok()
                .inspect(|_| thread::yield_now())
        };
        let others: Vec<_> = (1..threads).map_while(spawn).collect();
        let own = thread_main(timings.fork());
        others
            .into_iter()
            .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .chain([own])
            .collect()
    });
    let mut results = Vec::with_capacity(count);
    for (done, spent) in outcomes {
        results.extend(done);
        timings.join(&spent);
    }
    results.sort_unstable_by_key(|&(number, _)| number);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(target_os = "linux")]
use rustix::thread::sched_getcpu as current_core;

/// Moves this thread off its parent's core. A scheduler may leave it there for longer than a compilation takes.
#[cfg(target_os = "linux")]
fn leave_core(home: usize) {
    use rustix::thread::{sched_getaffinity, sched_setaffinity};
    if let (true, Ok(allowed)) = (current_core() == home, sched_getaffinity(None)) {
        let mut elsewhere = allowed;
        elsewhere.unset(home);
        // A failure only costs time.
        _ = sched_setaffinity(None, &elsewhere).and_then(|()| sched_setaffinity(None, &allowed));
    }
}

#[cfg(not(target_os = "linux"))]
fn current_core() -> usize {
    0
}

#[cfg(not(target_os = "linux"))]
fn leave_core(_: usize) {}
