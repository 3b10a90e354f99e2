//! Prepares the C allocator, so that a compilation spends less of its time in page faults.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::cores::{current_core, leave_core};
use super::memory::address_space_limit;
use crate::system::affordable_threads;

const IS_GLIBC: bool = cfg!(target_env = "gnu");
/// Smaller sources touch too little memory to fill huge pages.
const LARGE_SOURCE_BYTES: usize = 512 << 10;
/// The most that glibc will serve from its heap in one piece.
const HEAP_BYTES: usize = 30 << 20;
/// What even the smallest compilation touches.
const FIRST_BYTES: usize = 160 << 10;
/// The part of a heap that can be on huge pages, wherever it starts.
const HUGE_BYTES: usize = HEAP_BYTES - HUGE_PAGE;
/// The next block starts this far into a page. On AMD's Zen 3, `read` takes four times as long into a buffer that
/// starts in the first line of one.
const CACHE_LINE: usize = 64;
const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

/// Keeps freed memory for the next file, and faults the first pages in together, which is cheaper than one by one.
pub(super) fn prepare_for_any_source() {
    if IS_GLIBC {
        tune(FIRST_BYTES * 4);
        advise_free_range(FIRST_BYTES, PAGE, libc::MADV_POPULATE_WRITE);
    }
}

/// Puts the heap on huge pages if a source is large. Faulting in small ones is a tenth of its time.
pub fn prepare_heap(source_bytes: u64, threads: Option<NonZeroUsize>) {
    static IS_PREPARED: AtomicBool = AtomicBool::new(false);
    let source_bytes = source_bytes.min(HEAP_BYTES as u64) as usize;
    // The heap then grows in large steps, which a tight limit has no room for.
    let is_tight = || address_space_limit().is_some_and(|limit| limit < 32 * HEAP_BYTES as u64);
    if !IS_GLIBC || source_bytes < LARGE_SOURCE_BYTES || is_tight() || IS_PREPARED.swap(true, Ordering::Relaxed) {
        return;
    }
    tune(HEAP_BYTES);
    let start = use_huge_pages();

    // The other cores are idle until the declarations have been read, and one can clear pages meanwhile.
    if affordable_threads(2, threads, source_bytes as u64).get() > 1 {
        let home = current_core();
        let clear = move || {
            leave_core(home);
            // The source comes first, and the declarations and the output each take at least as much again.
            let size = source_bytes.next_multiple_of(HUGE_PAGE).min(HUGE_BYTES / 3);
            advise(start + size, 2 * size, libc::MADV_POPULATE_WRITE);
            // glibc hands this thread's heap on to the next that starts.
            advise(use_huge_pages(), HUGE_PAGE, libc::MADV_POPULATE_WRITE);
        };
        _ = thread::Builder::new().stack_size(64 << 10).spawn(clear).inspect(|_| thread::yield_now());
    }
}

/// Has this thread's next blocks come from huge pages, and gives the address of the first.
fn use_huge_pages() -> usize {
    advise_free_range(HUGE_BYTES, HUGE_PAGE, libc::MADV_HUGEPAGE)
}

/// Has glibc serve every block from a heap that grows by `step` and never shrinks.
#[cfg_attr(not(target_env = "gnu"), expect(unused_variables, reason = "only glibc can be tuned"))]
fn tune(step: usize) {
    #[cfg(target_env = "gnu")]
    // SAFETY: these calls take no pointer, and only tune the allocator.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, (HEAP_BYTES + PAGE) as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, i32::MAX);
        libc::mallopt(libc::M_TOP_PAD, step as i32);
    }
}

/// Gives `advice` on the `bytes` from which the next blocks will come, and returns their address. What lies before
/// `alignment` is given up.
fn advise_free_range(bytes: usize, alignment: usize, advice: libc::c_int) -> usize {
    // SAFETY: the block is never read or written. Shrinking it frees its end.
    unsafe {
        let block = libc::malloc(bytes + alignment);
        if block.is_null() {
            return 0;
        }
        let start = block.addr().next_multiple_of(alignment);
        // The advice must come first, since the allocator writes at the start of what is freed.
        advise(start, bytes, advice);
        std::hint::black_box(libc::realloc(block, start + CACHE_LINE - block.addr()));
        start
    }
}

fn advise(start: usize, bytes: usize, advice: libc::c_int) {
    // SAFETY: our kinds of advice change no contents, whatever is mapped there. A failure only costs time.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), bytes, advice) };
}
