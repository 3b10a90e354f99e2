//! Compiles `src/primes.dcf` to an object, and has it linked with the crate.

use std::error::Error;
use std::{env, fs};

use decafc::{Level, Options};

const SOURCE: &str = "src/primes.dcf";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={SOURCE}");
    let mut options = Options::new(SOURCE);
    options.exports = vec!["is_prime".to_owned(), "primes_below".to_owned()];
    options.level = if env::var("OPT_LEVEL")? == "0" { Level::O0 } else { Level::O2 };
    options.debug_info = env::var("DEBUG")? != "false";
    options.source_directory = env::var("CARGO_MANIFEST_DIR")?;

    let object = decafc::compile(&fs::read(SOURCE)?, &options).inspect_err(|error| {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    })?;
    let folder = env::var("OUT_DIR")?;
    fs::write(format!("{folder}/primes.o"), object)?;
    println!("cargo::rustc-link-search=native={folder}");
    // The linker takes an object under its own name, so no archive is needed.
    println!("cargo::rustc-link-lib=static:-bundle,+verbatim=primes.o");
    Ok(())
}
