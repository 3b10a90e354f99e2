//! Spreads the files of one command over threads, and prints their outcomes in the order of the files.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use decafc::system;

use super::job::{Outcome, Runner};
use super::plan::Job;

/// A thread must have this many files to earn its start. A large file starts threads of its own.
const FILES_PER_THREAD: usize = 2;

/// The outcomes that wait for an earlier one.
#[derive(Default)]
struct Queue {
    waiting: BTreeMap<usize, Outcome>,
    delivered: usize,
    worst_status: u8,
}

/// Runs every job, and gives the worst exit status.
pub fn run(jobs: &[Job], mut runner: Runner) -> u8 {
    let threads = system::affordable_threads(jobs.len() / FILES_PER_THREAD, runner.options.threads, 0);
    if threads.get() > 1 {
        runner.options.threads = Some(NonZeroUsize::MIN);
    }
    let (next, queue) = (AtomicUsize::new(0), Mutex::new(Queue::default()));
    let work = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for (number, job) in numbers.map_while(|number| Some((number, jobs.get(number)?))) {
            let outcome = runner.run(job);
            let queue = &mut *queue.lock().expect("no thread panics with the lock");
            queue.waiting.insert(number, outcome);
            while let Some(outcome) = queue.waiting.remove(&queue.delivered) {
                queue.worst_status = queue.worst_status.max(outcome.deliver(runner.style));
                queue.delivered += 1;
            }
        }
    };
    system::on_threads(threads.get(), || system::share_stack(work));
    queue.into_inner().expect("no thread panics with the lock").worst_status
}
