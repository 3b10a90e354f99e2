//! Tests `decafc-stress` as a student would use it, with decafc in the place of the student's compiler.

mod files;
mod processes;
mod support;
mod usage;
