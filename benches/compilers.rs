//! The contenders, and the files that they read and write.

use std::fmt;
use std::path::PathBuf;

use crate::generate::Dialect;

/// A compiler with the flags that choose its kind of code.
#[derive(Clone, Copy, PartialEq)]
pub struct Compiler {
    pub name: &'static str,
    pub flags: &'static [&'static str],
}

pub const DECAFC_O0: Compiler = Compiler { name: "decafc", flags: &["-O0"] };
pub const DECAFC_O1: Compiler = Compiler { name: "decafc", flags: &["-O1"] };
pub const DECAFC_O2: Compiler = Compiler { name: "decafc", flags: &["-O2"] };
pub const TCC: Compiler = Compiler { name: "tcc", flags: &[] };
pub const GCC_O0: Compiler = Compiler { name: "gcc", flags: &["-O0"] };
/// The system's own compiler, since gcc 16 runs out of memory as it optimises the densest program.
pub const CC_O2: Compiler = Compiler { name: "cc", flags: &["-O2"] };
pub const GCC_BEST: Compiler = Compiler { name: "gcc", flags: &["-O3", "-march=native"] };
pub const CLANG_BEST: Compiler = Compiler { name: "clang", flags: GCC_BEST.flags };

impl Compiler {
    pub fn is_decafc(self) -> bool {
        self.name == DECAFC_O1.name
    }

    /// A file name such as `sieve.gcc-O2`, which tells kept outputs apart.
    pub fn output_name(self, sources: &Sources, product: Product) -> String {
        let suffix = if product == Product::Object { ".o" } else { "" };
        format!("{}.{}{}{suffix}", sources.stem(), self.name, self.flags.concat())
    }
}

impl fmt::Display for Compiler {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name)?;
        self.flags.iter().try_for_each(|flag| write!(out, " {flag}"))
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
    /// As `--lang` spells it.
    pub language: &'static str,
}

impl Sources {
    pub fn file_for(&self, compiler: Compiler) -> PathBuf {
        if compiler.is_decafc() { self.program.clone() } else { self.program.with_extension(Dialect::C.extension()) }
    }

    /// What the filters and the tables call it.
    pub fn name(&self) -> String {
        format!("{}/{}", self.language, self.stem())
    }

    pub fn stem(&self) -> String {
        self.program.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}
