//! Which register to take, and which value to turn out of one.

use super::scan::Scan;
use super::{Home, Node, Reg, RegSet};
use crate::ir::Value;

/// The distance to the next use of a value that the current loop has no use for.
pub const BEYOND_LOOP: u64 = 1 << 40;

impl Scan<'_> {
    /// The best of the free registers in `choices` for `value`.
    pub fn pick_free(&self, value: Value, choices: RegSet) -> Option<Reg> {
        self.best_of(choices, choices - self.nodes[value.index()].clobbered)
    }

    #[inline(always)]
    pub fn best_of(&self, choices: RegSet, safe: RegSet) -> Option<Reg> {
        let all = self.machine.allocatable;
        safe.or(choices).first_among([self.paid_for - self.reserved, all - self.reserved, self.paid_for, all])
    }

    /// Frees the register, of those not pinned, whose value can best be spared.
    #[inline(never)]
    pub fn evict(&mut self, at: usize, pinned: RegSet) -> Reg {
        let (reg, _) = self.victim(at, self.machine.allocatable - pinned).expect("no instruction pins every register");
        self.release(reg);
        reg
    }

    /// The busy register among `choices` whose value is needed latest, and how far off that is.
    pub fn victim(&self, at: usize, choices: RegSet) -> Option<(Reg, u64)> {
        // The register's number rides in the low bits, so that no branch decides which is best.
        let rank = |reg: Reg| self.distance(self.state.holders[reg.index()], at) * Reg::COUNT as u64 + reg as u64;
        let best = (choices & self.state.busy).iter().map(rank).reduce(u64::max)?;
        Some((Reg::numbered(best as u32), best / Reg::COUNT as u64))
    }

    /// How soon `value` is needed, stretched if it is cheap to get back.
    #[inline(always)]
    pub fn distance(&self, value: Value, at: usize) -> u64 {
        let Node { next_use: next, last_read, home, .. } = self.nodes[value.index()];
        let is_floating = self.function[value].op.is_floating();
        let mut is_stored = home != Home::None;
        let mut distance = u64::from(next - at as u32);
        if let Some(around) = self.in_loop {
            let is_invariant = is_floating || value.index() < around.start as usize;
            is_stored |= is_invariant;
            if next >= around.end {
                let is_read_next_time = is_invariant && last_read >= around.start;
                distance = if is_read_next_time { around.insts().len() as u64 } else { distance + BEYOND_LOOP };
            }
        }
        distance << (u32::from(is_stored) + u32::from(is_floating))
    }
}
