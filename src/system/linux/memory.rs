//! Address space: its limit, and a stack in it.

use std::ffi::c_void;
use std::panic::{self, AssertUnwindSafe};
use std::{io, ptr};

use rustix::mm::{MapFlags, MprotectFlags, ProtFlags, mmap_anonymous, mprotect, munmap};
use rustix::process::{Resource, getrlimit};

/// A whole number of pages on every processor.
const GUARD_BYTES: usize = 64 << 10;

/// What `ulimit -v` and `ulimit -d` allow.
pub fn address_space_limit() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

/// Runs `work` on a stack of `bytes`, unless there is no room for one. This costs far less than a thread.
pub fn on_new_stack<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> io::Result<T> {
    let stack = Stack::map(GUARD_BYTES + bytes.next_multiple_of(GUARD_BYTES))?;
    let guarded = || panic::catch_unwind(AssertUnwindSafe(work));
    // SAFETY: the stack is aligned, is ours alone until the call returns, and no panic unwinds across its end.
    let outcome = unsafe { psm::on_stack(stack.start.cast(), stack.bytes, guarded) };
    Ok(outcome.unwrap_or_else(|panic| panic::resume_unwind(panic)))
}

/// A mapping whose lowest pages fault.
struct Stack {
    start: *mut c_void,
    bytes: usize,
}

impl Stack {
    fn map(bytes: usize) -> io::Result<Self> {
        let (access, kind) = (ProtFlags::READ | ProtFlags::WRITE, MapFlags::PRIVATE | MapFlags::STACK);
        // SAFETY: the kernel chooses the address, so the mapping overlaps nothing.
        let stack = Self { start: unsafe { mmap_anonymous(ptr::null_mut(), bytes, access, kind)? }, bytes };
        // SAFETY: these pages are part of the new mapping, which nothing uses yet.
        unsafe { mprotect(stack.start, GUARD_BYTES, MprotectFlags::empty())? };
        Ok(stack)
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing runs on it any more.
        _ = unsafe { munmap(self.start, self.bytes) };
    }
}
