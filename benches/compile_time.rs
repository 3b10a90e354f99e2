//! How long decafc takes over generated programs, beside the peers over their C twins.

use std::fs;

use crate::Result;
use crate::bench::Bench;
use crate::compilers::{CC_O2, Compiler, DECAFC_O0, DECAFC_O1, DECAFC_O2, GCC_O0, Product, Sources, TCC};
use crate::generate::{Recipe, Style};
use crate::measure::{Effort, Job};
use crate::table::{Table, count, duration, verdict};

const SMALL: Recipe = Recipe::new("small", Style::Ordinary, 300);
const TINY: Recipe = Recipe::new("executable", Style::Ordinary, 50);
const MANY_FILES: u64 = 500;
const DENSE: Recipe = Recipe::new("dense", Style::Dense, 100_000);
pub const ORDINARY: Recipe = Recipe::new("ordinary", Style::Ordinary, 100_000);
const HELPERS: Recipe = Recipe::new("helpers", Style::Helpers, 130_000);
pub const LARGE: [Recipe; 3] = [DENSE, ORDINARY, HELPERS];
/// Small enough for gcc -O2 to finish in seconds.
pub const OPTIMISED: [Recipe; 2] =
    [Recipe::new("ordinary-20k", Style::Ordinary, 20_000), Recipe::new("dense-20k", Style::Dense, 20_000)];

const ON_SMALL_FILES: Effort = Effort { rounds: 200, seconds: 1.5 };
/// tcc has time for as many rounds as decafc, and gcc and clang use it up in a run or two.
pub const ON_LARGE_FILES: Effort = Effort { rounds: 30, seconds: 7.0 };

pub fn report(bench: &Bench) {
    let table = Table::new("Compile time", ["Workload", "Level", "Time", "Compared with", "Its time", "decafc is"]);
    let mut report = Report { bench, table };
    bench.attempt(SMALL.name, || report.small_file(SMALL, Product::Object, "an object"));
    bench.attempt(TINY.name, || report.small_file(TINY, Product::Executable, "an executable"));
    bench.attempt("many-files", || report.many_files());
    for recipe in LARGE {
        bench.attempt(recipe.name, || report.large_file(recipe, DECAFC_O1, TCC));
    }
    bench.attempt("unoptimised", || report.unoptimised());
    for recipe in OPTIMISED {
        bench.attempt(recipe.name, || report.large_file(recipe, DECAFC_O2, CC_O2));
    }
    report.table.print();
}

struct Report<'a> {
    bench: &'a Bench,
    table: Table,
}

impl Report<'_> {
    fn small_file(&mut self, recipe: Recipe, product: Product, destination: &str) -> Result<()> {
        let (bench, sources) = (self.bench, self.bench.save_with_twin(recipe)?);
        let job = |compiler| bench.compile_job(compiler, &sources, product);
        let workload = format!("{} lines to {destination}", lines(&sources)?);
        self.compare(DECAFC_O1, vec![(workload, job(DECAFC_O1))], TCC, job, ON_SMALL_FILES)
    }

    fn many_files(&mut self) -> Result<()> {
        let bench = self.bench;
        let save = |seed| bench.save_as(&format!("many-{seed}"), Recipe { seed, lines: 100, ..SMALL });
        let files = (0..MANY_FILES).map(save).collect::<Result<Vec<_>>>()?;
        let job = |compiler| {
            files.iter().map(|file| file.file_for(compiler)).fold(bench.command(compiler).arg("-c"), Job::arg)
        };
        let workload = format!("{MANY_FILES} files of 100 lines");
        self.compare(DECAFC_O1, on_one_core_and_all(&workload, job(DECAFC_O1)), TCC, job, ON_LARGE_FILES)
    }

    fn large_file(&mut self, recipe: Recipe, decafc: Compiler, peer: Compiler) -> Result<()> {
        let (bench, sources) = (self.bench, self.bench.save_with_twin(recipe)?);
        // A fast compile counts only if the code is right. The quickest peer at hand is the judge.
        if let Some(&judge) = bench.available(&[TCC, GCC_O0]).first() {
            bench.race_executables(&[judge, decafc], &sources, Effort::exactly(1))?;
        }
        let job = |compiler| bench.compile_job(compiler, &sources, Product::Object);
        self.compare(decafc, on_one_core_and_all(recipe.name, job(decafc)), peer, job, ON_LARGE_FILES)
    }

    fn unoptimised(&mut self) -> Result<()> {
        let (bench, sources) = (self.bench, self.bench.save_with_twin(ORDINARY)?);
        let job = |compiler| bench.compile_job(compiler, &sources, Product::Object).on_one_core();
        let workload = format!("{}, one core", ORDINARY.name);
        self.compare(DECAFC_O0, vec![(workload, job(DECAFC_O0))], DECAFC_O1, job, ON_LARGE_FILES)
    }

    /// Races `workloads` against the peer's job, if that is installed, and adds a row for each.
    fn compare(
        &mut self,
        decafc: Compiler,
        workloads: Vec<(String, Job)>,
        peer: Compiler,
        job: impl Fn(Compiler) -> Job,
        effort: Effort,
    ) -> Result<()> {
        let (labels, mut jobs): (Vec<_>, Vec<_>) = workloads.into_iter().unzip();
        jobs.extend(self.bench.available(&[peer]).into_iter().map(job));
        let seconds: Vec<_> = self.bench.race(&jobs, effort)?.iter().map(|sample| sample.cost.seconds).collect();
        for (label, &ours) in labels.iter().zip(&seconds) {
            let theirs = seconds.get(labels.len()).map(|&its| [peer.to_string(), duration(its), verdict(ours / its)]);
            self.table
                .row(label, [decafc.flags.concat(), duration(ours)].into_iter().chain(theirs.into_iter().flatten()));
        }
        Ok(())
    }
}

fn on_one_core_and_all(workload: &str, job: Job) -> Vec<(String, Job)> {
    vec![(format!("{workload}, one core"), job.clone().on_one_core()), (format!("{workload}, all cores"), job)]
}

fn lines(sources: &Sources) -> Result<String> {
    Ok(count(fs::read_to_string(&sources.program)?.lines().count()))
}
