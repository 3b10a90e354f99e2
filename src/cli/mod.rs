//! Arguments, files and the exit status: a thin shell over the library.

mod args;
mod files;
mod memory;
mod report;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use decafc::system::{self, FileIdentity};
use decafc::{Compilation, Diagnostics, Error, Output};

use self::args::{Args, CourseTarget, is_standard_stream};

enum Failure {
    Program(Diagnostics),
    /// Bad usage, or a file that cannot be read or written.
    Other(String),
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Other(message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if let Error::Program(diagnostics) = error {
            Self::Program(diagnostics)
        } else {
            Self::Other(error.to_string())
        }
    }
}

pub fn main() -> ExitCode {
    system::prepare_process();
    let args = Args::parse();
    memory::report_exhaustion_as(args.error_format);
    let outcome = match &args.file {
        Some(input) => compile(&args, input),
        None => describe_command(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Program(diagnostics)) => {
            report::diagnostics(&diagnostics, args.error_format);
            ExitCode::from(report::PROGRAM_ERRORS)
        }
        Err(Failure::Other(message)) => {
            report::failure(&message, args.error_format);
            ExitCode::from(report::OTHER_FAILURE)
        }
    }
}

fn compile(args: &Args, input: &Path) -> Result<(), Failure> {
    if args.target == Some(CourseTarget::Assembly) {
        let message = "decafc writes machine code and no assembly: compile with `-g -o prog.o`, and `objdump -dS prog.o` shows it";
        return Err(message.to_owned().into());
    }
    let options = args.options(input);
    let destination = match options.output {
        Output::Check | Output::Syntax => None,
        Output::Object => Some(args.output.clone().unwrap_or_else(|| default_object(input))),
        Output::Executable => args.output.clone(),
        _ => Some(args.output.clone().unwrap_or_else(|| "-".into())),
    };
    if let Some(path) = destination.as_deref().filter(|path| !is_standard_stream(path))
        && FileIdentity::of(path).is_some_and(|output| Some(output) == files::input_identity(input))
    {
        return Err(format!("the output `{}` would overwrite the input", path.display()).into());
    }
    let source = files::read(input)?;
    let Compilation { output, warnings, .. } = if args.timings {
        let (compilation, timings) = decafc::compile_observed(&source, &options)?;
        report::to_stderr(&timings);
        compilation
    } else {
        decafc::compile_with_warnings(&source, &options)?
    };
    warnings.inspect(|warnings| report::diagnostics(warnings, args.error_format));
    match destination {
        Some(path) => Ok(files::write(&path, &output, options.output == Output::Executable)?),
        None if args.run => {
            let error = system::execute(&output, stem(input).as_os_str(), &args.args);
            Err(format!("cannot run the program: {}", files::cause(&error)).into())
        }
        None => Ok(()),
    }
}

fn stem(input: &Path) -> &Path {
    input.file_stem().filter(|_| !is_standard_stream(input)).map_or(Path::new("stdin"), Path::new)
}

fn default_object(input: &Path) -> PathBuf {
    let mut name = stem(input).as_os_str().to_owned();
    name.push(".o");
    name.into()
}

/// Prints the completions or the manual page.
fn describe_command(args: &Args) -> Result<(), Failure> {
    let mut text = Vec::new();
    match args.completions {
        Some(shell) => clap_complete::generate(shell, &mut Args::command(), "decafc", &mut text),
        None => clap_mangen::Man::new(Args::command()).render(&mut text).map_err(|error| error.to_string())?,
    }
    Ok(files::write(Path::new("-"), &text, false)?)
}
