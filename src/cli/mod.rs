//! Arguments, files and the exit status: a thin shell over the library.

mod advice;
mod args;
mod batch;
mod files;
mod job;
mod manual;
mod memory;
mod plan;
mod report;
mod script;
mod usage;
mod values;

use clap::CommandFactory;
use clap::error::ErrorKind;
use decafc::system;

use self::args::Args;
use self::job::{Outcome, Runner};
use self::report::{Notice, Style};
use self::usage::CommandLine;

/// Gives the exit status.
pub fn main() -> u8 {
    system::prepare_process();
    let mut words = std::env::args_os();
    let (name, words) = (words.next().unwrap_or_default(), script::separate(words.collect()));
    let mut line = usage::read(name, words).unwrap_or_else(|error| error.exit());
    let style = Style { format: line.args.error_format, color: line.args.color() };
    memory::report_exhaustion_as(style.format);

    if let Some(text) = line.args.completions.map(manual::completions).or_else(|| line.args.man.then(manual::page)) {
        return Outcome::of_text(text).deliver(style);
    }
    if line.args.files.is_empty() {
        if system::is_stdin_a_device() {
            let message = "there is nothing to compile: name a <FILE>, or pipe a program in";
            Args::command().error(ErrorKind::MissingRequiredArgument, message).exit();
        }
        line.args.files.push("-".into());
    }
    compile(&line, style).unwrap_or_else(|refusal| Outcome::of_failure(&refusal, style).deliver(style))
}

fn compile(line: &CommandLine, style: Style) -> Result<u8, Notice> {
    if let Some(refusal) = advice::refusal(line) {
        return Err(refusal);
    }
    let runner = Runner { args: &line.args, options: line.args.options()?, style };
    Ok(batch::run(&plan::jobs(&line.args)?, runner))
}
