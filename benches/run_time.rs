//! How fast the programs in `benches/programs/` run, beside their C twins.

use std::path::Path;

use crate::Result;
use crate::bench::Bench;
use crate::compilers::{CLANG_BEST, Compiler, DECAFC_O1, DECAFC_O2, GCC_BEST, Sources, TCC};
use crate::generate::Dialect;
use crate::measure::Effort;
use crate::table::{Table, duration, figure, verdict};

const EFFORT: Effort = Effort { rounds: 5, seconds: 2.0 };
/// A shorter time counts as this, so that a loop that has been optimised away cannot carry the mean.
const SHORTEST_SECONDS: f64 = 0.010;

/// The best time of one program under each compiler of a race.
pub struct Timing {
    pub name: String,
    seconds: Vec<(Compiler, f64)>,
}

impl Timing {
    pub fn take(bench: &Bench, compilers: &[Compiler], sources: &Sources, effort: Effort) -> Result<Self> {
        let seconds = bench.race_executables(compilers, sources, effort)?.into_iter().map(|sample| sample.cost.seconds);
        Ok(Self { name: sources.name(), seconds: compilers.iter().copied().zip(seconds).collect() })
    }

    fn of(&self, wanted: Compiler) -> Option<f64> {
        self.seconds.iter().find(|&&(compiler, _)| compiler == wanted).map(|&(_, seconds)| seconds)
    }

    /// gcc or clang at its best, whichever is faster here.
    fn better_peer(&self) -> Option<(Compiler, f64)> {
        let peers = self.seconds.iter().filter(|(compiler, _)| [GCC_BEST, CLANG_BEST].contains(compiler));
        peers.min_by(|a, b| a.1.total_cmp(&b.1)).copied()
    }

    /// The time under one compiler as a multiple of that under another, if both took part.
    pub fn ratio(&self, compiler: Compiler, baseline: Compiler) -> Option<f64> {
        Some(self.of(compiler)?.max(SHORTEST_SECONDS) / self.of(baseline)?.max(SHORTEST_SECONDS))
    }

    pub fn to_better_peer(&self, compiler: Compiler) -> Option<f64> {
        self.ratio(compiler, self.better_peer()?.0)
    }
}

pub fn report(bench: &Bench) {
    let timings = measure(bench, &bench.available(&[DECAFC_O1, DECAFC_O2, TCC, GCC_BEST, CLANG_BEST]));
    let mut table = Table::new(
        "Run time",
        ["Program", "-O2", "The better peer", "Ratio", "-O2 against it", "-O2 against -O1", "-O1 against tcc"],
    );
    let comparisons = |timings: &[Timing]| {
        let to_peer = geometric_mean(timings, |timing| timing.to_better_peer(DECAFC_O2));
        let [to_default, to_tcc] = [(DECAFC_O2, DECAFC_O1), (DECAFC_O1, TCC)]
            .map(|(compiler, baseline)| geometric_mean(timings, |timing| timing.ratio(compiler, baseline)));
        [to_peer.map(figure), to_peer.map(verdict), to_default.map(verdict), to_tcc.map(verdict)]
    };
    for timing in &timings {
        let peer = timing.better_peer().map(|(peer, seconds)| format!("{}, {}", peer.name, duration(seconds)));
        let cells = [timing.of(DECAFC_O2).map(duration), peer].into_iter();
        table.row(&timing.name, cells.chain(comparisons(std::slice::from_ref(timing))).map(Option::unwrap_or_default));
    }
    if timings.len() > 1 {
        let cells = [None, None].into_iter().chain(comparisons(&timings));
        table.row("**Geometric mean**", cells.map(Option::unwrap_or_default));
    }
    table.print();
}

/// Builds, checks and times every program that the filters allow.
pub fn measure(bench: &Bench, compilers: &[Compiler]) -> Vec<Timing> {
    let time = |sources: Sources| bench.attempt(&sources.name(), || Timing::take(bench, compilers, &sources, EFFORT));
    Dialect::LANGUAGES.into_iter().flat_map(programs_in).filter_map(time).collect()
}

/// `None` if there are no programs, or one has no ratio.
pub fn geometric_mean(timings: &[Timing], ratio: impl Fn(&Timing) -> Option<f64>) -> Option<f64> {
    let sum: f64 = timings.iter().map(|timing| ratio(timing).map(f64::ln)).sum::<Option<_>>()?;
    (!timings.is_empty()).then(|| (sum / timings.len() as f64).exp())
}

pub fn programs_in(dialect: Dialect) -> Vec<Sources> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(dialect.name());
    let mut programs: Vec<_> = folder
        .read_dir()
        .expect("each language has a folder of programs")
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|extension| extension == dialect.extension()))
        .collect();
    programs.sort();
    programs.into_iter().map(|program| Sources { program, language: dialect.name() }).collect()
}
