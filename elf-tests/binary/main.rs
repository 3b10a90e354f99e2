//! Tests of what surrounds the languages: the files that decafc writes, its command line, its library and its limits.
//!
//! A test that needs more than Rust and `cc` says so and passes when the tool is missing. With `DECAFC_REQUIRE_TOOLS`
//! set, it fails.

mod command_line;
mod courses;
mod determinism;
mod dwarf;
mod encodings;
mod examples;
mod executables;
mod files;
mod flat_programs;
mod gcc_habits;
mod gdb;
mod graphs;
mod hosts;
mod library;
mod limits;
mod linking;
mod lldb;
mod many_files;
mod objects;
mod processors;
mod reports;
mod running;
mod samples;
mod single_pass;
mod support;
mod warnings;
