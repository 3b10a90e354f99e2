//! Compiles and runs programs that say, in their own comments, what should happen to them.
//!
//! The folder of a program gives its `--lang`; in `detected/` and among the examples decafc has to work that out.
//! `expectations.rs` lists what a comment can ask for. `cargo test --test programs -- sfu/rules` runs one folder.

mod case;
mod diagnostics;
mod execution;
mod expectations;
mod generated;
mod slips;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

use crate::case::Case;

const LANGUAGES: [&str; 6] = ["mit25", "mit18", "sfu", "sfu21", "oat", "oat1"];
const EXTENSIONS: [&str; 3] = ["dcf", "decaf", "oat"];

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let suite = root.join("elf-tests/programs");
    let written = programs_in(&suite).into_iter().map(|path| read_case(&path, &suite, &suite));
    // An example's output is kept in the suite, out of its reader's way.
    let examples = programs_in(&root.join("examples")).into_iter().filter(|path| is_directly_in_examples(path));
    let cases = written.chain(examples.map(|path| read_case(&path, root, &suite))).chain(generated::cases());
    let trials = cases.map(|case| Trial::test(case.name.clone(), move || case.check()));
    libtest_mimic::run(&Arguments::from_args(), trials.chain(slips::trials()).collect()).exit_code()
}

fn is_directly_in_examples(path: &Path) -> bool {
    path.parent().is_some_and(|folder| folder.ends_with("examples"))
}

fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let mut programs = Vec::new();
    for entry in fs::read_dir(folder).expect("the folder is readable") {
        let path = entry.expect("the folder is readable").path();
        if path.is_dir() {
            programs.extend(programs_in(&path));
        } else if EXTENSIONS.iter().any(|extension| path.extension().is_some_and(|own| own == *extension)) {
            programs.push(path);
        }
    }
    programs.sort();
    programs
}

/// The case is named by its path from `base`, and its companion files lie at that path from `suite`.
fn read_case(path: &Path, base: &Path, suite: &Path) -> Case {
    let name = path.strip_prefix(base).expect("the program lies below its base");
    let source = fs::read_to_string(path).expect("the program is UTF-8");
    let companion = |extension| fs::read_to_string(suite.join(name).with_extension(extension)).ok();
    let mut case = Case::new(name.display().to_string(), source);
    case.c_source = companion("c");
    case.expected.stdout.extend(companion("out"));
    case.expected.dumps.extend(["tokens", "ast"].into_iter().filter_map(|stage| Some((stage, companion(stage)?))));
    case
}
