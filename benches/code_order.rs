//! Finds the functions that a small compilation runs, and writes the linker script that puts them side by side.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::Result;
use crate::bench::Bench;
use crate::compilers::{DECAFC_O1, Product};
use crate::generate::Dialect;
use crate::measure::Job;
use crate::run_time::programs_in;

const SCRIPT: &str = "src/cli/code_order.ld";
const HEADER: &str = "\
/* Puts the functions that a small compilation runs side by side. The kernel maps code 64 KiB at a time, and would
 * otherwise map most of the file. Rare work is kept out of these functions by `#[inline(never)]`.
 *
 * `cargo bench -- order` writes this file. A pattern that no longer matches does no harm.
 */
";
const PROFILE: &str = "callgrind.out";
const PROFILER: [&str; 4] =
    ["valgrind", "--tool=callgrind", "--compress-strings=no", "--callgrind-out-file=callgrind.out"];
/// The first few programs of a language use nearly all that the rest do.
const PROGRAMS: usize = 5;

pub fn write(bench: &Bench) {
    bench.attempt("order", || Ok(fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join(SCRIPT), script(bench)?)?));
}

fn script(bench: &Bench) -> Result<String> {
    // Valgrind names only the functions in a section called `.text`.
    let (mut script, mut placed) = (format!("{HEADER}SECTIONS {{\n    .text : {{\n"), BTreeSet::new());
    for (dialect, product, title) in [
        (Dialect::Mit25, Product::Object, "MIT Decaf to an object"),
        (Dialect::Mit25, Product::Executable, "What an executable adds"),
        (Dialect::Sfu, Product::Object, "What SFU Decaf adds"),
        (Dialect::Oat, Product::Object, "What Oat adds"),
    ] {
        let mut patterns = BTreeSet::new();
        for sources in programs_in(dialect).iter().take(PROGRAMS) {
            let job = bench.compile_job(DECAFC_O1, sources, product);
            // The profile is then of a run that replaces a file.
            job.run()?;
            patterns.extend(functions_run_by(job)?.iter().map(|name| pattern(name)));
        }
        writeln!(script, "        /* {title}. */")?;
        for pattern in patterns.into_iter().filter(|pattern| placed.insert(pattern.clone())) {
            writeln!(script, "        *(.text.*{pattern}*)")?;
        }
    }
    Ok(script + "    }\n} INSERT AFTER .init;\n")
}

/// The demangled names of the functions that the command runs, without those of its libraries.
fn functions_run_by(job: Job) -> Result<Vec<String>> {
    job.under(&PROFILER).run()?;
    let (mut names, mut is_ours) = (Vec::new(), false);
    for line in fs::read_to_string(PROFILE)?.lines() {
        match line.split_once('=') {
            Some(("ob", file)) => is_ours = !file.contains(".so"),
            Some(("fn", name)) if is_ours && !name.starts_with(['0', '(']) => names.push(name.to_owned()),
            _ => {}
        }
    }
    if !names.iter().any(|name| name == "main") {
        return Err("valgrind does not name the functions of this build of decafc".into());
    }
    Ok(names)
}

/// The words of a function's path, in a form that matches its section under either of Rust's ways of mangling.
fn pattern(name: &str) -> String {
    // Closures and the levels of a recursion go with their function.
    let name = name.split(['{', '\'']).next().unwrap_or(name).trim_end_matches(':');
    // Of `<Type as Trait>::method`, the type is enough, unless it is a mere parameter.
    let (owner, rest) = name.strip_prefix('<').and_then(|name| name.rsplit_once(">::")).unwrap_or(("", name));
    let owner = match without_generics(owner).split_once(" as ") {
        Some((type_name, _)) if type_name.contains("::") => type_name.to_owned(),
        _ => without_generics(owner).replace(" as ", "::"),
    };
    let path = format!("{owner}::{}", without_generics(rest));
    let mut words: Vec<_> = path.split(is_punctuation).filter(|word| !word.is_empty()).map(str::to_owned).collect();
    // With its length in front, a name does not match longer ones. Some are mangled with more than their letters.
    if let [_, .., last] = &mut words[..]
        && !last.starts_with('_')
        && !name.ends_with('>')
    {
        *last = format!("{}{last}", last.len());
    }
    words.join("*")
}

fn is_punctuation(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}

fn without_generics(path: &str) -> String {
    let mut depth = 0;
    let is_outside = |&character: &char| {
        depth += i32::from(character == '<') - i32::from(character == '>');
        depth == 0
    };
    path.replace("->", "").chars().filter(is_outside).collect()
}
