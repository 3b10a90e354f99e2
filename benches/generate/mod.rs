//! Programs too large to keep in the repository.
//!
//! Every random choice comes from the recipe's seed and none depends on the dialect, so a recipe gives the same program
//! in each language and in C. The programs can be run: they end, index within bounds and print a checksum.

mod dialect;
mod flat;
mod function;
mod helper;
mod names;
mod program;
mod writer;

pub use dialect::Dialect;
pub use flat::{FLAT_SHAPES, FlatShape};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Functions of hundreds of lines, with long expressions and few branches.
    Dense,
    /// Functions of some twenty lines, with short expressions, branches, loops and calls.
    Ordinary,
    /// Like those, with many tiny functions that their loops call.
    Helpers,
}

#[derive(Clone, Copy)]
pub struct Recipe {
    pub name: &'static str,
    pub style: Style,
    /// The program has at least this many, and seldom many more.
    pub lines: usize,
    pub seed: u64,
}

impl Recipe {
    pub const fn new(name: &'static str, style: Style, lines: usize) -> Self {
        Self { name, style, lines, seed: 2025 }
    }

    pub fn write(self, dialect: Dialect) -> String {
        program::write(self, dialect)
    }
}

/// Counts the tokens of a generated program, in which a comment has a line to itself.
pub fn count_tokens(text: &str) -> usize {
    const OPERATORS: [&str; 11] = [">>>", "[&]", "++", "+=", "-=", "==", "!=", "<=", ">=", "&&", "||"];
    let mut tokens = 0;
    for mut rest in text.lines().map(str::trim).filter(|line| !line.starts_with('/')) {
        while !rest.is_empty() {
            let word = rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
            let operator = || OPERATORS.iter().find(|&&operator| rest.starts_with(operator)).map(|found| found.len());
            let string = || Some(rest.strip_prefix('"')?.find('"')? + 2);
            let length = if word > 0 { word } else { operator().or_else(string).unwrap_or(1) };
            rest = rest[length..].trim_start();
            tokens += 1;
        }
    }
    tokens
}
