//! Measures the points of `docs/chart.svg`: compile time against run time.

use std::fs;
use std::path::Path;

use crate::Result;
use crate::bench::Bench;
use crate::compile_time::{ON_LARGE_FILES, OPTIMISED};
use crate::compilers::{CLANG_BEST, DECAFC_O0, DECAFC_O1, DECAFC_O2, GCC_BEST, GCC_O0, Product, TCC};
use crate::plot::{self, Point};
use crate::run_time::{self, geometric_mean};
use crate::table::{Table, count, duration, ratio};

const CHART: &str = "docs/chart.svg";

pub fn draw(bench: &Bench) {
    bench.attempt("chart", || measure_and_draw(bench));
}

fn measure_and_draw(bench: &Bench) -> Result<()> {
    let compilers = bench.available(&[DECAFC_O0, DECAFC_O1, DECAFC_O2, TCC, GCC_O0, GCC_BEST, CLANG_BEST]);
    let timings = run_time::measure(bench, &compilers);
    if bench.has_failures() {
        return Err(format!("{CHART} is left as it was, because a benchmark failed").into());
    }
    let sources = bench.save_with_twin(OPTIMISED[0])?;
    let job = |&compiler| bench.compile_job(compiler, &sources, Product::Object).on_one_core();
    let compiles = bench.race(&compilers.iter().map(job).collect::<Vec<_>>(), ON_LARGE_FILES)?;

    let mut points = Vec::new();
    for (&compiler, compile) in compilers.iter().zip(&compiles) {
        let ratio = geometric_mean(&timings, |timing| timing.to_better_peer(compiler));
        points.push(Point {
            label: compiler.to_string().replace(" -march=native", ""),
            seconds: compile.cost.seconds,
            ratio: ratio.ok_or("the chart needs gcc or clang, and some programs")?,
            highlighted: compiler.is_decafc(),
        });
    }
    let across = format!("Time to compile {} lines on one core", count(OPTIMISED[0].lines));
    let up = format!("Run time of {} programs, relative to the better peer", timings.len());
    fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join(CHART), plot::scatter(&points, &across, &up))?;

    let mut table = Table::new(format!("The points of {CHART}"), ["Compiler", &across, &up]);
    for point in &points {
        table.row(&point.label, [duration(point.seconds), ratio(point.ratio)]);
    }
    table.print();
    Ok(())
}
