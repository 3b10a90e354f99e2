//! How fast the programs in `benches/programs/` run, beside their C twins.

use std::path::Path;

use crate::bench::Bench;
use crate::compilers::{CLANG_O2, Compiler, DECAFC_O1, DECAFC_O2, GCC_O2, GCC_O3, Sources, TCC};
use crate::generate::Dialect;
use crate::measure::Effort;
use crate::table::{Table, duration, figure};

const EFFORT: Effort = Effort { rounds: 3, seconds: 1.5 };

/// The best time of one program under each compiler of a race.
pub struct Timing {
    name: String,
    dialect: Dialect,
    seconds: Vec<f64>,
}

impl Timing {
    /// The time under one compiler as a multiple of that under another, both given by their place in the race.
    pub fn ratio(&self, compiler: usize, baseline: usize) -> f64 {
        self.seconds[compiler] / self.seconds[baseline]
    }
}

pub fn report(bench: &Bench) {
    let compilers = bench.available(&[DECAFC_O1, DECAFC_O2, TCC, GCC_O2, GCC_O3, CLANG_O2]);
    let timings = measure(bench, &compilers);
    if timings.is_empty() {
        return;
    }

    // Each column of ratios is a heading, a compiler, and the compiler that it is compared with.
    let baseline = baseline(&compilers);
    let mut columns: Vec<_> =
        compilers.iter().enumerate().map(|(place, compiler)| (compiler.to_string(), place, baseline)).collect();
    if let (Some(decafc), Some(tcc)) = (place_of(DECAFC_O1, &compilers), place_of(TCC, &compilers)) {
        columns.push((format!("{TCC} to {DECAFC_O1}"), tcc, decafc));
    }
    let headings = columns.iter().map(|(heading, ..)| heading.clone());
    let mut table = Table::new(
        format!("Run time as a multiple of {}'s", compilers[baseline]),
        ["Program".to_owned()].into_iter().chain(headings).chain([format!("Time, {}", compilers[baseline])]),
    );
    for timing in &timings {
        let ratios = columns.iter().map(|&(_, compiler, other)| figure(timing.ratio(compiler, other)));
        table.row(&timing.name, ratios.chain([duration(timing.seconds[baseline])]));
    }

    let mut summarise = |label: &str, timings: &[Timing], summary: fn(Vec<f64>) -> f64| {
        let ratios = |compiler, other| timings.iter().map(|timing| timing.ratio(compiler, other)).collect();
        table.row(label, columns.iter().map(|&(_, compiler, other)| figure(summary(ratios(compiler, other)))));
    };
    for language in timings.chunk_by(|a, b| a.dialect == b.dialect) {
        summarise(&format!("Geometric mean, {}", language[0].dialect.name()), language, geometric_mean);
    }
    summarise("**Geometric mean**", &timings, geometric_mean);
    summarise("Lowest", &timings, |ratios| ratios.into_iter().fold(f64::INFINITY, f64::min));
    summarise("Highest", &timings, |ratios| ratios.into_iter().fold(0.0, f64::max));
    table.print();
}

/// Builds, checks and times every program that the filters allow.
pub fn measure(bench: &Bench, compilers: &[Compiler]) -> Vec<Timing> {
    let time = |sources: Sources| {
        let name = format!("{}/{}", sources.dialect.name(), sources.stem());
        let samples = bench.attempt(&name, || bench.race_executables(compilers, &sources, EFFORT))?;
        let seconds = samples.iter().map(|sample| sample.cost.seconds).collect();
        Some(Timing { name, dialect: sources.dialect, seconds })
    };
    Dialect::LANGUAGES.into_iter().flat_map(programs_in).filter_map(time).collect()
}

/// The place of the compiler that the others are compared with: gcc -O2, or the nearest thing to it.
pub fn baseline(compilers: &[Compiler]) -> usize {
    [GCC_O2, CLANG_O2, TCC].into_iter().find_map(|peer| place_of(peer, compilers)).unwrap_or(0)
}

pub fn geometric_mean(ratios: Vec<f64>) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn place_of(compiler: Compiler, compilers: &[Compiler]) -> Option<usize> {
    compilers.iter().position(|&other| other == compiler)
}

fn programs_in(dialect: Dialect) -> Vec<Sources> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(dialect.name());
    let mut programs: Vec<_> = folder
        .read_dir()
        .expect("each language has a folder of programs")
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|extension| extension == dialect.extension()))
        .collect();
    programs.sort();
    programs.into_iter().map(|program| Sources { program, dialect }).collect()
}
