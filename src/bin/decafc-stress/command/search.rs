//! Tries the cases on every core, and shrinks and reports those that fail.

use std::collections::HashSet;
use std::io;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{PoisonError, RwLock};
use std::time::Duration;

use super::cases::Cases;
use super::reduction::reduce;
use super::report::{Console, counted, details};
use super::subject::{Failure, Kind, Subject};
use super::{process, suite};
use crate::parallel;

pub struct Search<'s> {
    pub subject: &'s Subject,
    pub cases: &'s dyn Cases,
    pub console: &'s Console,
    pub folder: &'s Path,
    pub extension: &'s str,
    pub jobs: NonZeroUsize,
    pub most_shrunk: usize,
    /// How long the command takes on a trivial program.
    pub overhead: Duration,
}

#[derive(Default)]
pub struct Tally {
    pub tested: u64,
    pub skipped: u64,
    pub failed: u64,
    pub reported: u64,
    /// Of the failures that had no topic.
    shrunk: usize,
    /// The topics, and the summaries of shrunk programs, that have been reported.
    seen: HashSet<(Kind, String)>,
}

enum Attempt {
    Passed,
    Skipped(String),
    Failed { failure: Box<Failure>, was_alone: bool },
}

/// Lets commands run side by side, or one alone.
struct Turns {
    lock: RwLock<()>,
    are_exclusive: AtomicBool,
}

impl Search<'_> {
    /// Counts in `tally`, which holds what was done even if this fails.
    pub fn run(&self, tally: &mut Tally) -> io::Result<()> {
        let turns = Turns { lock: RwLock::new(()), are_exclusive: AtomicBool::new(self.jobs.get() == 1) };
        let attempt = |number| self.attempt(number, &turns);
        let flow = parallel::in_order(0..self.cases.count(), self.jobs, attempt, |number, attempt| {
            match attempt.and_then(|attempt| self.record(number, attempt, &turns, tally)) {
                Ok(()) if tally.shrunk < self.most_shrunk => ControlFlow::Continue(()),
                result => ControlFlow::Break(result),
            }
        });
        flow.break_value().unwrap_or(Ok(()))
    }

    fn attempt(&self, number: u64, turns: &Turns) -> io::Result<Attempt> {
        let case = match self.cases.prepare(number)? {
            Ok(case) => case,
            Err(reason) => return Ok(Attempt::Skipped(reason)),
        };
        let was_alone = turns.are_exclusive.load(Ordering::Relaxed);
        let _turn = (was_alone.then(|| turns.lock.write()), (!was_alone).then(|| turns.lock.read()));
        let failure = self.subject.test(case, self.subject.time_limit)?;
        Ok(failure.map_or(Attempt::Passed, |failure| Attempt::Failed { failure: Box::new(failure), was_alone }))
    }

    fn record(&self, number: u64, attempt: Attempt, turns: &Turns, tally: &mut Tally) -> io::Result<()> {
        self.console.advance();
        match attempt {
            Attempt::Skipped(reason) => {
                tally.skipped += 1;
                self.console.say(&format!("Skipped {}, which {reason}", self.cases.title(number)));
            }
            Attempt::Passed => tally.tested += 1,
            Attempt::Failed { failure, was_alone } => {
                tally.tested += 1;
                let _turn = turns.lock.write().unwrap_or_else(PoisonError::into_inner);
                let failure = if was_alone { Some(*failure) } else { self.confirm(number, *failure, turns)? };
                failure.map_or(Ok(()), |failure| self.investigate(number, failure, tally))?;
            }
        }
        Ok(())
    }

    /// Many wrappers write to a fixed name such as `a.out`, and then fail only when several of them run at once.
    fn confirm(&self, number: u64, failure: Failure, turns: &Turns) -> io::Result<Option<Failure>> {
        let again = self.subject.test(failure.case, self.subject.time_limit)?;
        if again.is_none() && !turns.are_exclusive.swap(true, Ordering::Relaxed) {
            self.console.say(&format!(
                "Note: {} failed beside other runs ({}), but passes alone. If the command writes to a fixed file, \
                 have it use {{}}.exe or the like. From here on, only one runs at a time.",
                self.cases.title(number),
                failure.kind.description()
            ));
        }
        Ok(again)
    }

    fn investigate(&self, number: u64, failure: Failure, tally: &mut Tally) -> io::Result<()> {
        tally.failed += 1;
        let topic = failure.case.topic.clone();
        if topic.as_ref().is_some_and(|topic| tally.seen.contains(&(failure.kind, topic.clone()))) {
            return Ok(());
        }
        tally.shrunk += usize::from(topic.is_none());
        let reduction = reduce(self, number, failure);
        let (failure, title) = (&reduction.failure, self.cases.title(number));
        if !tally.seen.insert((failure.kind, reduction.summary)) {
            self.console.say(&format!("Again in {title}: {}, which shrinks to one above.", failure.kind.description()));
            return Ok(());
        }
        tally.seen.extend(topic.clone().map(|topic| (failure.kind, topic)));
        tally.reported += 1;
        self.console.say(&format!(
            "\nFailure {}, in {title}: {}\n{}",
            tally.reported,
            failure.kind.description(),
            details(failure, self.subject.mode).trim_end_matches('\n')
        ));
        let topic = topic.as_ref().and_then(|topic| Path::new(topic).file_stem());
        let stem =
            failure.kind.slug().to_owned() + &topic.map_or(String::new(), |topic| format!("-{}", topic.display()));
        let path = suite::save(self.folder, &stem, self.extension, &failure.case)?;
        self.console.say(&format!("  Shrunk in {}, and saved as {}\n", counted(reduction.runs, "run"), path.display()));
        if process::is_interrupted() { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
    }
}
