//! Writes an image out, as an [`object`] or as an [`executable`].

mod dynamic;
pub mod executable;
mod file;
pub mod object;
