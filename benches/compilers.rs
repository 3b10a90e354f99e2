//! The contenders, and the files that they read and write.

use std::fmt;
use std::path::PathBuf;
use std::process::Command;

use crate::generate::Dialect;

pub const PEERS: [&str; 3] = ["tcc", "gcc", "clang"];

/// A compiler at one optimisation level.
#[derive(Clone, Copy, PartialEq)]
pub struct Compiler {
    pub name: &'static str,
    pub level: Option<&'static str>,
}

pub const DECAFC_O0: Compiler = Compiler { name: "decafc", level: Some("-O0") };
pub const DECAFC_O1: Compiler = Compiler { name: "decafc", level: Some("-O1") };
pub const DECAFC_O2: Compiler = Compiler { name: "decafc", level: Some("-O2") };
pub const TCC: Compiler = Compiler { name: "tcc", level: None };
pub const GCC_O0: Compiler = Compiler { name: "gcc", level: Some("-O0") };
pub const GCC_O2: Compiler = Compiler { name: "gcc", level: Some("-O2") };
pub const GCC_O3: Compiler = Compiler { name: "gcc", level: Some("-O3") };
pub const CLANG_O0: Compiler = Compiler { name: "clang", level: Some("-O0") };
pub const CLANG_O2: Compiler = Compiler { name: "clang", level: Some("-O2") };

impl Compiler {
    pub fn is_decafc(self) -> bool {
        self.name == DECAFC_O1.name
    }

    /// A file name such as `sieve.gcc-O2`, which tells kept outputs apart.
    pub fn output_name(self, sources: &Sources, product: Product) -> String {
        let suffix = if product == Product::Object { ".o" } else { "" };
        format!("{}.{}{}{suffix}", sources.stem(), self.name, self.level.unwrap_or_default())
    }
}

impl fmt::Display for Compiler {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.level {
            Some(level) => write!(out, "{} {level}", self.name),
            None => out.write_str(self.name),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    Object,
    Executable,
}

/// A program for decafc. The peers compile the C twin that lies beside it.
pub struct Sources {
    pub program: PathBuf,
    pub dialect: Dialect,
}

impl Sources {
    pub fn twin(&self) -> PathBuf {
        self.program.with_extension(Dialect::C.extension())
    }

    pub fn stem(&self) -> String {
        self.program.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// The line in which a peer gives its version, if it is installed.
pub fn version_of(peer: &str) -> Option<String> {
    let flag = if peer == TCC.name { "-v" } else { "--version" };
    let output = Command::new(peer).arg(flag).output().ok()?;
    String::from_utf8_lossy(&output.stdout).lines().next().map(str::to_owned)
}
