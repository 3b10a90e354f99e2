//! File tests of the optimiser: each program here has the IR that one pass leaves of it in a `.ir` file beside it.
//!
//! A program is named `PASS.TOPIC.EXT`, is in mit18 if its topic says so, and exports its function `subject`. A test
//! also fails if the pass changes nothing. `UPDATE_IR=1 cargo test --test passes` rewrites the expectations.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use decafc::{Error, Language, Level, Options, Output, compile};
use libtest_mimic::{Arguments, Failed, Trial};

fn main() -> ExitCode {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("elf-tests/passes");
    let paths = fs::read_dir(folder)
        .expect("the folder is readable")
        .map(|entry| entry.expect("the folder is readable").path());
    let mut programs: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|own| own != "ir" && own != "rs")).collect();
    programs.sort();
    let names: Vec<_> =
        programs.iter().map(|path| path.file_name().unwrap_or_default().display().to_string()).collect();

    let mut trials: Vec<_> = programs
        .into_iter()
        .zip(names.clone())
        .map(|(path, name)| Trial::test(name.clone(), move || check(&path, &name)))
        .collect();
    trials.push(Trial::test("every pass has a test", move || {
        let untested =
            passes().into_iter().find(|pass| !names.iter().any(|name| name.starts_with(&format!("{pass}."))));
        untested.map_or(Ok(()), |pass| Err(format!("`{pass}` has none").into()))
    }));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn ir(source: &[u8], name: &str, last_pass: Option<&str>) -> Result<String, Error> {
    let mut options = Options::new(name);
    options.output = Output::Ir;
    options.language = name.contains("mit18").then_some(Language::Mit18);
    options.level = if last_pass.is_some() { Level::O2 } else { Level::O1 };
    options.last_pass = last_pass.map(str::to_owned);
    options.exports.extend(String::from_utf8_lossy(source).contains("subject(").then(|| "subject".to_owned()));
    compile(source, &options).map(|text| String::from_utf8_lossy(&text).into_owned())
}

/// In order, as the error for an unknown one lists them.
fn passes() -> Vec<String> {
    let message = ir(b"", "empty.dcf", Some("?")).expect_err("there is no such pass").to_string();
    let (_, list) = message.split_once("they are ").expect("the error lists the passes");
    list.split(", ").map(str::to_owned).collect()
}

fn check(path: &Path, name: &str) -> Result<(), Failed> {
    let (source, passes) = (fs::read(path)?, passes());
    let position =
        passes.iter().position(|pass| name.split('.').next() == Some(pass)).ok_or("the name starts with no pass")?;
    let before = ir(&source, name, position.checked_sub(1).map(|previous| passes[previous].as_str()))?;
    let after = ir(&source, name, Some(&passes[position]))?;
    if before == after {
        return Err(format!("the pass changes nothing in\n{after}").into());
    }
    let expectation = path.with_extension("ir");
    if std::env::var_os("UPDATE_IR").is_some() {
        fs::write(&expectation, &after)?;
    }
    if fs::read_to_string(&expectation)? == after { Ok(()) } else { Err(format!("the IR is now\n{after}").into()) }
}
