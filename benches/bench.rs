//! What every section shares: the compilers at hand, the working folder, the filters and the count of failures.

use std::cell::Cell;
use std::path::{self, Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use tempfile::TempDir;

use crate::compilers::{Compiler, Product, Sources};
use crate::generate::{Dialect, Recipe};
use crate::measure::{self, Effort, Job, Sample};
use crate::peers::Peer;
use crate::{Arguments, Result};

pub struct Bench {
    decafc: PathBuf,
    /// Each peer that was asked for, and the one of its kind that was found.
    peers: Vec<(String, Option<Peer>)>,
    folder: PathBuf,
    /// Owns `folder`, unless that is to be kept.
    _temporary: Option<TempDir>,
    filters: Vec<String>,
    rounds: Option<u32>,
    attempts: Cell<u32>,
    failures: Cell<u32>,
}

impl Bench {
    pub fn new(arguments: Arguments, filters: Vec<String>) -> Result<Self> {
        let (folder, temporary) = match arguments.keep {
            Some(folder) => (path::absolute(folder)?, None),
            None => TempDir::new().map(|temporary| (temporary.path().to_owned(), Some(temporary)))?,
        };
        let mut peers = Vec::new();
        for kind in arguments.peers {
            let named =
                [("gcc", &arguments.gcc), ("clang", &arguments.clang)].into_iter().find(|&(own, _)| own == kind);
            let peer = match named.and_then(|(_, command)| command.as_deref()) {
                Some(command) => {
                    let peer = Peer::at(&kind, anchored(command)?);
                    Some(peer.ok_or_else(|| format!("cannot run `{}`", command.display()))?)
                }
                None => Peer::newest(&kind),
            };
            peers.push((kind, peer));
        }
        let decafc = anchored(&arguments.decafc)?;
        // A command with many inputs writes its objects to the current folder.
        fs::create_dir_all(&folder)?;
        env::set_current_dir(&folder)?;
        Ok(Self {
            decafc,
            peers,
            folder,
            _temporary: temporary,
            filters,
            rounds: arguments.rounds,
            attempts: Cell::new(0),
            failures: Cell::new(0),
        })
    }

    /// Prints the hardware and the peers, without which the figures mean little.
    pub fn describe_setting(&self) {
        let cpu_info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = cpu_info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        println!("- Processor: {}, {cores} cores", model.map_or("unknown", |(_, name)| name));
        for (kind, peer) in &self.peers {
            println!("- {kind}: {}", peer.as_ref().map_or("not installed, so left out", |peer| &peer.description));
        }
    }

    /// Those of `compilers` that can be used here, in the same order.
    pub fn available(&self, compilers: &[Compiler]) -> Vec<Compiler> {
        compilers.iter().copied().filter(|&compiler| compiler.is_decafc() || self.peer(compiler).is_some()).collect()
    }

    fn peer(&self, compiler: Compiler) -> Option<&Peer> {
        self.peers.iter().find(|(kind, _)| kind == compiler.name)?.1.as_ref()
    }

    /// Takes one named measurement, unless the filters exclude it. A failure is reported and the rest go on.
    pub fn attempt<T>(&self, name: &str, measurement: impl FnOnce() -> Result<T>) -> Option<T> {
        if !self.filters.is_empty() && !self.filters.iter().any(|filter| name.contains(filter)) {
            return None;
        }
        self.attempts.set(self.attempts.get() + 1);
        measurement()
            .inspect_err(|error| {
                eprintln!("error: {name}: {error}");
                self.failures.set(self.failures.get() + 1);
            })
            .ok()
    }

    pub fn has_failures(&self) -> bool {
        self.failures.get() > 0
    }

    pub fn finish(self) -> Result<ExitCode> {
        match (self.attempts.get(), self.failures.get()) {
            (0, _) => Err(format!("no benchmark's name contains {}", self.filters.join(" or ")).into()),
            (_, 0) => Ok(ExitCode::SUCCESS),
            (attempts, failures) => Err(format!("{failures} of {attempts} benchmarks failed").into()),
        }
    }

    /// Saves a program that has no twin.
    pub fn save(&self, name: &str, dialect: Dialect, text: &str) -> Result<Sources> {
        let program = self.folder.join(name).with_extension(dialect.extension());
        fs::write(&program, text)?;
        Ok(Sources { program, language: dialect.name() })
    }

    /// Saves a generated mit25 program and its twin.
    pub fn save_with_twin(&self, recipe: Recipe) -> Result<Sources> {
        self.save_as(recipe.name, recipe)
    }

    pub fn save_as(&self, name: &str, recipe: Recipe) -> Result<Sources> {
        self.save(name, Dialect::C, &recipe.write(Dialect::C))?;
        self.save(name, Dialect::Mit25, &recipe.write(Dialect::Mit25))
    }

    /// The start of a command line for `compiler`, which must be available.
    pub fn command(&self, compiler: Compiler) -> Job {
        let job = self.peer(compiler).map_or(Job::new(&self.decafc), |peer| Job::new(&peer.command).arg("-fwrapv"));
        compiler.flags.iter().fold(job, Job::arg)
    }

    /// The command with which `compiler` makes `product` in the working folder.
    pub fn compile_job(&self, compiler: Compiler, sources: &Sources, product: Product) -> Job {
        let job = self.command(compiler).arg(sources.file_for(compiler));
        let job = if compiler.is_decafc() { job.arg("--lang").arg(sources.language) } else { job };
        let job = if product == Product::Object { job.arg("-c") } else { job };
        job.arg("-o").arg(self.output(compiler, sources, product))
    }

    pub fn output(&self, compiler: Compiler, sources: &Sources, product: Product) -> PathBuf {
        self.folder.join(compiler.output_name(sources, product))
    }

    /// Builds an executable with each compiler and races them. All must print what the first one does.
    pub fn race_executables(&self, compilers: &[Compiler], sources: &Sources, effort: Effort) -> Result<Vec<Sample>> {
        let mut executables = Vec::new();
        for &compiler in compilers {
            self.compile_job(compiler, sources, Product::Executable).run()?;
            executables.push(Job::new(self.output(compiler, sources, Product::Executable)));
        }
        let samples = self.race(&executables, effort)?;
        match samples.iter().position(|sample| sample.stdout != samples[0].stdout) {
            Some(odd) => {
                Err(format!("the code from {} and {} prints different output", compilers[odd], compilers[0]).into())
            }
            None => Ok(samples),
        }
    }

    /// The best run of each job, with the effort that `--rounds` asks for if it was given.
    pub fn race(&self, jobs: &[Job], effort: Effort) -> Result<Vec<Sample>> {
        measure::race(jobs, self.rounds.map_or(effort, Effort::exactly))
    }
}

/// A command that means the same in any folder. A bare name is left to the `PATH`.
fn anchored(command: &Path) -> Result<PathBuf> {
    Ok(if command.components().count() > 1 { path::absolute(command)? } else { command.to_owned() })
}
