//! The wording of errors and hints. None of it runs for a correct program.

pub mod characters;
pub mod problems;
pub mod wrong_file;
