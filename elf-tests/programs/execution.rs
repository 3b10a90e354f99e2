//! Builds a program in every way that decafc can, and checks what each build does.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus};

use crate::case::{Case, Verdict, compare, succeed};
use crate::expectations::Remark;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Linker {
    Decafc,
    Cc,
}

const BUILDS: [(&[&str], Linker); 7] = [
    (&["-O0"], Linker::Decafc),
    (&["-O1"], Linker::Decafc),
    (&["-O2"], Linker::Decafc),
    (&["-O1", "--few-registers"], Linker::Decafc),
    (&["-O2", "--few-registers"], Linker::Decafc),
    (&["-O1"], Linker::Cc),
    (&["-O2", "-g"], Linker::Cc),
];

/// The usual 8 MiB of stack, and an end to a miscompiled program that would spin or print for ever.
const LIMITS: &str = "ulimit -s 8192; ulimit -t 30; ulimit -f 20000; ulimit -c 0";

const SIGSEGV: i32 = 11;

pub fn check(case: &Case, folder: &Path) -> Verdict {
    fs::write(folder.join("stdin"), &case.expected.stdin)?;
    if let Some(c_source) = &case.c_source {
        fs::write(folder.join("companion.c"), c_source)?;
        succeed(Command::new("cc").current_dir(folder).args(["-O1", "-c", "companion.c"]))?;
    }
    for (flags, linker) in BUILDS {
        build(case, folder, flags, linker)?;
        run(case, folder).map_err(|failure| {
            format!("{}, linked by {linker:?}: {}", flags.join(" "), failure.message().unwrap_or_default())
        })?;
    }
    Ok(())
}

fn build(case: &Case, folder: &Path, flags: &[&str], linker: Linker) -> Verdict {
    let companion = case.c_source.as_ref().map(|_| "companion.o");
    let needs_cc = linker == Linker::Cc || companion.is_some();
    succeed(case.decafc(folder).args(flags).args(["-o", if needs_cc { "program.o" } else { "program" }]))?;
    if needs_cc {
        succeed(Command::new("cc").current_dir(folder).args(["program.o", "-o", "program"]).args(companion))?;
    }
    Ok(())
}

fn run(case: &Case, folder: &Path) -> Verdict {
    let expected = &case.expected;
    let memory = expected.memory_mib.map_or(String::new(), |mib| format!("ulimit -v {};", mib * 1024));
    let script = format!("{LIMITS}; {memory} exec ./program \"$@\" <stdin >stdout");
    let output =
        Command::new("sh").current_dir(folder).args(["-c", &script, "sh"]).args(&expected.arguments).output()?;

    let stderr = String::from_utf8_lossy(&output.stderr);
    let status =
        ExitStatus::from_raw(if expected.fault.is_some() { SIGSEGV } else { expected.status.unwrap_or(0) << 8 });
    if (output.status.code(), output.status.signal()) != (status.code(), status.signal()) {
        return Err(format!("{}, expected {status}\n{stderr}", output.status).into());
    }
    compare("stdout", &String::from_utf8_lossy(&fs::read(folder.join("stdout"))?), &expected.stdout)?;
    if let Some(fault) = &expected.fault {
        return compare("stderr", &stderr, &format!("{}: runtime error: {fault}\n", case.file_name()));
    }
    let report = |error: &Remark| format!("{}:{}: runtime error: {}\n", case.file_name(), error.line, error.text);
    compare("stderr", &without_column(&stderr), &expected.runtime_error.as_ref().map(report).unwrap_or_default())
}

/// Shortens `file:line:column: text` to `file:line: text`.
fn without_column(stderr: &str) -> String {
    match stderr.splitn(4, ':').collect::<Vec<_>>()[..] {
        [file, line, column, text] if column.parse::<u32>().is_ok() => format!("{file}:{line}:{text}"),
        _ => stderr.to_owned(),
    }
}
