//! Commands that hang, flood, leave processes behind or get in each other's way.

use std::path::Path;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::Folder;

/// Starts a process in the background, one in another group and one in another session, and notes their ids.
const SPAWN: &str = r#"
    for launcher in '' 'timeout 600' setsid; do
        $launcher sh -c 'echo $$ >> started; exec sleep 600' > /dev/null 2>&1 &
    done
    until [ "$(cat started 2> /dev/null | wc -l)" -ge 3 ]; do sleep 0.01; done
"#;

#[track_caller]
fn assert_all_ended(folder: &Folder) {
    for id in folder.read("started").lines() {
        assert!(!Path::new("/proc").join(id).exists(), "process {id} is still there");
    }
}

#[test]
fn what_a_command_leaves_running_is_ended() {
    let folder = Folder::new();
    folder.stress("--lang mit25 --count 2 --run", &[&format!(r#"{SPAWN} "$DECAFC" --run {{}}"#)]).expect(0, &[]);
    assert_all_ended(&folder);
}

#[test]
fn an_interrupt_ends_every_process() {
    for signal in [Signal::INT, Signal::TERM] {
        let folder = Folder::new();
        let script = format!("{SPAWN} touch ready; sleep 600; : {{}}");
        let mut stress =
            folder.command("--lang mit25 --timeout 600 --run", &[&script]).stdout(Stdio::null()).spawn().unwrap();
        while !folder.path("ready").exists() && stress.try_wait().unwrap().is_none() {
            thread::sleep(Duration::from_millis(10));
        }
        kill_process(Pid::from_child(&stress), signal).unwrap();
        assert_eq!(stress.wait().unwrap().code(), Some(130));
        assert_all_ended(&folder);
    }
}

#[test]
fn a_command_that_hangs_is_stopped() {
    let folder = Folder::new();
    folder.write("slow.dcf", "void main() { /* hang */ }");
    let command = r#"grep -q hang {} && { echo $$ > started; exec sleep 600; }; "$DECAFC" --run {}"#;
    folder
        .stress("--lang mit25 --timeout 3 -j1 slow.dcf --run", &[command])
        .expect(1, &["no end within the time limit"]);
    assert_all_ended(&folder);
}

#[test]
fn a_flood_is_stopped_and_little_of_it_shown() {
    let folder = Folder::new();
    folder.write("loud.dcf", "void main() { /* flood */ }");
    let command = r#"grep -q flood {} && { head -c 9999999 /dev/zero >&2; yes; }; "$DECAFC" --run {}"#;
    let report = folder.stress("--lang mit25 loud.dcf --run", &[command]).expect(1, &["far too much output"]).stdout;
    assert!(report.len() < 3000 && !report.contains('\0'), "{report}");
}

#[test]
fn a_command_that_cannot_run_beside_itself_is_not_blamed() {
    // The first two after the trivial program wait for each other, and both fail.
    let command = r#"
        echo >> runs
        if [ ! -e met ] && [ "$(wc -l < runs)" -gt 1 ]; then
            until [ "$(wc -l < runs)" -gt 2 ]; do sleep 0.01; done
            touch met; exit 3
        fi
        "$DECAFC" --run {}"#;
    Folder::new()
        .stress("--lang mit25 --count 6 -j2 --run", &[command])
        .expect(0, &["passes alone", "No failure in 6"]);
}
