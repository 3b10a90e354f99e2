//! Processes on Windows. A process that outlives its parent cannot be found here.

use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::{fs, io};

use signal_hook::consts::{SIGBREAK, SIGINT};

pub const INTERRUPTS: [i32; 2] = [SIGBREAK, SIGINT];
const VARIABLE: &str = "DECAFC_STRESS_FILE";

/// The path travels in a variable, and in quotes, so the shell never reads it as code.
pub fn shell(template: &str, file: &Path) -> Command {
    let script = template.replace("\"{}\"", "{}").replace("{}", &format!("\"%{VARIABLE}%\""));
    let mut command = Command::new("cmd");
    command.raw_arg(format!("/D /S /C \"{script}\"")).env(VARIABLE, file);
    command
}

pub fn write_executable(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::write(path, bytes)
}

pub fn isolate(command: &mut Command) {
    const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
    command.creation_flags(CREATE_NEW_PROCESS_GROUP);
}

pub fn status_number(status: ExitStatus) -> i32 {
    status.code().unwrap_or(-1)
}

pub fn adopt_orphans() {}

pub fn kill_tree(leader: u32) {
    let mut taskkill = Command::new("taskkill");
    _ = taskkill.args(["/F", "/T", "/PID", &leader.to_string()]).stdout(Stdio::null()).stderr(Stdio::null()).status();
}

pub fn end_group(_leader: u32) {}

pub fn kill_orphans() {}
