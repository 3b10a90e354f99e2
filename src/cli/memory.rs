//! Turns a lack of memory into an error, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

use super::report::OTHER_FAILURE;
use super::values::ErrorFormat;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;
static WANTS_JSON: AtomicBool = AtomicBool::new(false);

pub fn report_exhaustion_as(format: ErrorFormat) {
    WANTS_JSON.store(matches!(format, ErrorFormat::Json), Ordering::Relaxed);
}

/// The system's allocator, which ends the process with a message when it has nothing to give.
struct Reporting;

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() { exhausted() } else { block }
}

#[cold]
fn exhausted() -> ! {
    let message = match WANTS_JSON.load(Ordering::Relaxed) {
        true => "{\"message\":\"out of memory\",\"severity\":\"error\"}\n",
        false => "error: out of memory\n",
    };
    decafc::system::exit_with(message, OTHER_FAILURE)
}

// SAFETY: each method hands its arguments, and so its caller's promises, to the system's allocator, and none unwinds.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}
