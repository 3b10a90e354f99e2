//! Writes functions. A [`Writer`] appends instructions and blocks, and simplifies them as it does. Front ends drive it
//! through a [`Builder`], which adds variables and structured control flow.

mod builder;
mod flatten;
mod fold;
mod inlining;
mod leaves;
mod threading;
mod variables;
mod writer;

pub use builder::{Builder, Loop as OpenLoop, Storage, Target, Variable};
#[cfg(test)]
pub use fold::evaluate;
pub use fold::log2;
pub use leaves::Leaves;
pub use writer::{Label, Writer};
