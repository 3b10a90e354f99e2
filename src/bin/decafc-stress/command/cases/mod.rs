//! Where the programs to test with come from.

mod files;
mod generated;
mod lines;
mod planted;

use std::ffi::OsString;
use std::io;

pub use files::Files;
pub use generated::Generated;
pub use planted::Planted;

/// A program, and what a correct compiler makes of it.
#[derive(Clone)]
pub struct Case {
    pub file_name: OsString,
    pub source: Vec<u8>,
    pub input: Option<Vec<u8>>,
    /// `None` if it is not meant to be run.
    pub behaviour: Option<Behaviour>,
    /// Why it is illegal.
    pub broken_rule: Option<String>,
    /// The rule that it comes close to breaking.
    pub kept_rule: Option<String>,
    /// The rule or the user's file that it stands for. There is one report for each.
    pub topic: Option<String>,
}

#[derive(Clone)]
pub struct Behaviour {
    pub stdout: Vec<u8>,
    pub status: i32,
    /// Whether it fails a check that the specification requires.
    pub ends_in_error: bool,
}

impl Case {
    fn new(file_name: impl Into<OsString>, source: impl Into<Vec<u8>>) -> Self {
        let (input, behaviour, broken_rule, kept_rule, topic) = Default::default();
        Self { file_name: file_name.into(), source: source.into(), input, behaviour, broken_rule, kept_rule, topic }
    }
}

/// A case, or why there is none.
pub type Prepared = Result<Case, String>;

/// Decides, while a case is shrunk, which smaller ones to keep.
pub trait Judge {
    fn still_fails(&mut self, case: Case) -> bool;
    fn has_patience(&self) -> bool;
}

pub trait Cases: Sync {
    fn count(&self) -> u64;

    fn prepare(&self, number: u64) -> io::Result<Prepared>;

    /// How a report refers to a case.
    fn title(&self, number: u64) -> String {
        format!("program {}", number + 1)
    }

    /// Offers ever smaller cases. Returns a summary of the last one kept, which is equal for those that are alike.
    fn shrink(&self, number: u64, judge: &mut dyn Judge) -> String;
}
