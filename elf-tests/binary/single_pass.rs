//! What the default level does for speed, and what that may cost.

use crate::support::{Folder, has_program};

/// Each of `count` functions calls two leaves from a loop, which come before it or after it, and may be far off.
fn scattered_leaves(count: usize) -> String {
    let function = |n: usize| {
        let (near, far) = (n / 2, (n * 7 + count / 2) % count);
        format!(
            "int leaf{n}(int x) {{ if (x > {n}) {{ return x * x - {n}; }} return x + 1; }}\n\
             int caller{n}(int x) {{ while (x < 900) {{ x = leaf{near}(x) + leaf{far}(x); }} print_string(\"{n}\"); \
             return x; }}\n"
        )
    };
    (0..count).map(function).collect::<String>() + "int program(int n, string[] words) { return caller1(n); }\n"
}

#[test]
fn leaves_are_inlined_into_loops_whichever_thread_lowers_them() {
    let folder = Folder::with("a.oat", scattered_leaves(600));
    let listing = folder.output("decafc --emit ir a.oat");
    assert_eq!(listing.lines().filter(|line| line.contains("call.")).count(), 600 + 1);
    let alone = folder.compile("-c -g -j 1 a.oat");
    assert!([2, 7].into_iter().all(|jobs| folder.compile(&format!("-c -g -j {jobs} a.oat")) == alone));
}

fn repeat(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Counts the instructions that compiling takes, so that a busy machine makes no difference.
fn assert_grows_in_proportion(flags: &str, program: impl Fn(usize) -> String) {
    if !has_program("valgrind") {
        return;
    }
    let [small, large] = [200, 800].map(|size| {
        let folder = Folder::with("a.dcf", format!("import printf; import getchar; int g;\n{}", program(size)));
        let script = format!(
            "valgrind -q --tool=cachegrind --cache-sim=no --cachegrind-out-file=counts decafc -j 1 {flags} a.dcf \
             -o out 2> log && sed -n 's/^summary: //p' counts"
        );
        folder.output(&script).trim().parse::<u64>().unwrap()
    });
    assert!(large < 5 * small, "four times the size takes {large} instructions against {small}");
}

#[test]
fn many_edges_to_much_dead_code_take_linear_work() {
    assert_grows_in_proportion("-c", |size| {
        let exits = repeat(size, |n| format!("if (x == {n}) {{ break; }}\n"));
        let unused = repeat(size, |n| format!("y = y * x + {n};\n"));
        format!("void main() {{ int x, y; while (true) {{ x = getchar();\n{exits}}}\n{unused}}}")
    });
}

#[test]
fn a_leaf_beside_many_edges_and_variables_takes_linear_work() {
    // A debug build's allocation checker takes blocks times spill slots, so this stops short of it.
    assert_grows_in_proportion("--emit ir", |size| {
        let variables = repeat(size, |n| format!("int v{n};\n"));
        let reads = repeat(size, |n| format!("v{n} = getchar();\n"));
        let tests = repeat(size, |n| format!("getchar() != {n} && "));
        let prints = repeat(size, |n| format!("printf(\"%d\", v{n});\n"));
        format!(
            "int one() {{ return 1; }}\nvoid main() {{ {variables} while (getchar() > 0) {{ g += one(); }}\n\
             if (getchar() > 0) {{ {reads} if ({tests} true) {{ g = 1; }} }}\n{prints}}}"
        )
    });
}

#[test]
fn many_calls_of_a_callee_that_is_mostly_dead_take_linear_work() {
    for level in ["-c -O1", "-c -O2"] {
        assert_grows_in_proportion(level, |size| {
            let unused = repeat(size, |n| format!("y = y * x + {n};\n"));
            let calls = "x = f(x) * 3;\n".repeat(size);
            format!(
                "int f(int x) {{ int y;\n{unused}return x + 1; }}\n\
                 void main() {{ int x; x = getchar(); while (x > 0) {{\n{calls}}} printf(\"%d\", x); }}"
            )
        });
    }
}

#[test]
fn a_base_case_returns_without_a_frame() {
    if !has_program("objdump") {
        return;
    }
    let source = "int g; void split(int n) { if (n > 1) { split(n - 1); split(n - 2); g += n; } }";
    let folder = Folder::with("a.dcf", source);
    let script = "decafc -c --export split a.dcf && objdump -d --no-show-raw-insn --disassemble=split a.o";
    let listing = folder.output(script);
    let first = |mnemonic: &str| listing.find(mnemonic).unwrap();
    assert!(first("\tcmp") < first("\tpush") && listing.matches("\tret").count() == 2, "{listing}");
}
