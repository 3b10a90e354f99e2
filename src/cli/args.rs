//! The command line, and what it asks of the library.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum, ValueHint};
use decafc::{Architecture, Check, Language, Level, Options, Output};

const EXAMPLES: &str = "\
Examples:
  decafc prog.dcf --run                     Compile and run, leaving no file
  decafc prog.dcf -o prog                   Write an executable, with no linker
  decafc prog.dcf -o prog.o && cc prog.o    Write an object, and link it
  decafc -O2 --lang mit18 prog.dcf -o prog  Optimise a program in the Decaf of 2018
  decafc -O0 -g prog.oat -o prog            Build for gdb
  decafc lib.dcf --export gcd               Write lib.o, whose gcd C can call

Exit status: 0 if all went well, 1 if the program has errors, 2 for bad usage or a file that cannot be read or written.";

/// Compiles MIT Decaf, SFU Decaf and Oat straight to x86-64 ELF
#[derive(Parser)]
#[command(name = "decafc", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Args {
    /// The source file, or - for stdin
    #[arg(value_hint = ValueHint::FilePath, required_unless_present_any = ["completions", "man"])]
    pub file: Option<PathBuf>,

    /// The program's arguments, with --run
    #[arg(last = true, requires = "run")]
    pub args: Vec<OsString>,

    /// Where to write: an object if PATH ends in .o, else an executable; - is stdout [default: <stem>.o]
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,

    /// Write an object, whatever its name
    #[arg(short = 'c')]
    object: bool,

    /// Compile and run, leaving no file; the exit status is the program's
    #[arg(long, group = "mode", conflicts_with_all = ["output", "object"])]
    pub run: bool,

    /// Report errors and write nothing
    #[arg(long, group = "mode")]
    check: bool,

    /// Stop at a stage and print it, to stdout unless -o is given
    #[arg(long, group = "mode", value_name = "STAGE")]
    emit: Option<Stage>,

    /// The MIT course's names for --emit tokens, a silent syntax check, and --check
    #[arg(short, long, group = "mode")]
    pub target: Option<CourseTarget>,

    /// The language [default: oat for .oat, sfu if the first token is extern or package, else mit25]
    #[arg(long)]
    lang: Option<Lang>,

    /// 0 keeps variables in the frame for a debugger, 1 is the single pass, 2 (or all) adds the optimiser
    #[arg(short = 'O', long = "opt", value_name = "LEVEL", default_value = "1", hide_possible_values = true)]
    level: OptLevel,

    /// -march=x86-64 runs anywhere and uses AVX2 if it finds it; x86-64-v3 or native may rely on it
    #[arg(short = 'm', value_name = "arch=CPU", hide_possible_values = true)]
    architecture: Option<Arch>,

    /// Write DWARF debugging information
    #[arg(short = 'g')]
    debug_info: bool,

    /// Check array indices in mit25 too
    #[arg(long)]
    bounds_checks: bool,

    /// Stop with a run-time error where the program relies on what its language leaves undefined
    #[arg(long, value_name = "CHECK", num_args = 0..=1, require_equals = true, value_delimiter = ',')]
    #[arg(default_missing_value = "all")]
    sanitize: Vec<Sanitizer>,

    /// Give a function a global symbol that C can call; an entry point is then optional
    #[arg(long, value_name = "NAME")]
    export: Vec<String>,

    /// How to print errors
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub error_format: ErrorFormat,

    /// The most threads to use [default: one a core, for large files]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// With -O2 --emit ir, the pass to stop after
    #[arg(long, value_name = "PASS", requires = "emit")]
    after: Option<String>,

    /// Print the time of each stage to stderr
    #[arg(long)]
    pub timings: bool,

    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,

    /// Print the manual page, in roff
    #[arg(long, exclusive = true)]
    pub man: bool,

    /// Allocate only four registers, to test spilling
    #[arg(long, hide = true)]
    few_registers: bool,

    /// Have the output's test for AVX2 fail, to test the code for older processors
    #[arg(long, hide = true)]
    pretend_no_avx2: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stage {
    Tokens,
    Ast,
    Ir,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CourseTarget {
    Scan,
    Parse,
    Inter,
    Assembly,
}

#[derive(Clone, Copy, ValueEnum)]
enum Lang {
    Mit25,
    Mit18,
    Sfu,
    Sfu21,
    Oat,
    Oat1,
}

#[derive(Clone, Copy, ValueEnum)]
enum OptLevel {
    #[value(name = "0")]
    Debug,
    #[value(name = "1")]
    SinglePass,
    #[value(name = "2", alias = "all")]
    Optimized,
}

/// The option is spelt as in gcc, where all that follows `-m` is its value.
#[derive(Clone, Copy, ValueEnum)]
enum Arch {
    #[value(name = "arch=x86-64")]
    Baseline,
    #[value(name = "arch=x86-64-v3")]
    V3,
    #[value(name = "arch=native")]
    Native,
}

#[derive(Clone, Copy, ValueEnum)]
enum Sanitizer {
    #[value(alias = "undefined")]
    All,
    Unset,
    Index,
    Overflow,
    Shift,
    Format,
}

impl Sanitizer {
    fn checks(&self) -> &'static [Check] {
        match self {
            Self::All => Check::ALL,
            Self::Unset => &[Check::Unset],
            Self::Index => &[Check::Index],
            Self::Overflow => &[Check::Overflow],
            Self::Shift => &[Check::Shift],
            Self::Format => &[Check::Format],
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ErrorFormat {
    Human,
    Short,
    Json,
}

/// Whether `path` stands for stdin or stdout.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Args {
    fn output_kind(&self) -> Output {
        let names_executable =
            self.output.as_ref().is_some_and(|path| !path.as_os_str().as_encoded_bytes().ends_with(b".o"));
        match (self.emit, self.target) {
            (Some(Stage::Tokens), _) | (_, Some(CourseTarget::Scan)) => Output::Tokens,
            (Some(Stage::Ast), _) => Output::Ast,
            (Some(Stage::Ir), _) => Output::Ir,
            (_, Some(CourseTarget::Parse)) => Output::Syntax,
            _ if self.check || self.target.is_some() => Output::Check,
            _ if self.run || (names_executable && !self.object) => Output::Executable,
            _ => Output::Object,
        }
    }

    pub fn options(&self, input: &Path) -> Options {
        let mut options =
            Options::new(if is_standard_stream(input) { "<stdin>".into() } else { input.to_string_lossy() });
        options.output = self.output_kind();
        options.language = self.lang.map(|lang| match lang {
            Lang::Mit25 => Language::Mit25,
            Lang::Mit18 => Language::Mit18,
            Lang::Sfu => Language::Sfu,
            Lang::Sfu21 => Language::Sfu21,
            Lang::Oat => Language::Oat,
            Lang::Oat1 => Language::Oat1,
        });
        options.level = match self.level {
            OptLevel::Debug => Level::O0,
            OptLevel::SinglePass => Level::O1,
            OptLevel::Optimized => Level::O2,
        };
        options.architecture = match self.architecture {
            None | Some(Arch::Baseline) => Architecture::X86_64,
            Some(Arch::V3) => Architecture::X86_64V3,
            Some(Arch::Native) => Architecture::Native,
        };
        options.debug_info = self.debug_info;
        if self.debug_info {
            options.source_directory = std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned();
        }
        options.bounds_checks = self.bounds_checks;
        options.sanitize = self.sanitize.iter().flat_map(Sanitizer::checks).copied().collect();
        options.exports.clone_from(&self.export);
        options.threads = self.jobs;
        options.last_pass.clone_from(&self.after);
        options.few_registers = self.few_registers;
        options.pretend_no_avx2 = self.pretend_no_avx2;
        options
    }
}
