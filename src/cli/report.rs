//! Prints errors to stderr, in the format that was asked for.

use std::io::Write;

use anstream::{AutoStream, ColorChoice};
use decafc::{Diagnostic, Diagnostics, Label};
use serde_json::{Value, json};

use super::args::ErrorFormat;

/// The exit status if a program has errors.
pub const PROGRAM_ERRORS: u8 = 1;
/// The exit status after bad usage, a file that cannot be read or written, or a lack of memory.
pub const OTHER_FAILURE: u8 = 2;

/// There is nowhere to report a failure of this.
pub fn to_stderr(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

pub fn diagnostics(diagnostics: &Diagnostics, format: ErrorFormat) {
    to_stderr(&match format {
        ErrorFormat::Human => diagnostics.render(AutoStream::choice(&std::io::stderr()) != ColorChoice::Never),
        ErrorFormat::Short => format!("{diagnostics}\n"),
        ErrorFormat::Json => {
            diagnostics.iter().map(|each| format!("{}\n", to_json(diagnostics.file_name(), each))).collect()
        }
    });
}

/// An error that is not in the program.
pub fn failure(message: &str, format: ErrorFormat) {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    to_stderr(&match format {
        ErrorFormat::Json => format!("{}\n", json!({ "severity": "error", "message": message })),
        _ => format!("error: {}\n", message.chars().map(escape).collect::<String>()),
    });
}

fn to_json(file: &str, diagnostic: &Diagnostic) -> Value {
    let place = |Label { start, end, text, .. }: &Label| json!({ "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column, "label": text });
    let mut object = place(&diagnostic.primary);
    object["severity"] = diagnostic.severity.to_string().into();
    object["file"] = file.into();
    object["message"] = diagnostic.message.as_str().into();
    object["related"] = diagnostic.related.iter().map(place).collect();
    object["help"] = diagnostic.help.as_deref().into();
    object
}
