//! Analyses. Each reads the IR and changes nothing.

pub mod alias;
pub mod call_graph;
pub mod constants;
pub mod effects;
pub mod escape;
pub mod induction;
pub mod interval;
pub mod invariants;
pub mod ranges;
pub mod references;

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
}
