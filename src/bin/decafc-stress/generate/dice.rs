//! Random choices.

use std::cell::RefCell;
use std::ops::RangeInclusive;

/// Takes `&self`, so that a choice can be made among things borrowed from the dice's owner.
pub struct Dice(RefCell<fastrand::Rng>);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(RefCell::new(fastrand::Rng::with_seed(seed)))
    }

    pub fn bits(&self) -> u64 {
        self.0.borrow_mut().u64(..)
    }

    pub fn among(&self, range: RangeInclusive<i64>) -> i64 {
        self.0.borrow_mut().i64(range)
    }

    /// Half of the time one end of the range, which is where mistakes are.
    pub fn favouring_ends(&self, range: RangeInclusive<i64>) -> i64 {
        if self.percent(50) { self.pick(&[*range.start(), *range.end()]) } else { self.among(range) }
    }

    pub fn percent(&self, chance: i64) -> bool {
        self.among(1..=100) <= chance
    }

    pub fn pick<T: Clone>(&self, items: &[T]) -> T {
        self.any(items).expect("there is something to pick from").clone()
    }

    pub fn any<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let items: Vec<T> = items.into_iter().collect();
        self.0.borrow_mut().choice(items)
    }

    /// A position in `weights`, with a chance in proportion to the weight there.
    pub fn weighted(&self, mut weights: impl Iterator<Item = i64> + Clone) -> usize {
        let mut left = self.among(1..=weights.clone().sum());
        let reaches_target = |weight| {
            left -= weight;
            left <= 0
        };
        weights.position(reaches_target).expect("the target is within the sum")
    }

    pub fn shuffled<T>(&self, mut items: Vec<T>) -> Vec<T> {
        self.0.borrow_mut().shuffle(&mut items);
        items
    }
}
