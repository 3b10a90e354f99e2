//! `cargo bench`: decafc's compile time and the speed of its code, beside the C compilers that are installed.
//!
//! `docs/benchmarks.md` describes the method.

mod bench;
mod chart;
mod code_order;
mod compile_time;
mod compilers;
mod generate;
mod growth;
mod languages;
mod launcher;
mod measure;
mod peers;
mod plot;
mod run_time;
mod sanitize;
mod table;
mod work;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use bench::Bench;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

struct Section {
    name: &'static str,
    runs_by_default: bool,
    run: fn(&Bench),
}

const SECTIONS: &[Section] = &[
    Section { name: "compile", runs_by_default: true, run: compile_time::report },
    Section { name: "work", runs_by_default: true, run: work::report },
    Section { name: "languages", runs_by_default: true, run: languages::report },
    Section { name: "growth", runs_by_default: true, run: growth::report },
    Section { name: "run", runs_by_default: true, run: run_time::report },
    Section { name: "sanitize", runs_by_default: true, run: sanitize::report },
    Section { name: "stages", runs_by_default: false, run: work::report_stages },
    // These rewrite files of the repository, so they have to be asked for.
    Section { name: "chart", runs_by_default: false, run: chart::draw },
    Section { name: "order", runs_by_default: false, run: code_order::write },
];

/// Measures decafc beside tcc, gcc and clang, and prints Markdown tables.
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Arguments {
    /// Sections (compile, work, languages, growth, run, sanitize, stages, chart, order), and parts of the names
    /// of the programs to measure
    #[arg(value_name = "SECTION|FILTER")]
    words: Vec<String>,
    /// Keep the generated sources and the executables in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// The C compilers to compare with
    #[arg(long, value_delimiter = ',', default_values = peers::KINDS, value_parser = peers::KINDS)]
    peers: Vec<String>,
    /// Use this gcc, and not the newest on the PATH
    #[arg(long, value_name = "PATH")]
    gcc: Option<PathBuf>,
    /// Use this clang, and not the newest on the PATH
    #[arg(long, value_name = "PATH")]
    clang: Option<PathBuf>,
    /// Run every command exactly this many times, however long that takes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    rounds: Option<u32>,
    /// Measure this build of decafc
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_decafc"), hide_default_value = true)]
    decafc: PathBuf,
    /// Cargo passes this under `cargo bench`, but not under `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    launcher::launch_if_asked().unwrap_or_else(run_sections).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run_sections() -> Result<ExitCode> {
    let mut arguments = Arguments::parse();
    if !arguments.bench {
        println!("The benchmarks run only under `cargo bench`, or when given --bench.");
        return Ok(ExitCode::SUCCESS);
    }
    let (chosen, filters): (Vec<_>, Vec<_>) =
        arguments.words.drain(..).partition(|word| SECTIONS.iter().any(|section| section.name == word));
    let bench = Bench::new(arguments, filters)?;
    bench.describe_setting();
    for section in SECTIONS {
        if chosen.iter().any(|name| name == section.name) || (chosen.is_empty() && section.runs_by_default) {
            (section.run)(&bench);
        }
    }
    bench.finish()
}
