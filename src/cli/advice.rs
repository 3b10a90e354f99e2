//! Refuses what other compilers do and decafc does not, and prints the commands to use instead.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use decafc::{Output, system};

use super::args::is_standard_stream;
use super::plan;
use super::report::Notice;
use super::usage::CommandLine;
use super::values::CourseTarget;

/// The extensions of the inputs that `cc` takes.
const FOR_CC: [&str; 6] = ["c", "o", "a", "so", "s", "S"];
/// The subcommands of other tools, and the flag that does the same.
const VERBS: [(&str, &str); 4] = [("run", "--run"), ("check", "--check"), ("build", ""), ("compile", "")];

pub fn refusal(line: &CommandLine) -> Option<Notice> {
    let advisor = Advisor::new(line);
    let kinds = [
        Advisor::verb,
        Advisor::assembly,
        Advisor::oat_runtime,
        Advisor::linking,
        Advisor::running,
        Advisor::one_output,
    ];
    kinds.into_iter().find_map(|refusal| refusal(&advisor))
}

/// A warning, if the name of an executable promises something else.
pub fn about_executable(path: &Path) -> Option<Notice> {
    let (promise, help) = match path.extension()?.to_str()? {
        "s" | "S" | "asm" => ("assembly", "decafc writes only machine code, which `objdump -d` shows"),
        "ll" | "bc" => ("LLVM's IR", "`--emit ir` prints decafc's own"),
        "so" => ("a shared library", "write an object with `-c --export NAME`, and link it with `cc -shared`"),
        _ => return None,
    };
    Some(Notice::new(format!("`{}` is an executable, not {promise}", path.display())).help(help, []))
}

struct Advisor<'a> {
    line: &'a CommandLine,
    sources: Vec<&'a Path>,
    /// The inputs that are meant for `cc`.
    foreign: Vec<&'a Path>,
}

impl<'a> Advisor<'a> {
    fn new(line: &'a CommandLine) -> Self {
        // A lone file whose language is named may be called anything.
        let is_trusted = line.args.names_language() && line.args.files.len() == 1;
        let is_foreign = |path: &&Path| !is_trusted && FOR_CC.iter().any(|&known| has_extension(path, known));
        let (foreign, sources) = line.args.files.iter().map(PathBuf::as_path).partition(is_foreign);
        Self { line, sources, foreign }
    }

    fn verb(&self) -> Option<Notice> {
        let (first, rest) = self.line.args.files.split_first()?;
        let &(verb, flag) = VERBS.iter().find(|(verb, _)| first.as_os_str() == *verb && !first.is_file())?;
        let (source, others) = rest.split_first()?;
        let command = match verb {
            "run" => self.run_command(source, others),
            _ => self.decafc(rest, &[flag.to_owned(), self.line.args.output.as_ref().map(to).unwrap_or_default()]),
        };
        Some(Notice::new(format!("decafc has no `{verb}` subcommand")).help("write this instead:", [command]))
    }

    fn assembly(&self) -> Option<Notice> {
        if !self.line.wants_assembly && self.line.args.target != Some(CourseTarget::Assembly) {
            return None;
        }
        let commands = [self.decafc(&self.sources, &["-g -c".into()]), format!("objdump -dS {}", self.objects())];
        let refusal = Notice::new("decafc writes machine code and no assembly");
        Some(refusal.help("to read the code beside its source:", commands))
    }

    fn oat_runtime(&self) -> Option<Notice> {
        let is_oat = self.sources.iter().any(|source| has_extension(source, "oat"));
        let [runtime] = self.foreign[..] else { return None };
        (is_oat && runtime.file_stem()? == "runtime" && self.line.linker_flags.is_empty()).then(|| {
            let ending = if self.line.args.run { "--run".to_owned() } else { to(self.executable()) };
            let refusal = Notice::new(format!("Oat's runtime is built in, so `{}` is not needed", runtime.display()));
            refusal.help("leave it out:", [self.decafc(&self.sources, &[ending])])
        })
    }

    fn linking(&self) -> Option<Notice> {
        let CommandLine { args, linker_flags, .. } = self.line;
        let is_executable = args.output_kind() == Output::Executable && !args.run;
        let message = match (self.foreign.first(), linker_flags.first()) {
            (Some(file), _) if file.file_name() == Some("runtime.c".as_ref()) && self.sources.is_empty() => {
                return Some(
                    Notice::new("decafc does not compile C, and Oat's runtime is built in")
                        .help("give it only the program:", ["decafc prog.oat -o prog".to_owned()]),
                );
            }
            (Some(file), _) => format!("`{}` is for `cc`: decafc reads only Decaf and Oat", file.display()),
            (_, Some(flag)) => format!("`{flag}` is for `cc`: decafc links a program only to the shared C library"),
            _ if is_executable && self.sources.len() > 1 => "decafc makes an executable of only one file".to_owned(),
            _ => return None,
        };
        let is_library = linker_flags.iter().any(|flag| flag == "-shared");
        let export = if is_library && args.export.is_empty() { "--export NAME" } else { "" };
        let compile = (!self.sources.is_empty()).then(|| self.decafc(&self.sources, &["-c".into(), export.into()]));
        let others = self.foreign.iter().map(quoted).chain(linker_flags.iter().map(quoted));
        let link = ["cc".to_owned(), self.objects()].into_iter().chain(others).chain([to(self.executable())]);
        let run = args.run.then(|| sentence(["./a.out".to_owned()].into_iter().chain(args.args.iter().map(quoted))));
        Some(
            Notice::new(message)
                .help("let `cc` do the linking:", compile.into_iter().chain([sentence(link)]).chain(run)),
        )
    }

    fn running(&self) -> Option<Notice> {
        let (source, others) = self.line.args.files.split_first().filter(|_| self.line.args.run)?;
        if !system::RUNS_OUTPUT {
            let machine = format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH);
            let refusal = Notice::new(format!("cannot run the program: it is for x86-64 Linux, and this is {machine}"));
            let help = "`--check`, `--emit` and `-c` work here; to run it, use decafc in an x86-64 container or \
                virtual machine";
            return Some(refusal.help(help, []));
        }
        let refusal = (!others.is_empty()).then(|| Notice::new("`--run` takes one file"))?;
        Some(refusal.help("the program's arguments go after `--`:", [self.run_command(source, others)]))
    }

    fn one_output(&self) -> Option<Notice> {
        let args = &self.line.args;
        let is_written = !matches!(args.output_kind(), Output::Check | Output::Syntax);
        let path = args.output.as_ref().filter(|_| is_written && args.files.len() > 1)?;
        let refusal =
            Notice::new(format!("`-o {}` names one output, and there are {} inputs", path.display(), args.files.len()));
        let ending = if args.output_kind() == Output::Object { "-c".to_owned() } else { format!("> {}", quoted(path)) };
        Some(refusal.help("leave it out:", [self.decafc(&args.files, &[ending])]))
    }

    fn run_command(&self, source: &Path, others: &[PathBuf]) -> String {
        let arguments = sentence(others.iter().map(quoted).chain(self.line.args.args.iter().map(quoted)));
        let separator = if arguments.is_empty() { "" } else { "--" };
        self.decafc(&[source], &["--run".into(), separator.into(), arguments])
    }

    /// A command with the user's own settings, these inputs, and an ending that says what to produce.
    fn decafc(&self, inputs: &[impl AsRef<OsStr>], ending: &[String]) -> String {
        let mut command = vec!["decafc".to_owned()];
        let mut words = self.line.words.iter().take_while(|word| *word != "--");
        let is_assembly = self.line.args.target == Some(CourseTarget::Assembly);
        while let Some(word) = words.next() {
            match &*word.to_string_lossy() {
                "-o" | "--output" => _ = words.next(),
                "-t" | "--target" if is_assembly => _ = words.next(),
                "-c" | "--run" | "-tassembly" | "--target=assembly" => {}
                flag if flag.starts_with("-o") || flag.starts_with("--output=") => {}
                _ if self.line.args.files.iter().any(|file| file.as_os_str() == word) => {}
                _ => command.push(quoted(word)),
            }
        }
        sentence(command.into_iter().chain(inputs.iter().map(quoted)).chain(ending.iter().cloned()))
    }

    fn objects(&self) -> String {
        sentence(self.sources.iter().map(|source| quoted(plan::default_object(source))))
    }

    fn executable(&self) -> &Path {
        let named =
            self.line.args.output.as_deref().filter(|path| !is_standard_stream(path) && !has_extension(path, "o"));
        named.unwrap_or(Path::new("a.out"))
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found == extension)
}

fn to(output: impl AsRef<OsStr>) -> String {
    format!("-o {}", quoted(output))
}

fn sentence(words: impl IntoIterator<Item = String>) -> String {
    words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// `word` as a shell needs it.
fn quoted(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref().to_string_lossy();
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "+,-./:=@_".contains(c));
    if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
