//! Takes one input to its destination, and gathers what there is to say about it.

use std::path::Path;

use decafc::{Compilation, Diagnostics, Error, Options, Output, Severity, system};

use super::args::{Args, is_standard_stream};
use super::plan::{self, Destination, Job};
use super::report::{self, Notice, OTHER_FAILURE, PROGRAM_ERRORS, Style};
use super::{advice, files};

/// What is left to print when a job is done.
#[derive(Default)]
pub struct Outcome {
    stdout: Vec<u8>,
    stderr: String,
    status: u8,
}

impl Outcome {
    pub fn of_text(stdout: Vec<u8>) -> Self {
        Self { stdout, ..Self::default() }
    }

    pub fn of_failure(notice: &Notice, style: Style) -> Self {
        Self { stderr: style.notice(Severity::Error, notice), status: OTHER_FAILURE, ..Self::default() }
    }

    /// Prints it, and gives the exit status.
    pub fn deliver(self, style: Style) -> u8 {
        report::to_stderr(&self.stderr);
        match files::print(&self.stdout) {
            Ok(()) => self.status,
            Err(message) => Self::of_failure(&message.into(), style).deliver(style),
        }
    }
}

enum Failure {
    Program(Diagnostics),
    Other(String),
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Other(message)
    }
}

/// What all jobs of a command share.
pub struct Runner<'a> {
    pub args: &'a Args,
    pub options: Options,
    pub style: Style,
}

impl Runner<'_> {
    pub fn run(&self, job: &Job) -> Outcome {
        let mut outcome = Outcome::default();
        let (complaint, status) = match self.produce(job, &mut outcome) {
            Ok(()) => return outcome,
            Err(Failure::Program(errors)) => (self.style.diagnostics(&errors), PROGRAM_ERRORS),
            Err(Failure::Other(message)) => (self.style.notice(Severity::Error, &message.into()), OTHER_FAILURE),
        };
        Outcome { stderr: outcome.stderr + &complaint, status, ..outcome }
    }

    fn produce(&self, job: &Job, outcome: &mut Outcome) -> Result<(), Failure> {
        let Compilation { output, warnings, .. } = self.compile(job.input, &mut outcome.stderr)?;
        outcome.stderr.extend(warnings.map(|warnings| self.style.diagnostics(&warnings)));
        match &job.destination {
            Destination::Nowhere => {}
            Destination::Stdout => outcome.stdout = output,
            Destination::File(path) => {
                let is_executable = self.options.output == Output::Executable;
                files::write(path, &output, is_executable)?;
                let warning = advice::about_executable(path).filter(|_| is_executable && !self.args.hides_warnings);
                outcome.stderr.extend(warning.map(|warning| self.style.notice(Severity::Warning, &warning)));
            }
            Destination::Run => {
                report::to_stderr(&std::mem::take(&mut outcome.stderr));
                let error = system::execute(&output, plan::stem(job.input).as_os_str(), &self.args.args);
                return Err(format!("cannot run the program: {}", files::cause(&error)).into());
            }
        }
        Ok(())
    }

    fn compile(&self, input: &Path, log: &mut String) -> Result<Compilation, Failure> {
        let (source, mut options) = (files::read(input, self.options.threads)?, self.options.clone());
        options.file_name = if is_standard_stream(input) { "<stdin>".into() } else { input.to_string_lossy().into() };
        let (name, is_one_of_many) = (report::printable(&options.file_name), self.args.files.len() > 1);
        if self.args.debug {
            log.extend(decafc::language_of(&source, &options).map(|language| format!("{name}: language {language}\n")));
        } else if self.args.timings && is_one_of_many {
            *log += &format!("{name}:\n");
        }
        let compiled = if self.args.debug || self.args.timings {
            let (compiled, timings) = decafc::compile_observed(&source, &options);
            *log += &timings;
            compiled
        } else {
            decafc::compile_with_warnings(&source, &options)
        };
        compiled.map_err(|error| match error {
            Error::Program(errors) => Failure::Program(errors),
            _ if is_one_of_many => format!("{name}: {error}").into(),
            _ => error.to_string().into(),
        })
    }
}
