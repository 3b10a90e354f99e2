//! What the warnings of all languages share.
//!
//! Warnings take a walk of their own, over the tree of a program that has no errors, so only those who ask pay for
//! them. Nothing is said about code that a constant condition switches off, since that can break no rule.

pub mod constants;
pub mod reach;
pub mod unset;
pub mod usage;
