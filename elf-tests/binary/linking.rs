//! Links objects with the system's tools.

use crate::samples::{ALL, FAILING};
use crate::support::{Folder, LEVELS, assert_has, is_available};

/// Links every sample, with and without DWARF, in each way that `linker` links C. It must print no warning.
fn link_samples(linker: &str) {
    for mode in ["-pie", "-no-pie", "-static"] {
        let cc = format!("cc {linker} {mode}");
        if !is_available(&cc, &format!("echo 'int main(void) {{ return 0; }}' | {cc} -fPIE -x c - && ./a.out")) {
            continue;
        }
        for (sample, flags) in ALL.iter().zip(["-O0 -g", "-O2 -g", "-O1"]) {
            let folder = Folder::of(sample);
            assert_eq!(folder.output(&format!("decafc {flags} {} -o prog.o && {cc} prog.o", sample.name)), "");
            sample.assert_runs(&folder, "./a.out");
        }
    }
}

#[test]
fn with_the_default_linker() {
    link_samples("");
}

#[test]
fn with_lld() {
    link_samples("-fuse-ld=lld");
}

#[test]
fn with_mold() {
    link_samples("-fuse-ld=mold");
}

#[test]
fn two_objects_keep_their_own_names_and_runtimes() {
    let library = |name: &str, start: u32| {
        format!(
            "int total;\nint step(int n) {{ total += {start} / n; return total; }}\n\
             int {name}(int n) {{ return step(n); }}\n"
        )
    };
    let main = "import left;\nimport right;\nimport printf;\n\
        void main() { printf(\"%d %d %d\", left(1), right(1), left(2)); right(0); }\n";
    let folder = Folder::with("main.dcf", main);
    folder.write("left.dcf", library("left", 10));
    folder.write("right.dcf", library("right", 100));
    for level in LEVELS {
        folder.output(&format!("for name in left right; do decafc {level} -g $name.dcf --export $name; done"));
        folder.output("decafc main.dcf && cc main.o left.o right.o");
        let outcome = folder.run("./a.out");
        assert_eq!((outcome.stdout.as_str(), outcome.status.code()), ("10 100 15", Some(255)));
        assert_has(&outcome.stderr, &["right.dcf:2:", "division by zero"]);
    }
}

#[test]
fn c_calls_exports_of_two_oat_objects() {
    let folder = Folder::with("squares.oat", "int[] squares(int n) { return new int[n]{i -> i * i}; }\n");
    folder.write("greet.oat", "string greet(string name) { return string_cat(\"hi \", name); }\n");
    let main = "#include <stdio.h>\nlong *squares(long);\nchar *greet(const char *);\n\
        int main(void) { long *all = squares(4); printf(\"%ld %ld %s\", all[0], all[4], greet(\"you\")); }\n";
    folder.write("main.c", main);
    folder.output("decafc squares.oat --export squares && decafc -O2 greet.oat --export greet");
    assert_eq!(folder.output("cc main.c squares.o greet.o && ./a.out"), "4 9 hi you");
}

#[test]
fn another_sfu_library_takes_the_place_of_ours() {
    let folder = Folder::of(&FAILING);
    folder.write("library.c", "#include <stdio.h>\nvoid print_int(int value) { printf(\"[%d]\", value); }\n");
    for level in LEVELS {
        folder.output(&format!("decafc {level} failing.decaf && cc failing.o library.c"));
        assert_eq!(folder.run("./a.out").stdout, "[0][0][3]");
    }
}

#[test]
fn variables_keep_their_values_when_an_import_returns_twice() {
    let jumps = [("_setjmp(place)", "longjmp(place, 1)"), ("__sigsetjmp(place, 0)", "siglongjmp(place, 1)")];
    for (save, jump) in jumps.into_iter().chain([("getcontext(place)", "setcontext(place)")]) {
        let imports = [save, jump].map(|call| format!("import {};", call.split('(').next().unwrap())).concat();
        let source = format!(
            "{imports} import printf;\nlong place[256]; int total; bool has_jumped;\n\
             void leave() {{ has_jumped = true; {jump}; }}\n\
             void main() {{\n  int steps;\n  {save};\n  \
             while (!has_jumped) {{ steps++; total += steps; if (steps == 9) {{ leave(); }} }}\n  \
             printf(\"%d %d\", steps, total);\n}}\n"
        );
        let folder = Folder::with("a.dcf", source);
        for level in LEVELS {
            assert_eq!(folder.output(&format!("timeout 20 decafc {level} a.dcf --run")), "9 45", "{save} {level}");
        }
    }
}

#[test]
fn far_arrays_are_ready_before_any_constructor_of_c() {
    let source =
        "long a[200000000], b[200000000];\nlong swap(long n) { b[199999999] = a[5]; a[5] = n; return b[199999999]; }\n";
    let folder = Folder::with("far.dcf", source);
    let early = "long swap(long);\n__attribute__((constructor)) static void early(void) { swap(7); }\n";
    folder.write("main.c", format!("{early}int main(void) {{ return swap(0) != 7; }}\n"));
    for mode in ["-pie", "-static"] {
        folder.output(&format!("decafc far.dcf --export swap && cc {mode} main.c far.o && ./a.out"));
    }
}
