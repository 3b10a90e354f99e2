//! Processes on Unix. Each command has a process group of its own. On Linux, what leaves that is found through `/proc`.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{self, Command, ExitStatus};

use rustix::process::{Pid, Signal, WaitOptions, kill_process, kill_process_group, wait, waitpgid};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

pub const INTERRUPTS: [i32; 4] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];
const VARIABLE: &str = "DECAFC_STRESS_FILE";

/// The path travels in a variable, so the shell never reads it as code.
pub fn shell(template: &str, file: &Path) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(substitute(template)).env(VARIABLE, file);
    command
}

/// Replaces each `{}` by the variable, as one word whatever quotes it stands in.
fn substitute(template: &str) -> String {
    let (mut script, mut rest) = (String::new(), template);
    // The quotes and parentheses that are open.
    let mut open = Vec::new();
    while let Some(character) = rest.chars().next() {
        let innermost = open.last().copied();
        if let Some(after) = rest.strip_prefix("{}") {
            script += &match innermost {
                Some('\'') => format!("'\"${VARIABLE}\"'"),
                Some('"') => format!("${{{VARIABLE}}}"),
                _ => format!("\"${VARIABLE}\""),
            };
            rest = after;
            continue;
        }
        let mut length = character.len_utf8();
        match (innermost, character) {
            (Some('\''), '\'') | (Some('"'), '"') | (Some('`'), '`') | (Some('('), ')') => _ = open.pop(),
            (Some('\''), _) => {}
            (_, '\\') => length += rest[1..].chars().next().map_or(0, char::len_utf8),
            (Some('"'), '(') if script.ends_with('$') => open.push('('),
            (_, '`') => open.push('`'),
            (Some('"'), _) => {}
            (_, '\'' | '"' | '(') => open.push(character),
            _ => {}
        }
        script += &rest[..length];
        rest = &rest[length..];
    }
    script
}

pub fn write_executable(path: &Path, bytes: &[u8]) -> io::Result<()> {
    OpenOptions::new().write(true).create_new(true).mode(0o700).open(path)?.write_all(bytes)
}

pub fn isolate(command: &mut Command) {
    command.process_group(0);
}

pub fn status_number(status: ExitStatus) -> i32 {
    status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0))
}

/// Makes a process whose parent has ended our own child, so that [`kill_orphans`] finds it.
pub fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
}

/// Kills a command that is still running. Some of it may be in other groups, as what `timeout` starts is.
pub fn kill_tree(leader: u32) {
    let descendants = descendants(leader);
    _ = pid(leader).map(|group| kill_process_group(group, Signal::KILL));
    descendants.into_iter().chain([leader]).for_each(kill);
}

/// Kills what is left of a command once its first process has been waited for.
pub fn end_group(leader: u32) {
    if let Some(group) = pid(leader).filter(|&group| kill_process_group(group, Signal::KILL).is_ok()) {
        while waitpgid(group, WaitOptions::empty()).is_ok() {}
    }
}

pub fn kill_orphans() {
    // One may start another as it dies. One that belongs to another user never dies.
    const MOST_ROUNDS: usize = 100;
    for _ in 0..MOST_ROUNDS {
        while let Ok(Some(_)) = wait(WaitOptions::NOHANG) {}
        let orphans = descendants(process::id());
        if orphans.is_empty() {
            break;
        }
        orphans.into_iter().for_each(kill);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
}

fn pid(id: u32) -> Option<Pid> {
    Pid::from_raw(id.try_into().ok()?)
}

fn kill(id: u32) {
    _ = pid(id).map(|process| kill_process(process, Signal::KILL));
}

/// Empty where there is no `/proc`.
fn descendants(ancestor: u32) -> Vec<u32> {
    let with_parent = |entry: io::Result<fs::DirEntry>| {
        let entry = entry.ok()?;
        let id: u32 = entry.file_name().to_str()?.parse().ok()?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        // The name, in parentheses, may hold anything. After it come the state and the parent.
        let parent: u32 = String::from_utf8_lossy(&stat).rsplit(')').next()?.split_whitespace().nth(1)?.parse().ok()?;
        Some((id, parent))
    };
    let mut others: Vec<_> = fs::read_dir("/proc").into_iter().flatten().filter_map(with_parent).collect();
    let (mut found, mut unvisited) = (Vec::new(), vec![ancestor]);
    while let Some(next) = unvisited.pop() {
        for (child, _) in others.extract_if(.., |(_, parent)| *parent == next) {
            found.push(child);
            unvisited.push(child);
        }
    }
    found
}
