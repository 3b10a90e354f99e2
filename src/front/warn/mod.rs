//! What the warnings of all languages share.
//!
//! Warnings take a walk of their own, over the tree of a program that has no errors, so only those who ask pay for
//! them. A fault in code that plainly never runs gets none, since the program is still a defined one.

pub mod constants;
pub mod faults;
pub mod reach;
pub mod unset;
pub mod usage;
