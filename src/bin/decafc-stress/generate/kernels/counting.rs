//! Loop headers whose trip counts are hard to get right: any test, any step, and ends anywhere in the type.
//!
//! Candidates are run here, so a loop may pass the largest integer, or end only because it does.

use super::Kernel;
use super::writing::Header;
use crate::tree::Operator::{self, *};
use crate::tree::Type;

/// How many candidates are tried for one call before the header is given up.
const ATTEMPTS: usize = 12;

/// The counter's course in one call.
#[derive(Clone, Copy)]
pub struct Run {
    pub start: i64,
    pub limit: i64,
    pub step: i64,
}

impl Run {
    /// `None` if there are more than `most`.
    pub fn trips(self, ty: &Type, test: Operator, most: i64) -> Option<i64> {
        let goes_on = |counter: i64| match test {
            Less => counter < self.limit,
            LessOrEqual => counter <= self.limit,
            Greater => counter > self.limit,
            GreaterOrEqual => counter >= self.limit,
            _ => counter != self.limit,
        };
        (0..=most).find(|trips| !goes_on(ty.wrap(self.start.wrapping_add(self.step.wrapping_mul(*trips)))))
    }
}

impl Kernel<'_> {
    /// A header whose loop has at most `most` trips in each call, or with `None` one that may never end.
    pub(super) fn any_header(&mut self, ty: &Type, most: Option<i64>) -> Header {
        let (test, rises, runs) = loop {
            let rises = self.dice.percent(65);
            let heads_for_limit = self.dice.percent(85);
            let orderings = if rises == heads_for_limit { [Less, LessOrEqual] } else { [Greater, GreaterOrEqual] };
            let test = if self.dice.percent(20) { Unequal } else { self.dice.pick(&orderings) };
            if let Some(runs) = self.runs(ty, test, rises, most) {
                break (test, rises, runs);
            }
        };
        let offset = if self.dice.percent(12) { self.dice.pick(&[1, 1, -1, 3]) } else { 0 };
        let subtracts = !rises && self.dice.percent(85);
        let mut input = |part: &dyn Fn(&Run) -> i64| self.input(ty, &runs.iter().map(part).collect::<Vec<_>>());
        let start = input(&|run| run.start.wrapping_sub(offset));
        let mut limit = input(&|run| run.limit);
        let stride = input(&|run| if subtracts { run.step.wrapping_neg() } else { run.step });
        if test != Unequal && self.dice.percent(8) {
            limit = limit.cast(&self.dialect.widest());
        }
        Header { start, offset, test, limit, advance: if subtracts { Subtract } else { Add }, stride }
    }

    /// One end of the course is chosen first, so that it can be the same in all calls.
    fn runs(&self, ty: &Type, test: Operator, rises: bool, most: Option<i64>) -> Option<Vec<Run>> {
        let steps = self.steps(ty, rises);
        let (anchors_start, region) = (self.dice.percent(if rises { 75 } else { 35 }), self.dice.among(1..=10));
        let (near_end, far_end) = if rises { (ty.largest(), ty.smallest()) } else { (ty.smallest(), ty.largest()) };
        let anchors = self.per_call(|kernel| match region {
            1..=2 if anchors_start => near_end.wrapping_sub(steps[0].wrapping_mul(kernel.dice.among(0..=20))),
            1..=2 => near_end.wrapping_sub(steps[0].signum() * kernel.dice.pick(&[0, 0, 1, 2, 5])),
            3 => far_end.wrapping_add(steps[0].signum() * kernel.dice.among(0..=2)),
            4 => kernel.number(ty),
            _ => kernel.dice.pick(&[0, 0, 0, 1, 1, 2, -1, -9]),
        });
        let same_trips = self.dice.percent(self.constancy).then(|| self.trips(most.unwrap_or(9)));
        let run = |(step, anchor): (i64, i64)| {
            let candidates = (0..ATTEMPTS).map(|attempt| {
                let distance = match same_trips.filter(|_| attempt == 0) {
                    Some(trips) => step.wrapping_mul(trips),
                    None => step.wrapping_mul(self.trips(most.unwrap_or(9))).wrapping_add(self.dice.among(-1..=1)),
                };
                let (start, limit) = match (anchors_start, self.dice.among(1..=12)) {
                    (true, 1) => (anchor, self.dice.pick(&[near_end, far_end, 0, anchor])),
                    (true, _) => (anchor, anchor.wrapping_add(distance)),
                    (false, _) => (anchor.wrapping_sub(distance), anchor),
                };
                Run { start: ty.wrap(start), limit: ty.wrap(limit), step }
            });
            let is_wanted = |trips| trips > 0 || self.dice.percent(25);
            candidates.into_iter().find(|run| most.is_none_or(|most| run.trips(ty, test, most).is_some_and(is_wanted)))
        };
        steps.iter().copied().zip(anchors).map(run).collect()
    }

    fn steps(&self, ty: &Type, rises: bool) -> Vec<i64> {
        let magnitudes = match self.dice.among(1..=10) {
            1..=5 => vec![1; self.calls],
            6..=8 => self.per_call(|kernel| kernel.dice.pick(&[0, 1, 2, 2, 3, 4, 5, 6, 7, 8, 10, 100])),
            _ => self.per_call(|kernel| (ty.largest() >> kernel.dice.among(1..=18)) + kernel.dice.among(-1..=2)),
        };
        magnitudes.into_iter().map(|magnitude| if rises { magnitude } else { -magnitude }).collect()
    }
}
