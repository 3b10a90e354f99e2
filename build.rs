//! Compiles the C runtime to the one object that the compiler embeds.

use std::path::Path;
use std::process::{Command, ExitCode};

/// The runtime is merged by `src/elf/link/runtime.rs`, which expects plain position-independent sections. So these flags
/// are all there is: `CFLAGS` would be meant for the host, and could add link-time or sanitiser code.
const FLAGS: &str = "-c -O2 -std=gnu11 -Wall -Wextra -fPIC -ffunction-sections -fdata-sections -fno-common \
    -fno-jump-tables -fasynchronous-unwind-tables -fno-stack-protector -fcf-protection=none -U_FORTIFY_SOURCE";

const COMPILER_VARIABLE: &str = "DECAFC_RUNTIME_CC";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=runtime-c");
    println!("cargo::rerun-if-env-changed={COMPILER_VARIABLE}");
    // Frames are larger without optimisation, and `src/stack.rs` allows for that.
    println!("cargo::rustc-check-cfg=cfg(optimized)");
    if std::env::var("OPT_LEVEL").is_ok_and(|level| level != "0") {
        println!("cargo::rustc-cfg=optimized");
    }
    let is_native = std::env::var("HOST").is_ok_and(|host| host.starts_with("x86_64") && host.contains("linux"));
    let default = if is_native { "cc" } else { "x86_64-linux-gnu-gcc" };
    let compiler = std::env::var(COMPILER_VARIABLE).unwrap_or_else(|_| default.to_owned());
    let object = Path::new(&std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("runtime.o");

    let Err(cause) = compile(&compiler, &object) else { return ExitCode::SUCCESS };
    eprintln!(
        "decafc embeds a small C runtime for x86-64 Linux, and `{compiler}` could not build it: {cause}\n\n\
         Install a C compiler for x86-64 Linux with the glibc headers. On Debian and Ubuntu the package is\n\
         `build-essential`, or `gcc-x86-64-linux-gnu` on another architecture. {COMPILER_VARIABLE} names the compiler."
    );
    ExitCode::FAILURE
}

fn compile(compiler: &str, object: &Path) -> Result<(), String> {
    let mut words = compiler.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).args(FLAGS.split_whitespace()).arg("runtime-c/runtime.c").arg("-o").arg(object);
    let output = command.output().map_err(|error| error.to_string())?;
    let messages = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        return Err(format!("{}\n{messages}", output.status));
    }
    messages.lines().for_each(|line| println!("cargo::warning={line}"));
    match std::fs::read(object).map_err(|error| error.to_string())?[..] {
        [0x7f, b'E', b'L', b'F', 2, _, _, _, _, _, _, _, _, _, _, _, _, _, 62, 0, ..] => Ok(()),
        _ => Err("its output is not an x86-64 ELF object".to_owned()),
    }
}
