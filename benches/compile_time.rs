//! How long decafc takes over generated programs, beside the peers over their C twins.

use std::fs;

use crate::Result;
use crate::bench::Bench;
use crate::compilers::{CLANG_O0, Compiler, DECAFC_O1, DECAFC_O2, GCC_O0, GCC_O2, Product, Sources, TCC};
use crate::generate::{Dialect, Recipe, Style, count_tokens};
use crate::measure::{Effort, Job};
use crate::table::{Table, count, duration, figure, megabytes, ratio};

const SMALL: Recipe = Recipe { name: "small", style: Style::Ordinary, lines: 300 };
const TINY: Recipe = Recipe { name: "executable", style: Style::Ordinary, lines: 50 };
const DENSE: Recipe = Recipe { name: "dense", style: Style::Dense, lines: 100_000 };
const ORDINARY: Recipe = Recipe { name: "ordinary", style: Style::Ordinary, lines: 100_000 };
/// Small enough for gcc -O2 to finish in seconds.
pub const OPTIMISED: Recipe = Recipe { name: "optimised", style: Style::Ordinary, lines: 20_000 };

const UNOPTIMISING_PEERS: [Compiler; 3] = [TCC, GCC_O0, CLANG_O0];

const ON_SMALL_FILES: Effort = Effort { rounds: 100, seconds: 0.5 };
/// gcc and clang use this up in their first run.
pub const ON_LARGE_FILES: Effort = Effort { rounds: 15, seconds: 2.0 };

pub fn report(bench: &Bench) {
    bench.attempt(SMALL.name, || small_file(bench, SMALL, Product::Object, "A small file to an object"));
    bench.attempt(TINY.name, || small_file(bench, TINY, Product::Executable, "Source to executable"));
    for (recipe, title) in [(DENSE, "Long functions dense with expressions"), (ORDINARY, "Many short functions")] {
        bench.attempt(recipe.name, || large_file(bench, recipe, title, DECAFC_O1, &UNOPTIMISING_PEERS));
    }
    bench.attempt("languages", || languages(bench));
    bench.attempt(OPTIMISED.name, || large_file(bench, OPTIMISED, "Optimising", DECAFC_O2, &[GCC_O2]));
}

fn small_file(bench: &Bench, recipe: Recipe, product: Product, title: &str) -> Result<()> {
    let sources = bench.save_with_twin(recipe)?;
    let compilers = bench.available(&[DECAFC_O1, DECAFC_O2, TCC, GCC_O0, CLANG_O0]);
    let jobs: Vec<Job> = compilers.iter().map(|&compiler| bench.compile_job(compiler, &sources, product)).collect();
    let samples = bench.race(&jobs, ON_SMALL_FILES)?;

    let lines = fs::read_to_string(&sources.program)?.lines().count();
    let mut table = Table::new(format!("{title}: {lines} lines"), ["Compiler", "Time", "Relative"]);
    for (compiler, sample) in compilers.iter().zip(&samples) {
        table.row(compiler, [duration(sample.cost.seconds), ratio(sample.cost.seconds / samples[0].cost.seconds)]);
    }
    table.print();
    Ok(())
}

fn large_file(bench: &Bench, recipe: Recipe, title: &str, decafc: Compiler, peers: &[Compiler]) -> Result<()> {
    let sources = bench.save_with_twin(recipe)?;
    let job = |compiler| bench.compile_job(compiler, &sources, Product::Object);
    let mut contenders =
        vec![(format!("{decafc}, one core"), job(decafc).on_one_core()), (format!("{decafc}, all cores"), job(decafc))];
    contenders.extend(bench.available(peers).into_iter().map(|peer| (peer.to_string(), job(peer).on_one_core())));
    let (labels, jobs): (Vec<String>, Vec<Job>) = contenders.into_iter().unzip();
    let samples = bench.race(&jobs, ON_LARGE_FILES)?;

    let text = fs::read_to_string(&sources.program)?;
    let (lines, bytes) = (text.lines().count(), text.len() as f64);
    let mut table = Table::new(
        format!("{title}: {} lines, {} tokens, {}", count(lines), count(count_tokens(&text)), megabytes(bytes)),
        ["Compiler", "Time", "To one core", "To all cores", "Lines a second", "Peak memory", "To the source"],
    );
    for (label, sample) in labels.iter().zip(&samples) {
        let (seconds, peak_bytes) = (sample.cost.seconds, sample.cost.peak_bytes);
        let time =
            [duration(seconds), ratio(seconds / samples[0].cost.seconds), ratio(seconds / samples[1].cost.seconds)];
        let rest = [figure(lines as f64 / seconds), megabytes(peak_bytes), ratio(peak_bytes / bytes)];
        table.row(label, time.into_iter().chain(rest));
    }
    table.print();
    stages(bench, job(decafc), title)?;
    check_against_twin(bench, decafc, &sources)
}

/// Prints what `--timings` says, from runs of their own, because the clocks that it reads take time too.
fn stages(bench: &Bench, job: Job, title: &str) -> Result<()> {
    let samples = bench.race(&[job.arg("--timings").on_one_core()], Effort { rounds: 5, ..ON_LARGE_FILES })?;
    let mut table = Table::new(format!("{title}: stages on one core"), ["Stage", "Time", "Share of the process"]);
    for (stage, seconds) in samples[0].stderr.lines().filter_map(parse_stage) {
        table.row(stage, [duration(seconds), format!("{:.0}%", 100.0 * seconds / samples[0].cost.seconds)]);
    }
    table.print();
    Ok(())
}

/// Reads `STAGE  1.234 ms` as a name and seconds.
fn parse_stage(line: &str) -> Option<(&str, f64)> {
    let (stage, milliseconds) = line.strip_suffix(" ms")?.rsplit_once(' ')?;
    Some((stage.trim(), milliseconds.parse::<f64>().ok()? / 1e3))
}

/// A fast compile counts only if the code is right. The quickest peer at hand is the judge.
fn check_against_twin(bench: &Bench, decafc: Compiler, sources: &Sources) -> Result<()> {
    if let Some(&peer) = bench.available(&UNOPTIMISING_PEERS).first() {
        bench.race_executables(&[peer, decafc], sources, Effort::exactly(1))?;
    }
    Ok(())
}

fn languages(bench: &Bench) -> Result<()> {
    let (mut jobs, mut token_counts) = (Vec::new(), Vec::new());
    for dialect in Dialect::LANGUAGES {
        let text = ORDINARY.write(dialect);
        let sources = bench.save(&format!("languages-{}", dialect.name()), dialect, &text)?;
        jobs.push(bench.compile_job(DECAFC_O1, &sources, Product::Object).on_one_core());
        token_counts.push(count_tokens(&text));
    }
    let samples = bench.race(&jobs, ON_LARGE_FILES)?;

    let speed = |index: usize| token_counts[index] as f64 / samples[index].cost.seconds;
    let mut table = Table::new(
        "The same program in each language, on one core",
        ["Language", "Tokens", "Time", "Million tokens a second", "Speed to mit25's"],
    );
    for (index, dialect) in Dialect::LANGUAGES.iter().enumerate() {
        let (tokens, time) = (count(token_counts[index]), duration(samples[index].cost.seconds));
        table.row(dialect.name(), [tokens, time, figure(speed(index) / 1e6), ratio(speed(index) / speed(0))]);
    }
    table.print();
    Ok(())
}
