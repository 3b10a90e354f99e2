//! Whether time and memory stay in proportion when a flat program grows tenfold.

use crate::Result;
use crate::bench::Bench;
use crate::compilers::{Compiler, DECAFC_O0, DECAFC_O1, DECAFC_O2, Product};
use crate::generate::{Dialect, FLAT_SHAPES, FlatShape};
use crate::measure::Effort;
use crate::table::{Table, count, duration, megabytes, ratio};

const SIZES: [usize; 2] = [3_000, 30_000];
const EFFORT: Effort = Effort { rounds: 7, seconds: 0.5 };

pub fn report(bench: &Bench) {
    let [small, large] = SIZES.map(count);
    let mut table = Table::new(
        "Growth on one core, where 10× is in proportion",
        [
            "Program",
            &format!("Time, {small}"),
            &format!("Time, {large}"),
            "Growth",
            &format!("Memory, {small}"),
            &format!("Memory, {large}"),
            "Growth",
        ],
    );
    for shape in &FLAT_SHAPES {
        for compiler in [DECAFC_O0, DECAFC_O1, DECAFC_O2] {
            let name = format!("{} {}", shape.name, compiler.level.unwrap_or_default());
            if let Some(figures) = bench.attempt(&name, || measure(bench, shape, compiler)) {
                table.row(name, figures);
            }
        }
    }
    table.print();
}

fn measure(bench: &Bench, shape: &FlatShape, compiler: Compiler) -> Result<[String; 6]> {
    let mut jobs = Vec::new();
    for size in SIZES {
        let sources = bench.save(&format!("{}-{size}", shape.name), Dialect::Mit25, &(shape.write)(size))?;
        jobs.push(bench.compile_job(compiler, &sources, Product::Object).on_one_core());
    }
    let samples = bench.race(&jobs, EFFORT)?;
    let (small, large) = (samples[0].cost, samples[1].cost);
    Ok([
        duration(small.seconds),
        duration(large.seconds),
        ratio(large.seconds / small.seconds),
        megabytes(small.peak_bytes),
        megabytes(large.peak_bytes),
        ratio(large.peak_bytes / small.peak_bytes),
    ])
}
