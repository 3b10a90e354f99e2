//! Turns single machine instructions into bytes. Nothing here knows of functions, frames or the allocator's choices.

mod buffer;
mod integer;
mod splice;
#[cfg(test)]
mod tests;
mod vex;
#[cfg(test)]
mod vex_tests;

pub use buffer::{Buffer, Label, Mark, pad};
pub use integer::{Alu, Shift, Unary};
pub(super) use splice::encode;
pub use splice::{Encoding, Place};
pub use vex::{Binary as VectorBinary, Unary as VectorUnary};
