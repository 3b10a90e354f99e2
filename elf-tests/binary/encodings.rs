//! Source files as people save them, and files that are no source at all.

use crate::samples::{ALL, FAILING, HEAP, HELLO, SCOPES};
use crate::support::{Folder, assert_has};

/// The ways that editors save `text`, whose characters must all be in Latin-1.
fn saved_forms(text: &str) -> Vec<(String, Vec<u8>)> {
    let mut forms = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let encodings = [
            ("UTF-8", text.clone().into_bytes()),
            ("UTF-8 with no last line end", text.trim_end().into()),
            ("UTF-8 with a mark", marked.clone().into_bytes()),
            ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("UTF-32LE", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
            ("UTF-32BE", marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect()),
            ("UTF-8 and Ctrl-Z", format!("{text}\u{1a}").into_bytes()),
            ("Latin-1", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
        ];
        forms.extend(encodings.map(|(name, bytes)| (format!("{name}, {line_end:?}"), bytes)));
    }
    forms
}

/// With `-g` and run-time checks, the bytes hold lines and columns too.
#[test]
fn every_form_gives_the_same_object() {
    for sample in ALL {
        let text = sample.text.replace("// ", "// d\u{e9}j\u{e0} ").replace("/* ", "/* d\u{e9}j\u{e0} ");
        let folder = Folder::of(&sample);
        let arguments = format!("-c -g -O0 --bounds-checks {}", sample.name);
        let clean = folder.compile(&arguments);
        for (form, bytes) in saved_forms(&text) {
            folder.write(sample.name, bytes);
            assert!(folder.compile(&arguments) == clean, "{} in {form}", sample.name);
        }
    }
}

#[test]
fn every_form_gives_the_same_line_and_column() {
    for (form, bytes) in saved_forms("// caf\u{e9}\n\nvoid main() {\n\t/* \u{fc}\u{df} */ x = 1;\n}\n") {
        let errors = Folder::with("a.dcf", bytes).errors("decafc a.dcf --error-format short", 1);
        assert_eq!(errors, "a.dcf:4:11: error: `x` is not declared\n", "{form}");
    }
}

#[test]
fn a_comment_may_hold_any_script_in_any_code_page() {
    let shift_jis_with_backslash = b"\x95\x5c\x8e\xa6";
    for comment in ["\u{8868}\u{793a} \u{1f600} \u{2028}".as_bytes(), shift_jis_with_backslash, b"\x81\x85\xff\0"] {
        let source = [b"/* ", comment, b" */ // ", comment, b"\n", HELLO.as_bytes()].concat();
        assert_eq!(Folder::with("a.dcf", source).output("decafc --run a.dcf"), "hello\n");
    }
}

#[test]
fn an_oat_string_keeps_the_bytes_that_were_saved() {
    let (windows_1251, utf8) = (&b"\xcf\xf0\xe8\xe2\xe5\xf2\x98"[..], "caf\u{e9}".as_bytes());
    for (mark, comment, string) in
        [(&b""[..], &b""[..], windows_1251), (b"", b"\xe9", utf8), (b"\xef\xbb\xbf", b"\xe9", utf8)]
    {
        let parts: [&[u8]; 8] = [
            mark,
            b"/* ",
            comment,
            b" */ global g = \"",
            string,
            b"\\233\"; int program(int c, string[] v) { print_string(g); print_string(\"",
            string,
            b"\"); return 0; }",
        ];
        let folder = Folder::with("a.oat", parts.concat());
        folder.output("decafc a.oat --run > out");
        assert_eq!(folder.read("out"), [string, b"\xe9", string].concat());
    }
}

#[test]
fn a_path_may_have_spaces_accents_and_capitals() {
    for (sample, path) in [(HEAP, "My Work/\u{c9}T\u{c9} 1.OAT"), (SCOPES, "r\u{e9}sum\u{e9}/A B.DCF"), (FAILING, "-x")]
    {
        sample.assert_runs(&Folder::with(path, sample.text), &format!("decafc -g './{path}' && cc ./*.o && ./a.out"));
    }
}

#[test]
fn a_path_need_not_be_unicode() {
    let script =
        r#"name=$(printf 'caf\351') && mv a.dcf "$name.dcf" && decafc -g "$name.dcf" && cc "$name.o" && ./a.out"#;
    assert_eq!(Folder::with("a.dcf", HELLO).output(script), "hello\n");
}

#[test]
fn a_character_from_a_handout_is_named_with_its_ascii() {
    let programs = [
        ("a.dcf", "import f;\nvoid main() { f(@); }\n"),
        ("a.decaf", "extern func f(int) void;\npackage P { func main() void { f(@); } }\n"),
        ("a.oat", "void g() {\nf(@); return; }\n"),
    ];
    let pasted = [
        ("\u{201c}hi\u{201d}", "curly double quote", "ASCII `\"`"),
        ("\u{2018}a\u{2019}", "curly quote", "ASCII `'`"),
        ("2 \u{2013} 1", "en dash", "ASCII `-`"),
        ("\u{a0}1", "non-breaking space", "ASCII space"),
    ];
    for (name, program) in programs {
        for (text, character, advice) in pasted {
            let source = program.replace('@', text);
            for bytes in [source.as_bytes(), &encoding_rs::WINDOWS_1252.encode(&source).0] {
                let errors = Folder::with(name, bytes).errors(&format!("decafc {name}"), 1);
                assert_has(&errors, &[character, &format!("{name}:2:"), advice]);
            }
        }
    }
}

#[test]
fn a_file_that_is_no_program_is_told_for_what_it_is() {
    let executable = Folder::with("a.dcf", HELLO).compile("a.dcf");
    let noise: Vec<u8> = (0..4096_u32).map(|n| (n * 7919 % 251) as u8).collect();
    let unmarked: Vec<u8> = HELLO.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files =
        [(&b""[..], "empty"), (b" \r\n", "empty"), (&executable, "ELF"), (&noise, "binary"), (&unmarked, "UTF-16")];
    for (bytes, cause) in files {
        for language in ["mit25", "mit18", "sfu", "oat"] {
            let script = format!("decafc a.txt --lang {language} -o prog --error-format short");
            let errors = Folder::with("a.txt", bytes).errors(&script, 1);
            assert!(errors.contains(cause) && errors.lines().count() == 1, "{language}: {errors}");
        }
    }
}

#[test]
fn a_program_in_another_language_is_told_which() {
    let languages = ["mit25", "oat", "sfu"];
    for (sample, language) in ALL.iter().zip(languages) {
        for wrong in languages.into_iter().filter(|&other| other != language) {
            let errors = Folder::of(sample).errors(&format!("decafc {} --lang {wrong}", sample.name), 1);
            assert_has(&errors, &[&format!("--lang {language}")]);
        }
    }
}
