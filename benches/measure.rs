//! Timing whole processes on a machine that may be busy.

use std::ffi::{OsStr, OsString};

use crate::Result;
use crate::launcher::{self, Cost};

/// Enough of a failed command's errors to recognise the cause.
const ERROR_LINES_SHOWN: usize = 20;

/// A command to be measured.
#[derive(Clone)]
pub struct Job {
    words: Vec<OsString>,
    on_one_core: bool,
}

/// One run of a job.
pub struct Sample {
    pub cost: Cost,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Job {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self { words: Vec::new(), on_one_core: false }.arg(program)
    }

    pub fn arg(mut self, word: impl AsRef<OsStr>) -> Self {
        self.words.push(word.as_ref().to_owned());
        self
    }

    /// Has `tool` run the command.
    pub fn under(mut self, tool: &[&str]) -> Self {
        self.words.splice(..0, tool.iter().map(OsString::from));
        self
    }

    pub fn on_one_core(self) -> Self {
        Self { on_one_core: true, ..self }
    }

    pub fn run(&self) -> Result<Sample> {
        let output = launcher::command(&self.words, self.on_one_core)?.output()?;
        let stderr = String::from_utf8_lossy(&output.stderr);
        match launcher::split_report(&stderr) {
            Some((own, cost)) if output.status.success() => {
                Ok(Sample { cost, stdout: output.stdout, stderr: own.to_owned() })
            }
            _ => {
                let errors: Vec<_> = stderr.lines().take(ERROR_LINES_SHOWN).collect();
                Err(format!("`{}` failed\n{}", self.words.join(OsStr::new(" ")).display(), errors.join("\n")).into())
            }
        }
    }
}

/// How often to run each job: `rounds` times, or fewer once its runs have taken `seconds` in all.
#[derive(Clone, Copy)]
pub struct Effort {
    pub rounds: u32,
    pub seconds: f64,
}

impl Effort {
    pub const fn exactly(rounds: u32) -> Self {
        Self { rounds, seconds: f64::INFINITY }
    }
}

/// The fastest run of each job. Noise only ever adds time, and the jobs take turns so that a slow spell hits them all.
pub fn race(jobs: &[Job], effort: Effort) -> Result<Vec<Sample>> {
    let mut best = jobs.iter().map(Job::run).collect::<Result<Vec<_>>>()?;
    let mut spent: Vec<f64> = best.iter().map(|sample| sample.cost.seconds).collect();
    for _ in 1..effort.rounds {
        for ((job, best), spent) in jobs.iter().zip(&mut best).zip(&mut spent) {
            if *spent < effort.seconds {
                let sample = job.run()?;
                *spent += sample.cost.seconds;
                if sample.cost.seconds < best.cost.seconds {
                    *best = sample;
                }
            }
        }
    }
    Ok(best)
}
