//! What the user reads: a progress bar on stderr, and reports on stdout.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::process::Ending;
use super::subject::{Failure, Kind, Mode};

const MOST_SOURCE_LINES: usize = 60;
const MOST_OUTPUT_LINES: usize = 8;
const MOST_COLUMNS: usize = 200;

/// The bar is drawn only on a terminal.
pub struct Console(ProgressBar);

impl Console {
    pub fn new(count: u64) -> Self {
        let style =
            ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {msg}").expect("the template is valid");
        let bar = ProgressBar::new(count).with_style(style);
        bar.enable_steady_tick(Duration::from_millis(500));
        Self(bar)
    }

    /// A reader that has gone away is no reason to stop saving failures.
    pub fn say(&self, text: &str) {
        self.0.suspend(|| _ = writeln!(io::stdout(), "{text}"));
    }

    pub fn advance(&self) {
        self.0.inc(1);
    }

    pub fn set_activity(&self, activity: String) {
        self.0.set_message(activity);
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Kind {
    /// For the name of a file.
    pub fn slug(self) -> &'static str {
        match self {
            Self::WrongOutput => "wrong-output",
            Self::WrongStatus => "wrong-status",
            Self::MissedCheck => "missed-check",
            Self::Signal(_) => "crash",
            Self::Error(_) => "error",
            Self::TimedOut => "timeout",
            Self::Flooded => "endless-output",
            Self::Accepted => "accepted",
            Self::Refused => "refused",
        }
    }

    pub fn description(self) -> String {
        match self {
            Self::WrongOutput => "wrong output".into(),
            Self::WrongStatus => "wrong exit status".into(),
            Self::MissedCheck => "a required run-time check did not give its exit status".into(),
            Self::Signal(11) => "a segmentation fault".into(),
            Self::Signal(signal) => format!("a crash, by signal {signal}"),
            Self::Error(_) => "an error and no output".into(),
            Self::TimedOut => "no end within the time limit".into(),
            Self::Flooded => "far too much output".into(),
            Self::Accepted => "an illegal program was accepted".into(),
            Self::Refused => "a legal program was refused".into(),
        }
    }
}

/// The program, and how the command's behaviour differs from what was expected.
pub fn details(Failure { case, outcome, .. }: &Failure, mode: Mode) -> String {
    let mut text = String::new();
    text.extend(case.broken_rule.iter().map(|rule| format!("  It breaks this rule. {}\n", printable(rule))));
    text.extend(case.kept_rule.iter().map(|rule| format!("  It keeps this rule. {rule}\n")));
    text += &format!("\n{}\n", excerpt("    ", &lines(&case.source), MOST_SOURCE_LINES));
    let expected = case.behaviour.as_ref().filter(|_| mode == Mode::Run);
    match expected {
        Some(expected) if expected.stdout != outcome.stdout => {
            text += &format!("  stdout (- expected, + yours):\n{}", difference(&expected.stdout, &outcome.stdout));
        }
        None if !outcome.stdout.is_empty() => {
            text += &format!("  stdout:\n{}", excerpt("    ", &lines(&outcome.stdout), MOST_OUTPUT_LINES));
        }
        _ => {}
    }
    match (outcome.ending, expected) {
        (Ending::Status(status), Some(expected)) if status != expected.status => {
            text += &format!("  exit status: expected {}, yours {status}\n", expected.status);
        }
        (Ending::Status(status @ 1..), None) => text += &format!("  exit status: {status}\n"),
        _ => {}
    }
    if !outcome.stderr.is_empty() {
        text += &format!("  stderr:\n{}", excerpt("    ", &lines(&outcome.stderr), 2 * MOST_OUTPUT_LINES));
    }
    text
}

/// Shows the lines between a common start and a common end, with a little of the start.
fn difference(expected: &[u8], actual: &[u8]) -> String {
    const CONTEXT: usize = 2;
    let [expected, actual] = [expected, actual].map(|output| {
        let mut lines = lines(output);
        if let Some(last) = lines.last_mut().filter(|_| !output.ends_with(b"\n")) {
            *last += " (no newline at the end)";
        }
        lines
    });
    let is_same = |(left, right): &(&String, &String)| left == right;
    let start = expected.iter().zip(&actual).take_while(is_same).count();
    let end = expected[start..].iter().rev().zip(actual[start..].iter().rev()).take_while(is_same).count();
    let skipped = start.saturating_sub(CONTEXT);
    let heading =
        if skipped > 0 { format!("    (after {})\n", counted(skipped as u64, "line")) } else { String::new() };
    heading
        + &excerpt("      ", &expected[skipped..start], CONTEXT)
        + &excerpt("    - ", &expected[start..expected.len() - end], MOST_OUTPUT_LINES)
        + &excerpt("    + ", &actual[start..actual.len() - end], MOST_OUTPUT_LINES)
}

fn lines(bytes: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(bytes).split_terminator('\n').map(String::from).collect()
}

fn excerpt(margin: &str, lines: &[String], most: usize) -> String {
    let shown = lines.iter().take(most).map(|line| printable(line));
    let rest = (lines.len() > most).then(|| format!("(and {} more)", lines.len() - most));
    shown.chain(rest).map(|line| format!("{margin}{line}").trim_end().to_owned() + "\n").collect()
}

/// Of bounded length, and with nothing that a terminal would act on.
fn printable(line: &str) -> String {
    let escape = |c: char| if c.is_control() && c != '\t' { c.escape_default().to_string() } else { c.to_string() };
    let cut = line.chars().nth(MOST_COLUMNS).map(|_| "...".to_owned());
    line.chars().take(MOST_COLUMNS).map(escape).chain(cut).collect()
}
