//! What passes write through.
//!
//! No pass edits control flow in place. It copies the function with a [`Copier`], changing what it wants on the way,
//! and the folding writer cleans up behind it.

pub mod budget;
mod copier;
pub mod inlining;
mod loop_closed_ssa;
mod rewriter;

pub use self::copier::{Changes, Copier, Omit, Unchanged};
pub use self::loop_closed_ssa::LoopClosedSsa;
pub use self::rewriter::Rewriter;
