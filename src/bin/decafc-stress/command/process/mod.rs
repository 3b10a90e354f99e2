//! Runs commands within limits, and leaves none of their processes behind.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::io::{self, ErrorKind, Read};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{mem, thread};

pub use system::{shell, write_executable};

/// Enough for any message, and the rest is read and dropped.
const MOST_STDERR: usize = 1 << 16;
/// How long to wait for output once a command has ended. Only a process that has escaped its group uses this up.
const GRACE: Duration = Duration::from_secs(2);
/// How often to look for Ctrl-C.
const GLANCE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// The bytes of stdout to keep.
    pub stdout: usize,
    /// Whether more than that ends the command.
    pub stops_flood: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// As a shell has it: 128 and the number, for a signal.
    Status(i32),
    TimedOut,
    Flooded,
}

pub struct Outcome {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub duration: Duration,
}

static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, Ctrl-C and its like end the commands and not us. When it is dropped, so is whatever they left
/// running.
pub struct Supervisor(());

impl Supervisor {
    pub fn start() -> io::Result<Self> {
        system::adopt_orphans();
        for signal in system::INTERRUPTS {
            signal_hook::flag::register(signal, Arc::clone(&IS_INTERRUPTED))?;
        }
        Ok(Self(()))
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        system::kill_orphans();
    }
}

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}

enum Event {
    Exited(io::Result<i32>),
    Flooded,
}

/// Fails with [`ErrorKind::Interrupted`] after Ctrl-C.
pub fn run(command: &mut Command, limits: Limits) -> io::Result<Outcome> {
    let start = Instant::now();
    let mut child = spawn(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let (leader, (sender, events), (reading, all_read)) = (child.id(), mpsc::channel(), mpsc::channel());
    let alarm = limits.stops_flood.then(|| sender.clone());
    let stdout = capture(child.stdout.take().expect("stdout is piped"), limits.stdout, alarm, reading.clone());
    let stderr = capture(child.stderr.take().expect("stderr is piped"), MOST_STDERR, None, reading);
    let waiter = thread::spawn(move || _ = sender.send(Event::Exited(child.wait().map(system::status_number))));

    let event = loop {
        let time_left = limits.time.saturating_sub(start.elapsed());
        match events.recv_timeout(time_left.min(GLANCE)) {
            Err(_) if time_left > GLANCE && !is_interrupted() => {}
            event => break event,
        }
    };
    if !matches!(event, Ok(Event::Exited(_))) {
        system::kill_tree(leader);
    }
    _ = waiter.join();
    let duration = start.elapsed();
    system::end_group(leader);
    _ = all_read.recv_timeout(GRACE);
    if is_interrupted() {
        return Err(ErrorKind::Interrupted.into());
    }
    let ending = match event {
        Ok(Event::Exited(_)) if events.try_iter().any(|event| matches!(event, Event::Flooded)) => Ending::Flooded,
        Ok(Event::Exited(status)) => Ending::Status(status?),
        Ok(Event::Flooded) => Ending::Flooded,
        Err(_) => Ending::TimedOut,
    };
    let [stdout, stderr] = [stdout, stderr].map(|kept| mem::take(&mut *lock(&kept)));
    Ok(Outcome { ending, stdout, stderr, duration })
}

fn spawn(command: &mut Command) -> io::Result<Child> {
    system::isolate(command);
    while !is_interrupted() {
        match command.spawn() {
            // Another thread's child holds our descriptor for a new executable from its fork until its exec.
            Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => thread::yield_now(),
            result => return result,
        }
    }
    Err(ErrorKind::Interrupted.into())
}

/// Reads on another thread, which drops `reading` at the end of the stream.
fn capture(
    mut stream: impl Read + Send + 'static,
    most: usize,
    mut alarm: Option<Sender<Event>>,
    reading: Sender<()>,
) -> Arc<Mutex<Vec<u8>>> {
    let kept = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&kept);
    thread::spawn(move || {
        let (mut buffer, mut room) = ([0; 1 << 14], most);
        loop {
            let length = match stream.read(&mut buffer) {
                Ok(length @ 1..) => length,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                _ => break drop(reading),
            };
            lock(&shared).extend_from_slice(&buffer[..length.min(room)]);
            if let Some(alarm) = alarm.take_if(|_| length > room) {
                _ = alarm.send(Event::Flooded);
            }
            room = room.saturating_sub(length);
        }
    });
    kept
}
