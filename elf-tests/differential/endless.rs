//! Random loops that never end must not end at `-O2` either. The evaluator cannot predict that, so they have a test of
//! their own.

use std::process::Stdio;
use std::thread;
use std::time::Duration;

use libtest_mimic::Failed;
use tempfile::TempDir;

use crate::build::Build;
use crate::build_and_run::{decafc, start, write_executable};
use crate::dialect::DIALECTS;
use crate::{generate, print};

const PROGRAMS: u64 = 120;
/// Many times what a program takes that has lost its loop. A busy machine can hide such a fault, but not invent one.
const WAIT: Duration = Duration::from_millis(20);

pub fn endless_loops_stay_endless() -> Result<(), Failed> {
    let folder = TempDir::new()?;
    for seed in 0..PROGRAMS {
        let program = generate::endless(DIALECTS[seed as usize % DIALECTS.len()].language, seed);
        let [_, optimised] = Build::all_for(1);
        let (source, executable) = (print::list(&program, None).text, folder.path().join(seed.to_string()));
        write_executable(&executable, &decafc(&source, &optimised.options(&program))?)?;
        let mut child = start(&executable, || Ok([Stdio::null(), Stdio::null()]))?;
        thread::sleep(WAIT);
        if let Some(status) = child.try_wait()? {
            return Err(format!("at {optimised} this ended with {status}:\n{source}").into());
        }
        child.kill()?;
        child.wait()?;
    }
    Ok(())
}
