//! Keeps a program right if it imports a function that may return twice, as `setjmp` does.
//!
//! The second return is an edge that the IR does not have, from any later call. No value may then stay in a register or
//! be stored late, which is just what `-O0` promises.

use std::borrow::Cow;

use crate::ir::{Definition, Module};
use crate::options::{Level, Options};

const NAMES: [&str; 9] =
    ["setjmp", "_setjmp", "__setjmp", "sigsetjmp", "__sigsetjmp", "savectx", "vfork", "getcontext", "swapcontext"];

/// The options that `module` is safe to compile with.
pub fn safe_options<'a>(module: &Module, options: &'a Options) -> Cow<'a, Options> {
    let mut imports = module.symbols.iter().filter(|symbol| matches!(symbol.definition, Definition::Import));
    match imports.any(|import| NAMES.contains(&import.name)) {
        true => Cow::Owned(Options { level: Level::O0, ..options.clone() }),
        false => Cow::Borrowed(options),
    }
}
