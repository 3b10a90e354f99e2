//! The optimiser.

use crate::ir::{Function, Module};
use crate::options::Options;
use crate::timings::Timings;

pub fn optimize(_: &Module, functions: Vec<Function>, _: &Options, _: &mut Timings) -> Vec<Function> {
    functions
}
