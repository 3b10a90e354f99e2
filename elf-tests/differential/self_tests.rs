//! Shows that the harness can fail: faults are planted in the compile step, and each must be caught and shrunk.

use std::os::unix::process::ExitStatusExt;

use decafc::{Language, Options, Output};
use libtest_mimic::Trial;

use crate::build_and_run::{Compiler, build_and_run, decafc};
use crate::campaign::{language_of, try_seed, with_case};
use crate::dialect::DIALECTS;
use crate::failure::Kind;

/// Generated programs have some hundreds.
const MOST_LINES_WHEN_SHRUNK: usize = 40;

struct PlantedFault {
    name: &'static str,
    compiler: Compiler,
    is_expected: fn(&Kind) -> bool,
    /// What the reproducer cannot do without.
    trigger: &'static str,
}

/// One for each language.
const FAULTS: [PlantedFault; DIALECTS.len()] = [
    PlantedFault {
        name: "a_wrong_operator",
        compiler: |source, options| decafc(&source.replace(" * 31", " + 31"), options),
        is_expected: |kind| matches!(kind, Kind::WrongOutput | Kind::WrongStatus),
        trigger: " * 31",
    },
    PlantedFault {
        name: "a_wrong_line_number",
        compiler: |source, options| decafc(&format!("\n{source}"), options),
        is_expected: |kind| *kind == Kind::WrongError,
        trigger: "status: ",
    },
    PlantedFault {
        name: "a_refusal",
        compiler: |source, options| decafc(&source.replace("while", "until"), options),
        is_expected: |kind| *kind == Kind::Refused,
        trigger: "while",
    },
    PlantedFault {
        name: "a_missing_sanitizer",
        compiler: |source, options| {
            let mut options = options.clone();
            options.sanitize.clear();
            decafc(source, &options)
        },
        is_expected: |kind| *kind == Kind::WrongError,
        trigger: "--sanitize",
    },
    PlantedFault {
        name: "a_wrong_shift",
        compiler: |source, options| decafc(&source.replace(">>>", ">>"), options),
        is_expected: |kind| matches!(kind, Kind::WrongOutput | Kind::WrongStatus),
        trigger: ">>>",
    },
    PlantedFault {
        name: "a_panic_with_few_registers",
        compiler: panicking_compiler,
        is_expected: |kind| matches!(kind, Kind::Panic(_)),
        trigger: "else",
    },
];

fn panicking_compiler(source: &str, options: &Options) -> Result<Vec<u8>, String> {
    assert!(!(options.few_registers && source.contains("else")));
    decafc(source, options)
}

pub fn trials() -> Vec<Trial> {
    let mut trials = vec![
        trial("a_modest_share_of_programs_fail_a_check".into(), a_modest_share_fail_a_check),
        trial("an_endless_program_is_stopped".into(), an_endless_program_is_stopped),
    ];
    for (dialect, fault) in DIALECTS.into_iter().zip(FAULTS) {
        let name = format!("catches_{}_in_{}", fault.name, dialect.name);
        trials.push(trial(name, move || is_caught_and_shrunk(&fault, dialect.language)));
    }
    trials
}

fn trial(name: String, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, || {
        test();
        Ok(())
    })
}

fn is_caught_and_shrunk(fault: &PlantedFault, language: Language) {
    let mut seeds = (0..3000).filter(|seed| language_of(*seed) == language);
    let finding = seeds.find_map(|seed| try_seed(seed, fault.compiler)).expect("the fault is caught");
    assert!((fault.is_expected)(&finding.failure.kind), "{:?}: {}", finding.failure.kind, finding.failure.detail);
    assert!(finding.reproducer.contains(fault.trigger), "{}", finding.reproducer);
    assert!(finding.reproducer.lines().count() <= MOST_LINES_WHEN_SHRUNK, "{}", finding.reproducer);
    assert!(try_seed(finding.seed, decafc).is_none(), "the seed fails without the fault too");
}

/// With too few, the checks go untested. With too many, the code after them does.
fn a_modest_share_fail_a_check() {
    let fails_a_check = |seed: &u64| with_case(*seed, |case| case.prediction.error.is_some());
    let percent = (0..300).filter(fails_a_check).count() / 3;
    assert!((4..=20).contains(&percent), "{percent}% of programs fail a check");
}

fn an_endless_program_is_stopped() {
    let mut options = Options::new("endless.dcf");
    options.output = Output::Executable;
    let run = build_and_run(decafc, "void main() { while (true) {} }", &options);
    assert_eq!(run.ok().and_then(|run| run.status.signal()), Some(libc::SIGKILL));
}
