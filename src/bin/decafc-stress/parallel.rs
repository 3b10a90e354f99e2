//! Works through a range of numbers on several threads.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, mpsc};
use std::thread;

pub fn cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// Hands the results to `consume` in order, so that nothing depends on which thread was quicker. The threads wait while
/// it is busy.
pub fn in_order<R: Send, B>(
    numbers: Range<u64>,
    threads: NonZeroUsize,
    work: impl Fn(u64) -> R + Sync,
    mut consume: impl FnMut(u64, R) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let mut next = numbers.start;
    let (numbers, work) = (Mutex::new(numbers), &work);
    let take = || numbers.lock().expect("no thread panics while it counts").next();
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(threads.get());
        for sender in vec![sender; threads.get()] {
            scope.spawn(move || while take().is_some_and(|number| sender.send((number, work(number))).is_ok()) {});
        }
        let mut early = BTreeMap::new();
        for (number, result) in receiver {
            early.insert(number, result);
            while let Some(result) = early.remove(&next) {
                consume(next, result)?;
                next += 1;
            }
        }
        ControlFlow::Continue(())
    })
}
