//! A program's text and predicted behaviour, and the comparison with what it really does.

use std::os::unix::process::ExitStatusExt;

use crate::build_and_run::{Build, Run, Workbench};
use crate::evaluate::{Prediction, predict};
use crate::failure::{Failure, Kind};
use crate::print::{self, Listing};
use crate::tree::Program;

const ERROR_MARKER: &str = ": runtime error: ";

pub struct Case<'p> {
    program: &'p Program,
    prediction: Prediction<'p>,
    listing: Listing,
}

impl<'p> Case<'p> {
    /// `None` if the program is unfit to test with.
    pub fn new(program: &'p Program) -> Option<Self> {
        let prediction = predict(program)?;
        let listing = print::list(program, prediction.error.and_then(|error| error.statement));
        Some(Self { program, prediction, listing })
    }

    pub fn check(&self, build: Build, workbench: &Workbench) -> Result<(), Failure> {
        let options = build.options(self.program);
        let run = workbench.build_and_run(&self.listing.text, &options)?;
        self.compare(&run, &options.file_name)
    }

    fn compare(&self, Run { output, status }: &Run, file_name: &str) -> Result<(), Failure> {
        if let Some(signal) = status.signal() {
            return Err(Failure::new(Kind::Signal(signal), status));
        }
        let (stdout, message) = output.split_at(output.find(file_name).unwrap_or(output.len()));
        let error_start = self.prediction.error.map(|_| match self.listing.marked_line {
            Some(line) => format!("{file_name}:{line}:"),
            None => format!("{file_name}:"),
        });
        let is_right_error = match &error_start {
            Some(start) => message.starts_with(start) && message.contains(ERROR_MARKER) && message.lines().count() == 1,
            None => message.is_empty(),
        };
        if !is_right_error {
            let expected = error_start.map_or("no error".into(), |start| format!("an error at {start}"));
            return Err(Failure::new(Kind::WrongError, format!("expected {expected} but got {message:?}")));
        }
        if stdout != self.prediction.stdout {
            return Err(Failure::new(Kind::WrongOutput, first_difference(&self.prediction.stdout, stdout)));
        }
        if status.code() != Some(self.prediction.status.into()) {
            return Err(Failure::new(
                Kind::WrongStatus,
                format!("expected {} but got {status}", self.prediction.status),
            ));
        }
        Ok(())
    }

    /// The program with its expectations in comments, as `elf-tests/programs` holds them. They come last, so that no
    /// line number changes.
    pub fn as_test(&self) -> String {
        let language = self.program.dialect.language;
        let bounds_checks = if self.program.bounds_checks { " --bounds-checks" } else { "" };
        let mut comments = vec![format!("flags: --lang {language}{bounds_checks}")];
        comments.extend(self.prediction.stdout.lines().map(|line| format!("out: {line}")));
        if self.prediction.status != 0 {
            comments.push(format!("status: {}", self.prediction.status));
        }
        comments.iter().fold(self.listing.text.clone() + "\n", |test, text| test + &print::comment(language, text))
    }
}

fn first_difference(expected: &str, actual: &str) -> String {
    let same_lines = expected.split('\n').zip(actual.split('\n')).take_while(|(left, right)| left == right).count();
    let [expected, actual] = [expected, actual].map(|text| text.split('\n').nth(same_lines).unwrap_or_default());
    format!("expected {expected:?} but got {actual:?} on line {} of the output", same_lines + 1)
}
