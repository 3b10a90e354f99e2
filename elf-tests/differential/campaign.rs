//! Tries a range of seeds on every core, and shrinks what fails.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Mutex;
use std::thread;

use decafc::Language;

use crate::build_and_run::{Build, Compiler, Workbench};
use crate::case::Case;
use crate::failure::{Failure, Kind};
use crate::generate::generate;
use crate::shrink::shrink;
use crate::tree::Program;

/// The seeds take turns among these.
pub const LANGUAGES: [Language; 4] = [Language::Mit25, Language::Mit18, Language::Sfu, Language::Oat];

/// A failure, shrunk.
pub struct Finding {
    pub seed: u64,
    pub build: Build,
    pub failure: Failure,
    /// A name for the file that holds the reproducer.
    pub file_name: String,
    pub reproducer: String,
}

pub fn program_of(seed: u64) -> Program {
    generate(LANGUAGES[seed as usize % LANGUAGES.len()], seed)
}

/// Gives up on the remaining seeds once it has `enough` findings.
pub fn search(compiler: Compiler, seeds: Range<u64>, enough: usize) -> Vec<Finding> {
    let (seeds, findings) = (Mutex::new(seeds), Mutex::new(Vec::new()));
    let next_seed = || seeds.lock().unwrap().next().filter(|_| findings.lock().unwrap().len() < enough);
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, NonZeroUsize::get) {
            scope.spawn(|| {
                let workbench = Workbench::new(compiler);
                while let Some(seed) = next_seed() {
                    let finding = try_seed(seed, &workbench);
                    findings.lock().unwrap().extend(finding);
                }
            });
        }
    });
    findings.into_inner().unwrap()
}

pub fn try_seed(seed: u64, workbench: &Workbench) -> Option<Finding> {
    let program = program_of(seed);
    let case = Case::new(&program).expect("a generated program is fit to test with");
    let builds = Build::all_for(seed / LANGUAGES.len() as u64);
    let (build, failure) = builds.into_iter().find_map(|build| Some((build, case.check(build, workbench).err()?)))?;

    let failure_of = |candidate: &Program| Case::new(candidate)?.check(build, workbench).err();
    let (program, failure) = if failure.kind == Kind::CompilerHang {
        // Each attempt would leave another thread spinning.
        (program, failure)
    } else {
        let smallest = shrink(program, |candidate| failure_of(candidate).is_some_and(|new| new.kind == failure.kind));
        let failure = failure_of(&smallest).unwrap_or(failure);
        (smallest, failure)
    };
    let file_name = format!("seed_{seed}.{}", program.dialect.extension);
    let reproducer = Case::new(&program).expect("shrinking keeps a program fit").as_test();
    Some(Finding { seed, build, failure, file_name, reproducer })
}
