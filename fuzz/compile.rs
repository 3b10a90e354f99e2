//! Compiles each input as the language that `FUZZ_LANGUAGE` names, or else as the one that decafc guesses.
//!
//! The input is a whole source file and nothing more, so a finding can be given straight to the command.

#![no_main]

use std::sync::LazyLock;

use decafc::{Error, Language, Level, Options, Output, compile};

static LANGUAGE: LazyLock<Option<Language>> = LazyLock::new(|| {
    let name = std::env::var("FUZZ_LANGUAGE").unwrap_or_default();
    [Language::Mit25, Language::Mit18, Language::Sfu, Language::Oat].into_iter().find(|each| each.to_string() == name)
});

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    let mut options = Options::new("input");
    options.language = *LANGUAGE;
    let mut is_accepted_as = |output| {
        options.output = output;
        is_accepted(source, &options)
    };
    let stages = [Output::Tokens, Output::Ast, Output::Check].map(&mut is_accepted_as);
    assert!(stages.is_sorted_by(|earlier, later| earlier >= later), "a later stage forgave an error: {stages:?}");
    if stages == [true; 3] {
        assert!(is_accepted_as(Output::Ir), "a checked program has no IR");
        compile_at_every_level(source, options);
    }
});

/// A refusal must be one that can be shown.
fn is_accepted(source: &[u8], options: &Options) -> bool {
    match compile(source, options) {
        Ok(_) => true,
        Err(Error::Program(diagnostics)) => {
            // Drawing is slow, and checking finds the errors of the earlier stages too.
            let is_drawn = options.output == Output::Check;
            let shown = if is_drawn { diagnostics.render(false) } else { diagnostics.to_string() };
            assert!(!shown.is_empty(), "refused with no error");
            false
        }
        Err(other) => panic!("the source is not what was blamed: {other}"),
    }
}

fn compile_at_every_level(source: &[u8], mut options: Options) {
    (options.output, options.debug_info) = (Output::Object, true);
    // These follow from the length, so that the fuzzer can steer them and an input still decides its own run.
    options.bounds_checks = source.len() & 1 != 0;
    options.few_registers = source.len() & 2 != 0;
    for level in [Level::O0, Level::O1, Level::O2] {
        options.level = level;
        assert!(is_accepted(source, &options), "a checked program was refused at {level:?}");
    }
}
