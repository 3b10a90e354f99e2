//! Whether time and memory stay in proportion when a flat program grows.

use crate::Result;
use crate::bench::Bench;
use crate::compilers::{DECAFC_O0, DECAFC_O1, DECAFC_O2, Product};
use crate::generate::{Dialect, FLAT_SHAPES, FlatShape};
use crate::measure::Effort;
use crate::table::{Table, count, duration, megabytes, ratio};

const FACTOR: usize = 4;
const EFFORT: Effort = Effort { rounds: 7, seconds: 1.5 };

pub fn report(bench: &Bench) {
    let mut table = Table::new(
        format!("Growth for {FACTOR} times the repeats, on one core"),
        ["Program", "Repeats", "Time, -O0", "Time, -O1", "Time, -O2", "Memory", "Longest time", "Peak memory"],
    );
    for shape in FLAT_SHAPES {
        if let Some(figures) = bench.attempt(shape.name, || measure(bench, shape)) {
            table.row(shape.name, figures);
        }
    }
    table.print();
}

fn measure(bench: &Bench, shape: &FlatShape) -> Result<Vec<String>> {
    let save = |size| bench.save(&format!("{}-{size}", shape.name), Dialect::Mit25, &(shape.write)(size));
    let programs = [save(shape.size)?, save(FACTOR * shape.size)?];
    let mut figures = vec![count(FACTOR * shape.size)];
    let (mut memory_growth, mut seconds, mut peak_bytes) = (0f64, 0f64, 0f64);
    for compiler in [DECAFC_O0, DECAFC_O1, DECAFC_O2] {
        let jobs =
            programs.each_ref().map(|sources| bench.compile_job(compiler, sources, Product::Object).on_one_core());
        let samples = bench.race(&jobs, EFFORT)?;
        let (small, large) = (samples[0].cost, samples[1].cost);
        figures.push(ratio(large.seconds / small.seconds));
        memory_growth = memory_growth.max(large.peak_bytes / small.peak_bytes);
        (seconds, peak_bytes) = (seconds.max(large.seconds), peak_bytes.max(large.peak_bytes));
    }
    figures.extend([ratio(memory_growth), duration(seconds), megabytes(peak_bytes)]);
    Ok(figures)
}
