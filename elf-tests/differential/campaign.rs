//! Tries a range of seeds on every core, and shrinks what fails.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use decafc::Language::{self, *};

use crate::build::Build;
use crate::build_and_run::{Compiler, build_and_run};
use crate::case::Case;
use crate::disguise::disguise;
use crate::failure::{Failure, Kind};
use crate::generate::{FULL_SIZE, Style, drafts};
use crate::parallel;
use crate::shrink::shrink;
use crate::tree::Program;

/// The seeds take turns among these. Two widths of integer, and structs, reach the most of the optimiser.
const LANGUAGES: [Language; 11] = [Mit25, Oat, Sfu, Mit25, Mit18, Oat, Mit25, Sfu21, Oat, Mit25, Oat1];

/// Reached only when each attempt is slow, as it is for a program that runs out of time.
const PATIENCE: Duration = Duration::from_secs(90);

/// A failure, shrunk.
pub struct Finding {
    pub seed: u64,
    pub build: Build,
    pub failure: Failure,
    /// A name for the file that holds the reproducer.
    pub file_name: String,
    pub reproducer: String,
}

pub fn language_of(seed: u64) -> Language {
    LANGUAGES[seed as usize % LANGUAGES.len()]
}

/// Hands `test` the program of a seed.
pub fn with_case<R>(seed: u64, test: impl Fn(&Case) -> R) -> R {
    let style = Style { size: FULL_SIZE.into(), is_portable: false };
    let mut programs = drafts(language_of(seed), seed, style);
    let outcome = programs.find_map(|mut program| {
        if seed.is_multiple_of(13) {
            disguise(&mut program, seed);
        }
        Case::new(&program).map(|case| test(&case))
    });
    outcome.expect("there is no end of drafts")
}

/// Gives up on the remaining seeds once it has `enough` findings.
pub fn search(compiler: Compiler, seeds: Range<u64>, enough: usize) -> Vec<Finding> {
    let mut findings = Vec::new();
    let work = |seed| try_seed(seed, compiler);
    _ = parallel::in_order(seeds, parallel::cores(), work, |_, finding| {
        findings.extend(finding);
        if findings.len() < enough { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    findings
}

pub fn try_seed(seed: u64, compiler: Compiler) -> Option<Finding> {
    let check = |case: &Case, build: Build| {
        let options = build.options(case.program);
        build_and_run(compiler, case.source(), &options).and_then(|run| case.compare(&run, &options)).err()
    };
    let (program, build, failure) = with_case(seed, |case| {
        let mut builds = Build::all_for(seed / LANGUAGES.len() as u64).into_iter();
        builds.find_map(|build| check(case, build).map(|failure| (case.program.clone(), build, failure)))
    })?;

    let failure_of = |candidate: &Program| check(&Case::new(candidate)?, build);
    let (program, failure) = if failure.kind == Kind::CompilerHang {
        // Each attempt would leave another thread spinning.
        (program, failure)
    } else {
        let start = Instant::now();
        let still_fails = |candidate: &Program| failure_of(candidate).is_some_and(|new| new.kind == failure.kind);
        let smallest = shrink(program, || start.elapsed() < PATIENCE, still_fails);
        let failure = failure_of(&smallest).unwrap_or(failure);
        (smallest, failure)
    };
    let file_name = format!("seed_{seed}.{}", program.dialect.extension);
    let reproducer = Case::new(&program).expect("shrinking keeps a program fit").as_test(&build.options(&program));
    Some(Finding { seed, build, failure, file_name, reproducer })
}
