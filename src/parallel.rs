//! Spreads batches of functions over threads. The batches, and so the results, do not depend on how many there are.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::system;
use crate::timings::Timings;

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
    let threads = system::affordable_threads(count / BATCHES_PER_THREAD, threads, (count * BATCH_BYTES) as u64);
    let next = AtomicUsize::new(0);
    let outcomes = system::on_threads(threads.get(), || {
        let (mut jobs, mut timings) = (Jobs { next: &next, count, done: Vec::new() }, timings.fork());
        work(&mut jobs, &mut timings);
        (jobs.done, timings)
    });
    let mut results = Vec::with_capacity(count);
    for (done, spent) in outcomes {
        results.extend(done);
        timings.join(&spent);
    }
    results.sort_unstable_by_key(|&(number, _)| number);
    results.into_iter().map(|(_, result)| result).collect()
}
