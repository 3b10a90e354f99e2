//! What the registers hold at one place.

use wide::{CmpEq, i32x4};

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

    #[inline(always)]
    pub fn holds(&self, reg: Reg, value: Value) -> bool {
        self.holders[reg.index()] == value && !(self.busy & RegSet::only(reg)).is_empty()
    }

    pub fn find(&self, value: Value) -> Option<Reg> {
        let holding = RegSet::by_fours(|four| self.lanes(four).cmp_eq(Value::lanes([value; 4])));
        (holding & self.busy).first()
    }

    /// The registers that hold the same value in both states.
    #[inline(always)]
    pub fn shared_with(&self, other: &Self) -> RegSet {
        RegSet::by_fours(|four| self.lanes(four).cmp_eq(other.lanes(four))) & self.busy & other.busy
    }

    #[inline(always)]
    fn lanes(&self, registers: [usize; 4]) -> i32x4 {
        Value::lanes(registers.map(|reg| self.holders[reg]))
    }
}

#[derive(Clone, Copy)]
pub struct BlockStates {
    pub entry: State,
    pub exit: State,
}
