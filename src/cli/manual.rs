//! What the command prints about itself, beyond its options.

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::args::Args;

/// The end of `--help`. Each row is a term, two or more spaces, and its meaning.
pub const APPENDIX: &str = "\
Examples:
  decafc prog.dcf --run                   Compile and run, leaving no file
  decafc prog.dcf -o prog                 Write an executable, with no linker
  decafc prog.dcf -o prog.o && cc prog.o  Write an object, and link it
  decafc -O2 --lang mit18 prog.dcf --run  Optimise a program in 2018's Decaf
  decafc -O0 -g prog.oat -o prog          Build for gdb
  decafc lib.dcf --export gcd             Write lib.o, whose gcd C can call
  decafc --check tests/*.dcf              Report the errors of many files

Environment:
  DECAFC_LANG  The dialects to prefer when --lang is not given, such as mit18
  NO_COLOR     If it is set, errors have no colour

Exit status:
  0  All went well
  1  A program has errors
  2  Bad usage, a file that cannot be read or written, or a lack of memory";

#[inline(never)]
pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "decafc", &mut script);
    script
}

/// The manual page, in roff. Each part of the appendix becomes a section, with a paragraph for each row.
#[inline(never)]
pub fn page() -> Vec<u8> {
    let (man, mut page) = (Man::new(Args::command()), Vec::new());
    let sections = [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_description_section,
        Man::render_options_section,
    ];
    sections.iter().try_for_each(|render| render(&man, &mut page)).expect("memory can be written");
    let mut appendix = Roff::new();
    for line in APPENDIX.lines().filter(|line| !line.is_empty()) {
        match line.trim_start().split_once("  ") {
            Some((term, meaning)) => appendix.control("TP", []).text([bold(term)]).text([roman(meaning.trim_start())]),
            None => appendix.control("SH", [line.trim_end_matches(':').to_uppercase().as_str()]),
        };
    }
    page.extend(appendix.render().into_bytes());
    page
}
