//! Differential testing: random programs in every language must do what an independent evaluator predicts,
//! however they are built.
//!
//! ```text
//! seed → generate → tree ─┬─ print → decafc → run ─┬─ compare → shrink → reproducer
//!                         └─────── evaluate ───────┘
//! ```
//!
//! `cargo test` tries a few hundred seeds. For a long run, or for one seed again:
//!
//! ```text
//! DECAFC_PROGRAMS=100000 cargo test --profile campaign --test differential random
//! DECAFC_SEED=1234 DECAFC_PROGRAMS=1 cargo test --test differential random
//! ```
//!
//! That profile is optimised, but unlike `--release` it keeps the IR verifier and the allocation checker. Reproducers
//! are written to `target/tmp/differential/`, in the form that `elf-tests/programs/` takes.

mod build;
mod build_and_run;
mod campaign;
mod case;
mod endless;
mod failure;
mod self_tests;

/// The programs and their predictions come from the code of `decafc-stress`.
#[path = "../../src/bin/decafc-stress"]
#[allow(dead_code, reason = "some of it serves only the command")]
mod stress {
    pub mod dialect;
    pub mod disguise;
    pub mod evaluate;
    pub mod generate;
    pub mod parallel;
    pub mod print;
    pub mod shrink;
    pub mod tree;
}

use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use campaign::Finding;
use libtest_mimic::{Arguments, Failed, Trial};
use stress::{dialect, disguise, evaluate, generate, parallel, print, shrink, tree};

const QUICK_PROGRAMS: u64 = 400;
/// More are usually the same few faults again.
const ENOUGH_FINDINGS: usize = 8;

fn main() -> ExitCode {
    let mut trials = vec![Trial::test("random_programs_behave_as_predicted", random_programs_behave_as_predicted)];
    trials.push(Trial::test("endless_loops_stay_endless", endless::endless_loops_stay_endless));
    trials.extend(self_tests::trials());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn random_programs_behave_as_predicted() -> Result<(), Failed> {
    let first_seed = setting("DECAFC_SEED", 0)?;
    let seeds = first_seed..first_seed + setting("DECAFC_PROGRAMS", QUICK_PROGRAMS)?;
    let findings = campaign::search(build_and_run::decafc, seeds, ENOUGH_FINDINGS);
    let reports = findings.iter().map(save).collect::<Result<Vec<_>, _>>()?;
    if reports.is_empty() { Ok(()) } else { Err(reports.join("\n\n").into()) }
}

fn setting(name: &str, default: u64) -> Result<u64, Failed> {
    env::var(name).map_or(Ok(default), |text| text.parse().map_err(|error| format!("{name}={text}: {error}").into()))
}

/// Writes the reproducer, and describes the finding.
fn save(Finding { seed, build, failure, file_name, reproducer }: &Finding) -> Result<String, Failed> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("differential");
    fs::create_dir_all(&folder)?;
    let path = folder.join(file_name);
    fs::write(&path, reproducer)?;
    Ok(format!("seed {seed} at {build}: {:?}\n{}\nreproducer: {}", failure.kind, failure.detail, path.display()))
}
