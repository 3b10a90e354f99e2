//! Checks that a program is refused with exactly the errors that it lists, or gets exactly its warnings.

use std::path::Path;

use serde_json::Value;

use crate::case::{Case, Verdict};
use crate::expectations::{CompileError, Remark};

/// The optimiser's pipeline gathers errors in a way of its own.
const LEVELS: [&str; 2] = ["-O1", "-O2"];

pub fn check(case: &Case, folder: &Path) -> Verdict {
    for level in LEVELS {
        let output = case.decafc(folder).args([level, "--error-format", "json", "-o", "program"]).output()?;
        let stderr = String::from_utf8_lossy(&output.stderr);
        if output.status.code() != Some(1) || folder.join("program").exists() {
            return Err(format!("{level} did not refuse the program: {}\n{stderr}", output.status).into());
        }
        compare(case, &stderr)?;
    }
    Ok(())
}

pub fn check_warnings(case: &Case, folder: &Path) -> Verdict {
    let output = case.decafc(folder).args(["-Wall", "--error-format", "json", "--check"]).output()?;
    let stderr = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        return Err(format!("the program was refused: {}\n{stderr}", output.status).into());
    }
    compare(case, &stderr)
}

fn compare(case: &Case, stderr: &str) -> Verdict {
    let found: Vec<Value> = stderr.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
    let differences = differences(case, &found);
    if differences.is_empty() { Ok(()) } else { Err(differences.join("\n").into()) }
}

fn differences(case: &Case, found: &[Value]) -> Vec<String> {
    let (mut differences, mut unlisted) = (Vec::new(), Vec::from_iter(found));
    for expected in &case.expected.errors {
        match unlisted.iter().position(|error| is_error(error, expected)) {
            Some(index) => _ = unlisted.remove(index),
            None => differences.push(format!("missing {expected:?}")),
        }
    }
    let describe =
        |error: &Value| format!("unlisted on line {}: {}, help {}", error["line"], error["message"], error["help"]);
    differences.extend(unlisted.into_iter().map(describe));

    let marks = || found.iter().filter_map(|error| error["related"].as_array()).flatten();
    let unmarked = case.expected.related.iter().filter(|remark| !marks().any(|mark| says(mark, "label", remark)));
    differences.extend(unmarked.map(|remark| format!("missing related {remark:?}")));
    differences
}

fn is_error(error: &Value, expected: &CompileError) -> bool {
    says(error, "message", &expected.message) && expected.help.iter().all(|help| contains(&error["help"], help))
}

fn says(place: &Value, field: &str, remark: &Remark) -> bool {
    place["line"] == remark.line && contains(&place[field], &remark.text)
}

fn contains(text: &Value, part: &str) -> bool {
    text.as_str().is_some_and(|text| text.contains(part))
}
