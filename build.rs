//! Compiles the C runtime to the one object that the compiler embeds, and has the command linked to start quickly.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

/// The runtime is merged by `src/elf/link/runtime.rs`, which expects plain position-independent sections. So these
/// flags are all there is: `CFLAGS` would be meant for the host, and could add link-time or sanitiser code.
const FLAGS: &str = "-c -O2 -std=gnu11 -Wall -Wextra -fPIC -ffunction-sections -fdata-sections -fno-common \
    -fno-jump-tables -fasynchronous-unwind-tables -fno-stack-protector -fcf-protection=none -U_FORTIFY_SOURCE";

const CODE_ORDER: &str = "src/cli/code_order.ld";

const COMPILER_VARIABLE: &str = "DECAFC_RUNTIME_CC";
/// What may build the runtime on another kind of machine. Any clang can, since the runtime needs no header of Linux.
const CROSS_COMPILERS: [&str; 2] = ["clang --target=x86_64-linux-gnu -nostdlibinc", "x86_64-linux-gnu-gcc"];

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=runtime-c");
    println!("cargo::rerun-if-env-changed={COMPILER_VARIABLE}");
    println!("cargo::rustc-check-cfg=cfg(optimized, portable)");
    // Frames are larger without full optimisation, and `src/stack.rs` allows for that.
    if !matches!(variable("OPT_LEVEL").as_str(), "0" | "1") {
        println!("cargo::rustc-cfg=optimized");
    }

    let folder = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    link_for_quick_start(&folder);

    let (object, mut failures) = (folder.join("runtime.o"), String::new());
    for compiler in compilers() {
        let Err(cause) = compile(&compiler, &object) else { return ExitCode::SUCCESS };
        failures += &format!("`{compiler}` could not build it: {cause}\n");
    }
    eprintln!(
        "decafc embeds a small C runtime for x86-64 Linux.\n{failures}\n\
         Install clang, or name a C compiler for x86-64 Linux in {COMPILER_VARIABLE}."
    );
    ExitCode::FAILURE
}

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

/// Most sources are so small that loading the command takes longer than compiling them. So, like gcc itself, it is
/// linked at a fixed address and with its unwinder inside, which leaves the loader one library and nothing to relocate.
fn link_for_quick_start(scratch: &Path) {
    let (target, is_static) = (variable("TARGET"), variable("CARGO_CFG_TARGET_FEATURE").contains("crt-static"));
    if target != variable("HOST") || !target.ends_with("linux-gnu") || is_static {
        return;
    }
    println!("cargo::rustc-link-arg-bin=decafc=-no-pie");
    let found = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output();
    let unwinder = found.map(|output| String::from_utf8_lossy(&output.stdout).trim().to_owned()).unwrap_or_default();
    if Path::new(&unwinder).is_absolute() {
        for argument in ["-Wl,--whole-archive", &unwinder, "-Wl,--no-whole-archive"] {
            println!("cargo::rustc-link-arg-bin=decafc={argument}");
        }
    }
    println!("cargo::rerun-if-changed={CODE_ORDER}");
    // When a project is moved, cargo corrects only the paths that lead into its own folder.
    let copy = scratch.join("code_order.ld");
    let script = format!("-T{}", copy.display());
    if variable("PROFILE") == "release" && std::fs::copy(CODE_ORDER, copy).is_ok() && can_link_with(&script, scratch) {
        println!("cargo::rustc-link-arg-bin=decafc={script}");
    }
}

/// Whether the linker is known to take a script. GNU ld and Rust's own lld do, and gold and mold do not.
fn can_link_with(script: &str, scratch: &Path) -> bool {
    let is_chosen_by_user =
        variable("CARGO_ENCODED_RUSTFLAGS").contains("link") || !variable("RUSTC_LINKER").is_empty();
    let mut trial = Command::new("cc");
    trial.args(["-shared", "-x", "c", "/dev/null", script, "-o"]).arg(scratch.join("trial.so"));
    !is_chosen_by_user && trial.output().is_ok_and(|output| output.status.success() && output.stderr.is_empty())
}

/// The commands to try, in order.
fn compilers() -> Vec<String> {
    let (chosen, host) = (variable(COMPILER_VARIABLE), variable("HOST"));
    if !chosen.is_empty() {
        return vec![chosen];
    }
    let native = (host.starts_with("x86_64") && host.contains("linux")).then_some("cc");
    native.into_iter().chain(CROSS_COMPILERS).map(str::to_owned).collect()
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
