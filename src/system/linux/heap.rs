//! Prepares the C allocator for a large compilation.

use super::memory::address_space_limit;

/// Smaller sources touch too little memory for it to matter.
const LARGE_SOURCE_BYTES: u64 = 512 << 10;
/// The most that glibc will serve from its heap in one piece.
const HEAP_BYTES: usize = 30 << 20;
const PAGE: usize = 4096;

/// Puts the heap on huge pages. Faulting in small ones is a tenth of the time of a large compilation.
pub fn prepare_heap(source_bytes: u64) {
    // The heap then grows in large steps, which a tight limit has no room for.
    if source_bytes < LARGE_SOURCE_BYTES || address_space_limit().is_some_and(|limit| limit < 32 * HEAP_BYTES as u64) {
        return;
    }
    #[cfg(target_env = "gnu")]
    // SAFETY: these calls only tune the allocator, and the advice covers whole pages of a block that is ours.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, (HEAP_BYTES + PAGE) as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, i32::MAX);
        // Otherwise the heap of each further thread grows by a system call for every few pages.
        libc::mallopt(libc::M_TOP_PAD, HEAP_BYTES as i32);
        let block = libc::malloc(HEAP_BYTES);
        if !block.is_null() {
            libc::madvise(block.byte_add(block.align_offset(PAGE)), HEAP_BYTES - PAGE, libc::MADV_HUGEPAGE);
            libc::free(block);
        }
    }
}
