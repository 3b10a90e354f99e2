//! What `--sanitize` costs the programs in `benches/programs/`.

use crate::Result;
use crate::bench::Bench;
use crate::compilers::{Compiler, DECAFC_O1, Product, Sources};
use crate::generate::Dialect;
use crate::measure::{Effort, Job};
use crate::run_time::{Timing, geometric_mean, programs_in};
use crate::table::{Table, verdict};

const SANITIZED: Compiler = Compiler { flags: &["-O1", "--sanitize"], ..DECAFC_O1 };
const EFFORT: Effort = Effort { rounds: 3, seconds: 1.0 };

pub fn report(bench: &Bench) {
    let mut table = Table::new(
        "Run time with --sanitize, against plain code at -O1",
        ["Language", "Programs", "Geometric mean", "Worst", "The worst program"],
    );
    for dialect in Dialect::LANGUAGES {
        let time = |sources: Sources| bench.attempt(&sources.name(), || measure(bench, &sources))?;
        let timings: Vec<_> = programs_in(dialect).into_iter().filter_map(time).collect();
        let ratio = |timing: &Timing| timing.ratio(SANITIZED, DECAFC_O1);
        let worst =
            timings.iter().filter_map(|timing| Some((ratio(timing)?, timing))).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((mean, (highest, worst))) = geometric_mean(&timings, ratio).zip(worst) {
            table.row(dialect.name(), [timings.len().to_string(), verdict(mean), verdict(highest), worst.name.clone()]);
        }
    }
    table.print();
}

/// `None` for a program that relies on wrapping, at which `--sanitize` is meant to stop it.
fn measure(bench: &Bench, sources: &Sources) -> Result<Option<Timing>> {
    bench.compile_job(SANITIZED, sources, Product::Executable).run()?;
    match Job::new(bench.output(SANITIZED, sources, Product::Executable)).run() {
        Err(error) if error.to_string().contains(" overflows ") => Ok(None),
        _ => Timing::take(bench, &[DECAFC_O1, SANITIZED], sources, EFFORT).map(Some),
    }
}
