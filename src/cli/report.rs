//! Words errors and warnings in the format that was asked for.

use std::io::Write;

use anstream::AutoStream;
use clap::ColorChoice;
use decafc::{Diagnostic, Diagnostics, Label, Severity};
use serde_json::{Value, json};

use super::values::ErrorFormat;

/// The exit status if a program has errors.
pub const PROGRAM_ERRORS: u8 = 1;
/// The exit status after bad usage, a file that cannot be read or written, or a lack of memory.
pub const OTHER_FAILURE: u8 = 2;

/// There is nowhere to report a failure of this.
pub fn to_stderr(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

/// An error or a warning that has no place in a program.
pub struct Notice {
    message: String,
    /// A sentence, and then the commands that it announces.
    help: Vec<String>,
}

impl Notice {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: Vec::new() }
    }

    pub fn help(self, sentence: &str, commands: impl IntoIterator<Item = String>) -> Self {
        Self { help: [sentence.to_owned()].into_iter().chain(commands).collect(), ..self }
    }
}

impl From<String> for Notice {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

#[derive(Clone, Copy)]
pub struct Style {
    pub format: ErrorFormat,
    pub color: ColorChoice,
}

impl Style {
    #[inline(never)]
    pub fn diagnostics(self, diagnostics: &Diagnostics) -> String {
        match self.format {
            ErrorFormat::Human => diagnostics.render(self.has_color()),
            ErrorFormat::Short => format!("{diagnostics}\n"),
            ErrorFormat::Json => {
                diagnostics.iter().map(|each| format!("{}\n", to_json(diagnostics.file_name(), each))).collect()
            }
        }
    }

    #[inline(never)]
    pub fn notice(self, severity: Severity, Notice { message, help }: &Notice) -> String {
        if self.format == ErrorFormat::Json {
            let mut object = json!({ "severity": severity.to_string(), "message": message });
            if !help.is_empty() {
                object["help"] = help.join("\n").into();
            }
            return format!("{object}\n");
        }
        let margins = ["help: "].into_iter().chain(std::iter::repeat("    "));
        let help: String = margins.zip(help).map(|(margin, line)| format!("{margin}{}\n", printable(line))).collect();
        format!("{severity}: {}\n{help}", printable(message))
    }

    fn has_color(self) -> bool {
        match self.color {
            ColorChoice::Auto => AutoStream::choice(&std::io::stderr()) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        }
    }
}

/// `text` with its control characters escaped, so that it cannot steer a terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

fn to_json(file: &str, diagnostic: &Diagnostic) -> Value {
    let place = |Label { start, end, text, .. }: &Label| {
        json!({
            "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column, "label": text
        })
    };
    let mut object = place(&diagnostic.primary);
    object["severity"] = diagnostic.severity.to_string().into();
    object["file"] = file.into();
    object["message"] = diagnostic.message.as_str().into();
    object["related"] = diagnostic.related.iter().map(place).collect();
    object["help"] = diagnostic.help.as_deref().into();
    object
}
