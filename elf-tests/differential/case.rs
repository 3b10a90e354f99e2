//! A program's text and predicted behaviour, and the comparison with what it really does.

use std::os::unix::process::ExitStatusExt;

use decafc::{Check, Language, Options};

use crate::build_and_run::Run;
use crate::evaluate::{Evaluation, Prediction, Reliance, Ruling, Watch, evaluate};
use crate::failure::{Failure, Kind};
use crate::print;
use crate::tree::{Program, Statement};

const ERROR_MARKER: &str = ": runtime error: ";

pub struct Case<'p> {
    pub program: &'p Program,
    pub prediction: Prediction<'p>,
    reliances: Vec<Reliance<'p>>,
    source: String,
}

/// What one build of a program should do.
struct Expectation<'c> {
    stdout: &'c str,
    status: u8,
    /// If there is a run-time error, the statement that it names, where that is settled.
    error: Option<Option<&'c Statement>>,
    /// The numbers with which its message must begin.
    values: &'c [i64],
}

impl<'p> Case<'p> {
    /// `None` if the program is unfit to test with.
    pub fn new(program: &'p Program) -> Option<Self> {
        let Evaluation { prediction, reliances, .. } = evaluate(program, Watch::FirstReliances);
        Some(Self { program, prediction: prediction?, reliances, source: print::list(program, None).text })
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// A sanitized program stops where it first relies on a ruling that one of its checks is about.
    fn expectation(&self, checks: &[Check]) -> Expectation<'_> {
        let (dialect, Prediction { stdout, status, error }) = (self.program.dialect, &self.prediction);
        let is_stopped = |reliance: &&Reliance| match reliance.ruling {
            Ruling::ZeroedLocal => checks.contains(&Check::Unset),
            Ruling::Wrapping | Ruling::Narrowing if dialect.language != Language::Mit25 => false,
            Ruling::Wrapping | Ruling::Narrowing | Ruling::DivisionOverflow => checks.contains(&Check::Overflow),
            Ruling::ShiftCount => checks.contains(&Check::Shift),
            _ => false,
        };
        match self.reliances.iter().find(is_stopped) {
            Some(stop) => Expectation {
                stdout: &stdout[..stop.printed],
                status: dialect.error_status,
                error: Some(stop.statement),
                values: &[],
            },
            None => Expectation {
                stdout,
                status: *status,
                error: error.as_ref().map(|error| error.statement),
                values: error.as_ref().map_or(&[], |error| &error.values),
            },
        }
    }

    pub fn compare(&self, Run { output, status }: &Run, options: &Options) -> Result<(), Failure> {
        let (expected, file_name) = (self.expectation(&options.sanitize), &options.file_name);
        if let Some(signal) = status.signal() {
            return Err(Failure::new(Kind::Signal(signal), status));
        }
        let (stdout, message) = output.split_at(output.find(file_name).unwrap_or(output.len()));
        let error_start = expected.error.map(|statement| match print::list(self.program, statement).marked_line {
            Some(line) => format!("{file_name}:{line}:"),
            None => format!("{file_name}:"),
        });
        let is_right_error = match &error_start {
            Some(start) => {
                message.starts_with(start) && gives_values(message, expected.values) && message.lines().count() == 1
            }
            None => message.is_empty(),
        };
        if !is_right_error {
            let values = expected.values;
            let expected =
                error_start.map_or("no error".into(), |start| format!("an error at {start} with {values:?}"));
            return Err(Failure::new(Kind::WrongError, format!("expected {expected} but got {message:?}")));
        }
        if stdout != expected.stdout {
            return Err(Failure::new(Kind::WrongOutput, first_difference(expected.stdout, stdout)));
        }
        if status.code() != Some(expected.status.into()) {
            return Err(Failure::new(Kind::WrongStatus, format!("expected {} but got {status}", expected.status)));
        }
        Ok(())
    }

    /// The program with its expectations in comments, as `elf-tests/programs` holds them. They come last, so that no
    /// line number changes.
    pub fn as_test(&self, options: &Options) -> String {
        let (dialect, expected) = (self.program.dialect, self.expectation(&options.sanitize));
        let mut flags = format!("flags: --lang {}", dialect.name);
        flags += if self.program.bounds_checks { " --bounds-checks" } else { "" };
        flags.extend(options.sanitize.iter().map(|check| format!(" --sanitize={check:?}").to_lowercase()));
        flags += if options.sanitize.is_empty() { "" } else { " -w" };
        let output = expected.stdout.lines().map(|line| format!("out: {line}"));
        let status = (expected.status != 0).then(|| format!("status: {}", expected.status));
        let comment = |text| if dialect.has_references { format!("/* {text} */\n") } else { format!("// {text}\n") };
        self.source.clone() + "\n" + &[flags].into_iter().chain(output).chain(status).map(comment).collect::<String>()
    }
}

fn gives_values(message: &str, values: &[i64]) -> bool {
    message.split_once(ERROR_MARKER).is_some_and(|(_, text)| {
        Vec::from_iter(text.split_whitespace().filter_map(|word| word.parse::<i64>().ok())).starts_with(values)
    })
}

fn first_difference(expected: &str, actual: &str) -> String {
    let same_lines = expected.split('\n').zip(actual.split('\n')).take_while(|(left, right)| left == right).count();
    let [expected, actual] = [expected, actual].map(|text| text.split('\n').nth(same_lines).unwrap_or_default());
    format!("expected {expected:?} but got {actual:?} on line {} of the output", same_lines + 1)
}
