//! Where the time of a compilation goes.

use std::fmt;
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub enum Stage {
    Decode,
    Lex,
    Parse,
    Lower,
    Optimize,
    Allocate,
    Encode,
    Link,
}

const STAGE_NAMES: [&str; 8] = ["decode", "lex", "parse", "lower", "optimize", "allocate", "encode", "link"];

/// The time of each stage, summed over threads.
#[derive(Clone, Debug, Default)]
pub struct Timings {
    /// `None` if nobody is going to look, which spares reading the clock several times a function.
    lap_start: Option<Instant>,
    totals: [Duration; STAGE_NAMES.len()],
}

impl Timings {
    pub(crate) fn running() -> Self {
        Self { lap_start: Some(Instant::now()), ..Self::default() }
    }

    /// Empty timings for another thread.
    pub(crate) fn fork(&self) -> Self {
        self.lap_start.map_or_else(Self::default, |_| Self::running())
    }

    pub(crate) fn join(&mut self, other: &Self) {
        self.totals.iter_mut().zip(other.totals).for_each(|(total, part)| *total += part);
        self.lap_start = self.lap_start.map(|_| Instant::now());
    }

    /// Charges the time since the last call to `stage`.
    #[inline]
    pub(crate) fn lap(&mut self, stage: Stage) {
        if let Some(start) = &mut self.lap_start {
            let now = Instant::now();
            self.totals[stage as usize] += now - std::mem::replace(start, now);
        }
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut stages = STAGE_NAMES.iter().zip(self.totals).filter(|(_, total)| !total.is_zero());
        stages.try_for_each(|(name, total)| writeln!(f, "{name:8} {:9.3} ms", total.as_secs_f64() * 1e3))
    }
}
