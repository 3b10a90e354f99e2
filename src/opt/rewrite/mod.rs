//! What passes write through.
//!
//! No pass edits control flow in place. It copies the function with a [`Copier`], changing what it wants on the way,
//! and the folding writer cleans up behind it.

pub mod additions;
pub mod budget;
mod changes;
mod copier;
mod expansion;
mod fast_path;
pub mod inlining;
mod loop_closed_ssa;
mod loop_replacement;
mod partial_runs;
mod rewriter;

pub use self::changes::{Changes, Omit, Unchanged};
pub use self::copier::Copier;
pub use self::expansion::extend;
pub use self::fast_path::{FastPath, omit_tested};
pub use self::loop_closed_ssa::LoopClosedSsa;
pub use self::rewriter::Rewriter;
