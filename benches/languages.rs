//! Whether every front end is about as fast as that of mit25.

use crate::Result;
use crate::bench::Bench;
use crate::compile_time::{ON_LARGE_FILES, ORDINARY};
use crate::compilers::{DECAFC_O1, Product, Sources};
use crate::generate::{Dialect, count_tokens};
use crate::table::{Table, count, duration, verdict};

/// Each as `--lang` spells it, with the syntax that it takes.
const LANGUAGES: [(&str, Dialect); 6] = [
    ("mit25", Dialect::Mit25),
    ("mit18", Dialect::Mit18),
    ("sfu", Dialect::Sfu),
    ("sfu21", Dialect::Sfu),
    ("oat", Dialect::Oat),
    ("oat1", Dialect::Oat),
];

pub fn report(bench: &Bench) {
    bench.attempt("languages", || measure(bench));
}

fn measure(bench: &Bench) -> Result<()> {
    let (mut jobs, mut token_counts) = (Vec::new(), Vec::new());
    for (language, dialect) in LANGUAGES {
        let text = ORDINARY.write(dialect);
        let sources = Sources { language, ..bench.save(&format!("languages-{language}"), dialect, &text)? };
        jobs.push(bench.compile_job(DECAFC_O1, &sources, Product::Object).on_one_core());
        token_counts.push(count_tokens(&text));
    }
    let samples = bench.race(&jobs, ON_LARGE_FILES)?;

    let per_token = |index: usize| samples[index].cost.seconds / token_counts[index] as f64;
    let mut table = Table::new(
        "One program in each language, on one core",
        ["Language", "Tokens", "Time", "A token, against mit25"],
    );
    for (index, (language, _)) in LANGUAGES.iter().enumerate() {
        let against_first = (index > 0).then(|| verdict(per_token(index) / per_token(0)));
        let figures = [count(token_counts[index]), duration(samples[index].cost.seconds)];
        table.row(language, figures.into_iter().chain(against_first));
    }
    table.print();
    Ok(())
}
