//! The command: its arguments, the processes that it starts, and what it prints and saves.

mod args;
mod cases;
mod process;
mod reduction;
mod report;
mod search;
mod subject;
mod suite;

use std::io::{self, ErrorKind, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use args::Args;
use cases::{Cases, Files, Generated, Planted};
use clap::Parser;
use report::{Console, counted};
use search::{Search, Tally};
use subject::{Failure, Mode, Subject};

use crate::parallel;

const SOME_FAILURE: u8 = 1;
const BAD_USAGE: u8 = 2;
/// What a shell gives for Ctrl-C.
const INTERRUPTED: u8 = 130;

pub fn main() -> ExitCode {
    match execute(&Args::parse()) {
        Ok(status) => status,
        Err(error) if error.kind() == ErrorKind::Interrupted => INTERRUPTED.into(),
        Err(error) => {
            _ = writeln!(io::stderr(), "error: {error}");
            BAD_USAGE.into()
        }
    }
}

fn execute(args: &Args) -> io::Result<ExitCode> {
    let folder = args.out.as_deref().unwrap_or(Path::new("stress-failures"));
    if folder.exists() && !folder.is_dir() {
        return Err(io::Error::other(format!("{} is not a folder: name another with --out", folder.display())));
    }
    let mode = if args.check.is_some() { Mode::Check } else { Mode::Run };
    let (cases, heading) = choose_cases(args, mode)?;
    let _supervisor = process::Supervisor::start()?;
    let console = Console::new(cases.count());
    console.say(&heading);
    let Some(command) = args.run.clone().or(args.check.clone()) else {
        return write_suite(args, &*cases, folder, &console).map(|()| ExitCode::SUCCESS);
    };
    let subject = Subject { mode, command, time_limit: args.timeout };
    let search = Search {
        overhead: try_trivial_program(args, &subject)?,
        subject: &subject,
        cases: &*cases,
        console: &console,
        folder,
        extension: args.dialect.extension,
        jobs: args.jobs(),
        most_shrunk: args.max_failures.get(),
    };
    let mut tally = Tally::default();
    let result = search.run(&mut tally);
    console.say(&summary(&tally, cases.count()));
    result.map(|()| if tally.failed == 0 { ExitCode::SUCCESS } else { SOME_FAILURE.into() })
}

/// Also gives a line that says what they are.
fn choose_cases(args: &Args, mode: Mode) -> io::Result<(Box<dyn Cases>, String)> {
    let Args { dialect, count, .. } = *args;
    if !args.files.is_empty() {
        let files = Files::read(&args.files, dialect, mode, args.timeout)?;
        let heading = format!("{} in {}.", counted(files.count(), "file"), dialect.name);
        return Ok((Box::new(files), heading));
    }
    let seed = args.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
    let mut heading = format!("{} in {}, with --seed {seed}.", counted(count, "program"), dialect.name);
    let generated = Generated { dialect, seed, count };
    if mode == Mode::Run {
        return Ok((Box::new(generated), heading));
    }
    let planted = Planted::new(generated);
    if count < planted.round() {
        heading += &format!(" It takes --count {} to try all sides of every rule.", planted.round());
    }
    Ok((Box::new(planted), heading))
}

/// Returns how long it took.
fn try_trivial_program(args: &Args, subject: &Subject) -> io::Result<Duration> {
    let case = Generated::trivial_case(args.dialect);
    let outcome = subject.run(&case, subject.time_limit)?;
    let Some(kind) = subject.judge(&case, &outcome) else { return Ok(outcome.duration) };
    let advice = match (kind, subject.mode) {
        (subject::Kind::TimedOut, _) => "If it is only slow, raise --timeout.",
        (_, Mode::Run) => "It must compile {} and run the result, print only what that prints, and exit as that does.",
        (_, Mode::Check) => "It must exit with 0 if {} is a legal program.",
    };
    let details = report::details(&Failure { kind, case, outcome }, subject.mode);
    let problem = kind.description();
    Err(io::Error::other(format!(
        "the command is broken: it fails on a trivial program ({problem})\n{details}{advice}"
    )))
}

fn write_suite(args: &Args, cases: &dyn Cases, folder: &Path, console: &Console) -> io::Result<()> {
    let (jobs, mut written) = (args.jobs(), 0);
    let mut write = |number: u64, prepared: io::Result<cases::Prepared>| {
        console.advance();
        match prepared? {
            _ if process::is_interrupted() => return Err(ErrorKind::Interrupted.into()),
            Err(reason) => console.say(&format!("Skipped {}, which {reason}", cases.title(number))),
            Ok(case) => {
                let own_stem = Path::new(&case.file_name).file_stem().filter(|_| case.topic.is_some());
                let stem = own_stem.map_or(format!("test-{:04}", number + 1), |stem| stem.display().to_string());
                suite::save(folder, &stem, args.dialect.extension, &case)?;
                written += 1;
            }
        }
        Ok(())
    };
    let flow = parallel::in_order(
        0..cases.count(),
        jobs,
        |number| cases.prepare(number),
        |number, prepared| write(number, prepared).map_or_else(ControlFlow::Break, ControlFlow::Continue),
    );
    console.say(&format!("Wrote {} to {}.", counted(written, "test"), folder.display()));
    flow.break_value().map_or(Ok(()), Err)
}

fn summary(tally: &Tally, count: u64) -> String {
    let tested = counted(tally.tested, "program");
    let mut text = match tally.failed {
        0 => format!("No failure in {tested}."),
        failed => format!("{failed} of {tested} failed, in {}.", counted(tally.reported, "way")),
    };
    if tally.skipped > 0 {
        text += &format!(" Skipped {}.", counted(tally.skipped, "file"));
    }
    if tally.tested + tally.skipped < count {
        text += if process::is_interrupted() { " Interrupted." } else { " Stopped early." };
    }
    text
}

/// Adds to an error what was being done, and to which file.
fn about(action: &str, path: &Path) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{action} {}: {error}", path.display()))
}
