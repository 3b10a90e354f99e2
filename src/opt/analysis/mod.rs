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
use crate::ir::{Definition, Function, Module, Op, Value};

/// What is known of the whole program.
pub struct Facts<'a> {
    pub module: &'a Module<'a>,
    pub effects: Effects,
    pub constants: Constants,
    pub references: Option<References>,
    /// Whether the output needs no test for AVX2.
    pub assumes_avx2: bool,
}

impl Facts<'_> {
    /// The size of the global or the local array at `base`, if that is one.
    pub fn object_bytes(&self, function: &Function, base: Value) -> Option<u64> {
        match function.symbol_at(base).map(|symbol| &self.module[symbol].definition) {
            Some(Definition::Data(data)) => Some(data.bytes),
            _ => function.defined_by(base, Op::Slot).map(|slot| function.slots[slot.number() as usize].into()),
        }
    }
}
