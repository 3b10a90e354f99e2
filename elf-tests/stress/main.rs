//! Tests `decafc-stress` as a student would use it, with decafc in the place of the student's compiler.

mod files;
mod front_ends;
mod planted_faults;
mod processes;
mod support;
mod usage;
