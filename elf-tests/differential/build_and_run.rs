//! Compiles source text one way, and runs the result.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Once, mpsc};
use std::time::Duration;
use std::{fs, panic, ptr, thread};

use decafc::{Options, Output};
use tempfile::TempDir;

use crate::failure::{Failure, Kind};

/// A thousand times what a compilation takes, so that a busy machine is not mistaken for a hang.
const COMPILE_TIMEOUT: Duration = Duration::from_secs(20);
/// A limit on processor time does not depend on how busy the machine is.
const RUN_SECONDS: u64 = 1;
const RUN_MEMORY: u64 = 1 << 30;
/// More than the evaluator has the fuel to predict.
const MOST_OUTPUT: u64 = 1 << 20;

/// The compiler under test. The harness's own tests put a faulty one in its place.
pub type Compiler = fn(&str, &Options) -> Result<Vec<u8>, String>;

pub fn decafc(source: &str, options: &Options) -> Result<Vec<u8>, String> {
    decafc::compile(source.as_bytes(), options).map_err(|error| error.to_string())
}

/// What a program did.
pub struct Run {
    /// Stdout and stderr together, which shows whether the output was flushed before an error was printed.
    pub output: String,
    pub status: ExitStatus,
}

pub fn build_and_run(compiler: Compiler, source: &str, options: &Options) -> Result<Run, Failure> {
    thread_local!(static FOLDER: TempDir = TempDir::new().expect("a temporary folder can be made"));
    let bytes = compile(compiler, source.to_owned(), options.clone())?;
    let executable = FOLDER.with(|folder| folder.path().join("program"));
    if options.output == Output::Object {
        let object = executable.with_extension("o");
        fs::write(&object, bytes).expect("the object can be written");
        link(&object, &executable)?;
    } else {
        write_executable(&executable, &bytes).expect("the executable can be written");
    }
    let run = run(&executable);
    fs::remove_file(&executable).expect("the executable can be removed");
    run.map_err(|error| Failure::new(Kind::NotRunnable, error))
}

/// Compiles on another thread, which is left behind if it hangs.
fn compile(compiler: Compiler, source: String, options: Options) -> Result<Vec<u8>, Failure> {
    const THREAD_NAME: &str = "compiler";
    thread_local!(static LAST_PANIC: RefCell<Option<Failure>> = const { RefCell::new(None) });
    static HOOK: Once = Once::new();
    // The usual hook would print a panic again for each step of shrinking.
    HOOK.call_once(|| {
        let usual_hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| match info.location() {
            Some(place) if thread::current().name() == Some(THREAD_NAME) => {
                LAST_PANIC.set(Some(Failure::new(Kind::Panic(place.to_string()), info)));
            }
            _ => usual_hook(info),
        }));
    });

    let (sender, receiver) = mpsc::channel();
    let work = move || {
        _ = sender.send(match panic::catch_unwind(|| compiler(&source, &options)) {
            Ok(result) => result.map_err(|message| Failure::new(Kind::Refused, message)),
            Err(_) => Err(LAST_PANIC.take().expect("the hook saw the panic")),
        });
    };
    thread::Builder::new().name(THREAD_NAME.into()).spawn(work).expect("a thread can be started");
    receiver.recv_timeout(COMPILE_TIMEOUT).map_err(|error| Failure::new(Kind::CompilerHang, error))?
}

fn link(object: &Path, executable: &Path) -> Result<(), Failure> {
    let linker = Command::new("cc").arg(object).arg("-o").arg(executable).output().expect("cc can be run");
    if linker.status.success() {
        Ok(())
    } else {
        Err(Failure::new(Kind::NotRunnable, String::from_utf8_lossy(&linker.stderr)))
    }
}

pub fn write_executable(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::OpenOptions::new().write(true).create_new(true).mode(0o700).open(path)?.write_all(bytes)
}

/// `outputs` gives the program its stdout and its stderr.
pub fn start(executable: &Path, outputs: impl Fn() -> io::Result<[Stdio; 2]>) -> io::Result<Child> {
    loop {
        let [stdout, stderr] = outputs()?;
        match Command::new(executable).stdout(stdout).stderr(stderr).spawn() {
            // Another thread's child holds a copy of our descriptor for the file from its fork until its exec.
            Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => thread::yield_now(),
            result => return result.inspect(limit_resources),
        }
    }
}

fn run(executable: &Path) -> io::Result<Run> {
    let (reader, writer) = io::pipe()?;
    let mut child = start(executable, move || Ok([writer.try_clone()?.into(), writer.try_clone()?.into()]))?;
    let mut output = Vec::new();
    // Closing the pipe stops a program that prints without end.
    reader.take(MOST_OUTPUT).read_to_end(&mut output)?;
    Ok(Run { output: String::from_utf8_lossy(&output).into_owned(), status: child.wait()? })
}

/// Done from outside, since a `pre_exec` hook would make the standard library use the far slower `fork`.
fn limit_resources(child: &Child) {
    for (resource, most) in [(libc::RLIMIT_CORE, 0), (libc::RLIMIT_CPU, RUN_SECONDS), (libc::RLIMIT_AS, RUN_MEMORY)] {
        let limit = libc::rlimit { rlim_cur: most, rlim_max: most };
        // SAFETY: `limit` outlives the call, and the id is still the child's because it has not been waited for.
        unsafe { libc::prlimit(child.id() as libc::pid_t, resource, &limit, ptr::null_mut()) };
    }
}
