//! The command line, and what it asks of the library.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{ColorChoice, Parser, ValueHint};
use decafc::{Level, Options, Output, Warnings};

use super::manual::APPENDIX;
use super::values::{self, Arch, CourseTarget, ErrorFormat, GccFlag, Lang, Sanitizer, Stage, WarningFlag};

const WHAT: &str = "What to produce";
const CODE: &str = "How to compile";
const MESSAGES: &str = "Messages";
const COMMAND: &str = "The command itself";

/// Compiles MIT Decaf, SFU Decaf and Oat straight to x86-64 ELF
#[derive(Parser)]
#[command(name = "decafc", version, after_help = APPENDIX, args_override_self = true, max_term_width = 80)]
pub struct Args {
    /// The source files; - is stdin, which is also read if there are none
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// The program's arguments, with --run
    #[arg(last = true, requires = "run")]
    pub args: Vec<OsString>,

    /// Where to write: an object if PATH ends in .o, else an executable; - is stdout [default: <stem>.o]
    #[arg(short, long, help_heading = WHAT, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,

    /// Write an object, whatever its name
    #[arg(short = 'c', help_heading = WHAT)]
    object: bool,

    /// Compile and run, leaving no file; the exit status is the program's
    #[arg(long, help_heading = WHAT, group = "mode", conflicts_with_all = ["output", "object"])]
    pub run: bool,

    /// Report errors and write nothing
    #[arg(long, help_heading = WHAT, group = "mode")]
    check: bool,

    /// Stop at a stage and print it, to stdout unless -o is given
    #[arg(long, help_heading = WHAT, group = "mode", value_name = "STAGE")]
    emit: Option<Stage>,

    /// With -O2 and --emit ir or cfg, the pass to stop after
    #[arg(long, help_heading = WHAT, value_name = "PASS", requires = "emit")]
    after: Option<String>,

    /// The MIT course's names for --emit tokens, a silent syntax check, and --check
    #[arg(short, long, help_heading = WHAT, group = "mode")]
    pub target: Option<CourseTarget>,

    /// The language [default: oat for .oat, sfu if the first token is extern or package, else mit25]
    #[arg(long, help_heading = CODE)]
    lang: Option<Lang>,

    /// 0 keeps variables in the frame for a debugger, 1 is the single pass, 2 (or all, or any list of names) adds the
    /// optimiser
    #[arg(short = 'O', long = "opt", help_heading = CODE, value_name = "LEVEL", default_value = "1")]
    #[arg(value_parser = values::level, allow_hyphen_values = true)]
    level: Level,

    /// -march=x86-64 runs anywhere and uses AVX2 if it finds it; x86-64-v3 or native may rely on it
    #[arg(short = 'm', help_heading = CODE, value_name = "arch=CPU", hide_possible_values = true)]
    architecture: Option<Arch>,

    /// Write DWARF debugging information
    #[arg(short = 'g', help_heading = CODE)]
    debug_info: bool,

    /// Check array indices in mit25 too
    #[arg(long, help_heading = CODE)]
    bounds_checks: bool,

    /// Stop with a run-time error where the program relies on what its language leaves undefined; implies -Wall
    #[arg(long, help_heading = CODE, value_name = "CHECK", num_args = 0..=1, require_equals = true)]
    #[arg(value_delimiter = ',', default_missing_value = "all")]
    sanitize: Vec<Sanitizer>,

    /// Give a function a global symbol that C can call; an entry point is then optional
    #[arg(long, help_heading = CODE, value_name = "NAME")]
    pub export: Vec<String>,

    /// Take one of gcc's flags, such as -fPIC
    #[arg(short = 'f', help_heading = CODE, value_name = "FLAG", value_parser = values::gcc_flag)]
    gcc_flags: Vec<GccFlag>,

    /// The most threads to use [default: one a core, for large or many files]
    #[arg(short, long, help_heading = CODE, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// -Wall shows warnings, and -Werror makes them errors
    #[arg(short = 'W', help_heading = MESSAGES, value_name = "all|error", hide_possible_values = true)]
    warning_flags: Vec<WarningFlag>,

    /// Hide all warnings
    #[arg(short = 'w', help_heading = MESSAGES)]
    pub hides_warnings: bool,

    /// How to print errors
    #[arg(long, help_heading = MESSAGES, value_name = "FORMAT", default_value = "human")]
    pub error_format: ErrorFormat,

    /// When to colour errors
    #[arg(long, help_heading = MESSAGES, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,

    /// Print the time of each stage to stderr
    #[arg(long, help_heading = MESSAGES)]
    pub timings: bool,

    /// Print the language and the time of each stage to stderr
    #[arg(short, long, help_heading = MESSAGES)]
    pub debug: bool,

    /// Print a completion script for a shell
    #[arg(long, help_heading = COMMAND, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,

    /// Print the manual page, in roff
    #[arg(long, help_heading = COMMAND, exclusive = true)]
    pub man: bool,

    /// Allocate only four registers, to test spilling
    #[arg(long, hide = true)]
    few_registers: bool,

    /// Have the output's test for AVX2 fail, to test the code for older processors
    #[arg(long, hide = true)]
    pretend_no_avx2: bool,
}

/// Whether `path` stands for stdin or stdout.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Args {
    pub fn output_kind(&self) -> Output {
        let names_executable =
            self.output.as_ref().is_some_and(|path| !path.as_os_str().as_encoded_bytes().ends_with(b".o"));
        match (self.emit, self.target) {
            (Some(stage), _) => stage.into(),
            (_, Some(CourseTarget::Scan)) => Output::Tokens,
            (_, Some(CourseTarget::Parse)) => Output::Syntax,
            _ if self.check || self.target.is_some() || self.gcc_flags.contains(&GccFlag::SyntaxOnly) => Output::Check,
            _ if self.run || (names_executable && !self.object) => Output::Executable,
            _ => Output::Object,
        }
    }

    pub fn names_language(&self) -> bool {
        self.lang.is_some()
    }

    pub fn color(&self) -> ColorChoice {
        let choice = |flag: &GccFlag| if let GccFlag::Color(when) = flag { Some(*when) } else { None };
        self.gcc_flags.iter().filter_map(choice).next_back().unwrap_or(self.color)
    }

    fn sanitizers(&self) -> impl Iterator<Item = &Sanitizer> {
        let from_gcc =
            self.gcc_flags.iter().flat_map(|flag| if let GccFlag::Sanitize(list) = flag { &list[..] } else { &[] });
        self.sanitize.iter().chain(from_gcc)
    }

    fn warnings(&self) -> Warnings {
        let is_shown = self.warning_flags.contains(&WarningFlag::All) || self.sanitizers().next().is_some();
        match self.warning_flags.iter().rfind(|&&flag| flag != WarningFlag::All) {
            _ if self.hides_warnings => Warnings::Off,
            Some(WarningFlag::Error) => Warnings::Deny,
            _ if is_shown => Warnings::Show,
            _ => Warnings::Off,
        }
    }

    /// The options of every file, but for its name.
    pub fn options(&self) -> Result<Options, String> {
        let mut options = Options::default();
        options.output = self.output_kind();
        match self.lang {
            Some(lang) => options.language = Some(lang.into()),
            None => options.dialects = values::dialects_from_environment()?,
        }
        options.level = self.level;
        options.architecture = self.architecture.map(Into::into).unwrap_or_default();
        options.debug_info = self.debug_info;
        if self.debug_info {
            options.source_directory = std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned();
        }
        options.bounds_checks = self.bounds_checks;
        options.sanitize = self.sanitizers().flat_map(Sanitizer::checks).copied().collect();
        options.warnings = self.warnings();
        options.exports.clone_from(&self.export);
        options.threads = self.jobs;
        options.last_pass.clone_from(&self.after);
        options.few_registers = self.few_registers;
        options.pretend_no_avx2 = self.pretend_no_avx2;
        Ok(options)
    }
}
