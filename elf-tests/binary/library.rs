//! The library's interface.

use std::thread;

use decafc::{Diagnostics, Error, Language, Level, Options, Output, compile};

use crate::limits::{DEEP, NESTS};
use crate::samples::{ALL, HELLO, MISTAKEN, many_functions};
use crate::support::Folder;

fn diagnostics(source: &str, options: &Options) -> Diagnostics {
    match compile(source.as_bytes(), options) {
        Err(Error::Program(diagnostics)) => diagnostics,
        other => panic!("the program's errors were expected, not {:?}", other.map(|bytes| bytes.len())),
    }
}

#[test]
fn it_gives_the_bytes_that_the_command_writes() {
    for sample in ALL {
        let mut options = Options::new(sample.name);
        for (output, flags) in [(Output::Object, "-c"), (Output::Executable, ""), (Output::Ir, "--emit ir")] {
            options.output = output;
            let written = Folder::of(&sample).compile(&format!("{flags} {}", sample.name));
            assert!(compile(sample.text.as_bytes(), &options).unwrap() == written, "{flags} {}", sample.name);
        }
    }
}

#[test]
fn diagnostics_are_structured() {
    let all = diagnostics(MISTAKEN, &Options::new("a.dcf"));
    let [only] = all.iter().as_slice() else { panic!("{all}") };
    let (start, end) = (only.primary.start, only.primary.end);
    assert_eq!([start.line, start.column, end.line, end.column], [2, 7, 2, 12]);
    assert_eq!((all.file_name(), only.message.as_str()), ("a.dcf", "`ready` is not declared"));
    assert!(!all.is_truncated() && all.render(true).contains('\u{1b}') && !all.render(false).contains('\u{1b}'));
}

#[test]
fn an_error_can_be_boxed_and_sent() {
    let error: Box<dyn std::error::Error + Send + Sync> = compile(b"?", &Options::new("a.dcf")).unwrap_err().into();
    assert!(error.to_string().starts_with("a.dcf:1:1: error: "));
}

#[test]
fn a_bad_export_is_an_error_of_the_options() {
    let mut options = Options::new("a.dcf");
    options.exports.push("absent".to_owned());
    assert!(matches!(compile(HELLO.as_bytes(), &options), Err(Error::Options(message)) if message.contains("absent")));
}

#[test]
fn any_file_name_will_do() {
    for name in ["", "/", "a\0b.dcf", "no/such/folder/a.oat"] {
        let mut options = Options::new(name);
        (options.language, options.debug_info, options.source_directory) = (Some(Language::Mit25), true, name.into());
        let folder = Folder::with("a.o", compile(HELLO.as_bytes(), &options).unwrap());
        assert_eq!(folder.output("cc a.o && ./a.out"), "hello\n", "{name:?}");
    }
}

#[test]
fn many_threads_may_compile_at_once() {
    let large = many_functions(1000);
    let others = [("large.dcf", large.as_str()), ("mistaken.dcf", MISTAKEN)];
    let compile_all = || {
        let programs = ALL.map(|sample| (sample.name, sample.text)).into_iter().chain(others);
        programs.map(|(name, text)| compile(text.as_bytes(), &Options::new(name))).collect::<Vec<_>>()
    };
    let alone = compile_all();
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert!(compile_all() == alone));
        }
    });
}

#[test]
fn a_small_stack_is_enough_on_both_sides_of_the_nesting_limit() {
    let compile_nests = || {
        for nest in NESTS {
            let mut options = Options::new(nest.file);
            (options.level, options.debug_info) = (Level::O0, true);
            assert!(compile(nest.source(DEEP).as_bytes(), &options).is_ok());
            let refusal = diagnostics(&nest.source(200_000), &options);
            assert!(refusal.to_string().contains("nested more than"), "{refusal}");
        }
    };
    thread::Builder::new().stack_size(64 << 10).spawn(compile_nests).unwrap().join().unwrap();
}
