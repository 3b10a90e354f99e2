//! The ways in which a program is built.

use std::fmt;
use std::num::NonZeroUsize;

use decafc::{Architecture, Check, Level, Options, Output};

use crate::tree::Program;

#[derive(Clone, Copy)]
pub struct Build {
    level: Level,
    processor: Processor,
    checks: &'static [Check],
    few_registers: bool,
    debug_info: bool,
    is_linked_by_cc: bool,
}

/// What the output assumes of the processor, and what it then finds.
#[derive(Clone, Copy, PartialEq)]
enum Processor {
    Detected,
    WithoutAvx2,
    /// `-march=x86-64-v3`, if this machine can run that.
    Native,
}

impl Build {
    /// One build with the optimiser and one without. Each setting follows a cycle whose length is prime to the others',
    /// so all combinations come round. More programs find more faults than more builds of each would.
    pub fn all_for(turn: u64) -> [Self; 2] {
        use Processor::*;
        /// Linking takes longer than all the rest.
        const TURNS_A_LINK: u64 = 251;
        let build = |level, turn: u64| Self {
            level,
            processor: [Detected, Native, WithoutAvx2, Detected, Native][(turn % 5) as usize],
            checks: match turn % 17 {
                2 => Check::ALL,
                // Overflow comes early in most programs, and would hide the rest.
                9 => &[Check::Unset, Check::Index, Check::Shift, Check::Format],
                14 => &[Check::Overflow],
                _ => &[],
            },
            few_registers: turn.is_multiple_of(3),
            debug_info: turn.is_multiple_of(7),
            is_linked_by_cc: turn.is_multiple_of(TURNS_A_LINK),
        };
        [build(if turn % 4 == 3 { Level::O0 } else { Level::O1 }, turn + 1), build(Level::O2, turn)]
    }

    pub fn options(self, program: &Program) -> Options {
        let mut options = Options::new(format!("random.{}", program.dialect.extension));
        options.language = Some(program.dialect.language);
        options.bounds_checks = program.bounds_checks;
        options.level = self.level;
        options.output = if self.is_linked_by_cc { Output::Object } else { Output::Executable };
        if self.processor == Processor::Native {
            options.architecture = Architecture::Native;
        }
        options.pretend_no_avx2 = self.processor == Processor::WithoutAvx2;
        options.sanitize = self.checks.into();
        options.few_registers = self.few_registers;
        options.debug_info = self.debug_info;
        options.threads = Some(NonZeroUsize::MIN);
        options
    }
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "-{:?}", self.level)?;
        let settings = [
            (self.debug_info, " -g"),
            (self.processor == Processor::Native, " -march=native"),
            (self.processor == Processor::WithoutAvx2, " --pretend-no-avx2"),
            (!self.checks.is_empty(), " --sanitize"),
            (self.few_registers, " --few-registers"),
            (self.is_linked_by_cc, ", linked by cc"),
        ];
        settings.iter().filter(|(is_on, _)| *is_on).try_for_each(|(_, text)| f.write_str(text))
    }
}
