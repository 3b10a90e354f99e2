//! What the registers hold at one place.

use super::{Reg, RegSet};
use crate::ir::Value;

/// Which value each register holds.
#[derive(Clone, Copy)]
pub struct State {
    pub busy: RegSet,
    pub holders: [Value; Reg::COUNT],
}

impl State {
    pub const EMPTY: Self = Self { busy: RegSet::EMPTY, holders: [Value::ZERO; Reg::COUNT] };

    pub fn holds(&self, reg: Reg, value: Value) -> bool {
        self.busy.contains(reg) & (self.holders[reg.index()] == value)
    }

    pub fn find(&self, value: Value) -> Option<Reg> {
        (self.matching(|index| self.holders[index] == value) & self.busy).first()
    }

    /// The registers that hold the same value in both states.
    pub fn shared_with(&self, other: &Self) -> RegSet {
        self.matching(|index| self.holders[index] == other.holders[index]) & self.busy & other.busy
    }

    /// Tries every register, which vectorises and takes no branch.
    #[inline(always)]
    fn matching(&self, test: impl Fn(usize) -> bool) -> RegSet {
        RegSet((0..Reg::COUNT).fold(0, |set, index| set | u16::from(test(index)) << index))
    }
}

pub struct BlockStates {
    pub entry: State,
    pub exit: State,
}
