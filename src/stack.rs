//! How much stack a compilation needs.
//!
//! Only nesting recurses, and the parsers limit it. Pages that are never touched cost no memory, but they do count
//! against a limit on address space, so a source that is too short to nest deeply gets a smaller stack.

/// The deepest nesting of blocks, expressions and types. Everything that recurses on a tree has stack for this.
pub const MAX_NESTING: u32 = 10_000;
/// What a level of nesting may take, in the parser or in any walk over its tree, with room to spare.
const LEVEL_BYTES: usize = if cfg!(optimized) { 4 << 10 } else { 24 << 10 };
/// What all the rest takes.
const BASE_BYTES: usize = 512 << 10;
const MAX_LEVELS: usize = MAX_NESTING as usize;

/// Enough for any source.
pub const MAX_BYTES: usize = bytes_for(usize::MAX);

pub const fn bytes_for(source_bytes: usize) -> usize {
    // Each level takes a byte to open.
    BASE_BYTES + LEVEL_BYTES * if source_bytes < MAX_LEVELS { source_bytes } else { MAX_LEVELS }
}
