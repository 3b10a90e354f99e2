//! Tells the backward sweep which registers are destroyed between where it is and a later position.

use wide::{CmpLt, i32x4};

use super::RegSet;

/// How many different sets of registers the instructions of a machine may destroy.
const SETS: usize = 4;

#[derive(Default)]
pub struct Clobbers {
    /// For each set that has been met, the nearest position ahead that destroys it.
    positions: [i32; SETS],
    /// By a bit for each of those sets, their union.
    unions: [RegSet; 1 << SETS],
}

impl Clobbers {
    pub fn reset(&mut self) {
        self.positions = [i32::MAX; SETS];
    }

    #[inline]
    pub fn note(&mut self, set: RegSet, position: u32) {
        let number = (0..SETS).find(|number| self.unions[1 << number] == set).unwrap_or_else(|| self.add(set));
        self.positions[number] = position as i32;
    }

    #[cold]
    fn add(&mut self, set: RegSet) -> usize {
        let number = (0..SETS).find(|number| self.unions[1 << number].is_empty()).expect("a machine has few sets");
        for (members, union) in self.unions.iter_mut().enumerate() {
            *union |= set.only_if(members >> number & 1 != 0);
        }
        number
    }

    #[inline(always)]
    pub fn before(&self, end: u32) -> RegSet {
        self.unions[i32x4::new(self.positions).cmp_lt(i32x4::splat(end as i32)).move_mask() as usize]
    }
}
