//! Analyses. Each reads the IR and changes nothing.

pub mod alias;
pub mod call_graph;
pub mod conditions;
pub mod constants;
pub mod dependence;
pub mod effects;
pub mod escape;
pub mod evolution;
pub mod interval;
pub mod invariants;
pub mod loop_flow;
pub mod paths;
pub mod ranges;
pub mod reductions;
pub mod references;
pub mod sweeps;

use self::constants::Constants;
use self::effects::Effects;
use self::references::References;
use crate::ir::Module;

/// What is known of the whole program.
pub struct Facts<'a> {
    pub module: &'a Module<'a>,
    pub effects: Effects,
    pub constants: Constants,
    pub references: Option<References>,
    /// Whether the output needs no test for AVX2.
    pub assumes_avx2: bool,
}
