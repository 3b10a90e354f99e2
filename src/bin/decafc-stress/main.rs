//! Tests another compiler of one of decafc's languages, and shrinks each failure to a program that a person can read.
//!
//! ```text
//! generate → portable ─┬─ print (and plant a fault) → the user's command ─┬─ compare → shrink → report
//!                      └───────────────────── evaluate ───────────────────┘
//! ```
//!
//! [`command`] is all that touches the outside. The project's differential tests share the other modules.

mod command;
mod dialect;
mod disguise;
mod evaluate;
mod faults;
mod generate;
mod parallel;
mod portable;
mod print;
mod shrink;
mod tree;

fn main() -> std::process::ExitCode {
    command::main()
}
