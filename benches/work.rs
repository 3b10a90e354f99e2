//! Where the compile time of the large programs goes: instructions, memory and stages.

use std::fs;
use std::process::Command;

use crate::Result;
use crate::bench::Bench;
use crate::compile_time::{LARGE, ON_LARGE_FILES, OPTIMISED};
use crate::compilers::{Compiler, DECAFC_O1, DECAFC_O2, Product, TCC};
use crate::generate::{Recipe, count_tokens};
use crate::measure::{Effort, Job};
use crate::table::{Table, count, duration, megabytes, ratio};

/// Without its model of the caches, cachegrind counts what callgrind does in a fraction of the time.
const COUNTER: [&str; 4] = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"];

pub fn report(bench: &Bench) {
    let mut table = Table::new(
        "Work and memory at -O1",
        ["Program", "Lines", "Tokens", "Peak memory", "To the source", "Instructions a token", "tcc's"],
    );
    for recipe in LARGE {
        if let Some(figures) = bench.attempt(recipe.name, || measure(bench, recipe)) {
            table.row(recipe.name, figures);
        }
    }
    table.print();
}

fn measure(bench: &Bench, recipe: Recipe) -> Result<Vec<String>> {
    let sources = bench.save_with_twin(recipe)?;
    let (text, job) = (fs::read_to_string(&sources.program)?, |by| bench.compile_job(by, &sources, Product::Object));
    let (tokens, peak_bytes) = (count_tokens(&text), job(DECAFC_O1).run()?.cost.peak_bytes);
    let mut figures =
        vec![count(text.lines().count()), count(tokens), megabytes(peak_bytes), ratio(peak_bytes / text.len() as f64)];
    if Command::new(COUNTER[0]).arg("--version").output().is_ok() {
        for compiler in bench.available(&[DECAFC_O1, TCC]) {
            figures.push(count(instructions(job(compiler))? / tokens));
        }
    }
    Ok(figures)
}

fn instructions(job: Job) -> Result<usize> {
    let report = job.under(&COUNTER).on_one_core().run()?.stderr;
    let total = report.lines().find_map(|line| line.split_once("refs:")).ok_or("valgrind gave no count")?.1;
    Ok(total.trim().replace(',', "").parse()?)
}

pub fn report_stages(bench: &Bench) {
    let unoptimised = LARGE.map(|recipe| (recipe, DECAFC_O1));
    for (recipe, decafc) in unoptimised.into_iter().chain(OPTIMISED.map(|recipe| (recipe, DECAFC_O2))) {
        bench.attempt(recipe.name, || stages(bench, recipe, decafc));
    }
}

/// Prints what `--timings` says.
fn stages(bench: &Bench, recipe: Recipe, decafc: Compiler) -> Result<()> {
    let job = bench.compile_job(decafc, &bench.save_with_twin(recipe)?, Product::Object).arg("--timings");
    let samples = bench.race(&[job.on_one_core()], Effort { rounds: 5, ..ON_LARGE_FILES })?;
    let title = format!("Stages of {decafc} on {}, one core", recipe.name);
    let mut table = Table::new(title, ["Stage", "Time", "Share of the process"]);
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
