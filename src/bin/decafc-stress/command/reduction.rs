//! Runs the command on ever smaller versions of a case that has failed.

use std::time::{Duration, Instant};

use super::cases::{Case, Judge};
use super::process;
use super::search::Search;
use super::subject::{Failure, Kind};

/// After this, the smallest so far is reported.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Reduction {
    pub failure: Failure,
    /// Equal for failures that have shrunk to the same thing.
    pub summary: String,
    pub runs: u64,
}

pub fn reduce(search: &Search, number: u64, original: Failure) -> Reduction {
    let Search { subject, cases, overhead, .. } = *search;
    // Waiting out the whole limit for each version that loops would take too long.
    let usual = if original.kind == Kind::TimedOut { overhead } else { original.outcome.duration };
    let time_limit = (usual * 3 + Duration::from_millis(500)).min(subject.time_limit);
    let deadline = Instant::now() + PATIENCE;
    let mut judge = Rerun { search, original: &original, smallest: None, time_limit, deadline, runs: 0 };
    let summary = cases.shrink(number, &mut judge);
    search.console.set_activity(String::new());
    let Rerun { mut smallest, runs, .. } = judge;
    // It may have been merely slow.
    if let Some(slow) = smallest.take_if(|failure| failure.kind == Kind::TimedOut && time_limit < subject.time_limit) {
        smallest = subject.test(slow.case.clone(), subject.time_limit).unwrap_or(Some(slow));
    }
    Reduction { failure: smallest.unwrap_or(original), summary, runs }
}

struct Rerun<'s> {
    search: &'s Search<'s>,
    original: &'s Failure,
    smallest: Option<Failure>,
    time_limit: Duration,
    deadline: Instant,
    runs: u64,
}

impl Judge for Rerun<'_> {
    fn still_fails(&mut self, case: Case) -> bool {
        if !self.is_worth_a_run(&case) {
            return false;
        }
        self.runs += 1;
        let lines =
            self.smallest.as_ref().unwrap_or(self.original).case.source.split(|&byte| byte == b'\n').count() - 1;
        self.search.console.set_activity(format!("shrinking: {lines} lines after {} runs", self.runs));
        let failure = self.search.subject.test(case, self.time_limit).ok().flatten();
        failure.filter(|failure| failure.kind == self.original.kind).map(|same| self.smallest = Some(same)).is_some()
    }

    fn has_patience(&self) -> bool {
        Instant::now() < self.deadline && !process::is_interrupted()
    }
}

impl Rerun<'_> {
    fn is_worth_a_run(&self, case: &Case) -> bool {
        let (Some(new), Some(old)) = (&case.behaviour, &self.original.case.behaviour) else { return true };
        match self.original.kind {
            // That would only distract from the fault.
            _ if new.ends_in_error && !old.ends_in_error => false,
            Kind::MissedCheck => new.ends_in_error,
            // A program that should print nothing seldom prints something.
            Kind::WrongOutput => !new.stdout.is_empty() || old.stdout.is_empty(),
            _ => true,
        }
    }
}
