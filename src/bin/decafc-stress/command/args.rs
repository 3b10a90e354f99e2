//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Parser, value_parser};

use crate::dialect::{DIALECTS, Dialect};
use crate::parallel;

const EXAMPLES: &str = "\
In CMD, {} stands for a source file, and needs no quotes.

Examples:
  decafc-stress --lang mit25 --run './compile-and-run.sh {}'    Test a whole compiler
  decafc-stress --lang mit25 --check './run.sh {} -t inter'     Test a front end
  decafc-stress --lang oat --run './try.sh {}' tests/*.oat      Use your own programs
  decafc-stress --lang sfu21 --count 50 --out suite             Write programs with their expected outputs

Exit status: 0 no failure, 1 some failure, 2 bad usage or a broken command.";

/// Finds the smallest program on which your compiler is wrong
#[derive(Parser)]
#[command(name = "decafc-stress", version, after_help = EXAMPLES)]
#[command(group(ArgGroup::new("task").args(["run", "check", "out"]).required(true).multiple(true)))]
pub struct Args {
    /// The language of your compiler
    #[arg(long = "lang", value_name = "LANG", value_parser = dialect_parser())]
    pub dialect: &'static Dialect,

    /// A shell command that compiles and runs a file, and gives the program's stdout and exit status
    #[arg(long, value_name = "CMD", value_parser = command, conflicts_with = "check")]
    pub run: Option<String>,

    /// A shell command that exits with 0 exactly if it accepts a file
    #[arg(long, value_name = "CMD", value_parser = command)]
    pub check: Option<String>,

    /// How many programs to generate
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = value_parser!(u64).range(1..))]
    pub count: u64,

    /// The same seed gives the same programs [default: a random one]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,

    /// The folder for failures [default: stress-failures], or without a command for all programs
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,

    /// The time limit for one run of the command
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    pub timeout: Duration,

    /// How many commands to run at once [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,

    /// Stop after shrinking this many generated programs
    #[arg(long, value_name = "N", default_value = "5")]
    pub max_failures: NonZeroUsize,

    /// Your own programs, in place of generated ones. NAME.in, if it is there, is the input of NAME
    pub files: Vec<PathBuf>,
}

impl Args {
    pub fn jobs(&self) -> NonZeroUsize {
        self.jobs.and_then(|jobs| NonZeroUsize::new(jobs.into())).unwrap_or_else(parallel::cores)
    }
}

fn dialect_parser() -> impl TypedValueParser<Value = &'static Dialect> {
    PossibleValuesParser::new(DIALECTS.map(|dialect| dialect.name))
        .try_map(|name| DIALECTS.into_iter().find(|dialect| dialect.name == name).ok_or("no such language"))
}

fn command(text: &str) -> Result<String, &'static str> {
    if text.contains("{}") {
        Ok(text.into())
    } else {
        Err("write {} where the source file belongs, or `< {}` for stdin")
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const DAY: f64 = 86_400.0;
    let seconds = text.parse().ok().filter(|seconds| (0.001..=DAY).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds from 0.001 to 86400")
}
