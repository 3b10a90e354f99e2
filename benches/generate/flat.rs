//! mit25 programs that repeat one construct many times, to expose any pass that is worse than linear in it.
//!
//! Each starts from a character that it reads and prints its result, so none of the work can be folded or dropped.

pub struct FlatShape {
    pub name: &'static str,
    /// Enough repeats for the work to outweigh the start of a process.
    pub size: usize,
    /// Writes the program with this many repeats.
    pub write: fn(usize) -> String,
}

pub const FLAT_SHAPES: &[FlatShape] = &[
    FlatShape { name: "statements", size: 8_000, write: statements },
    FlatShape { name: "branches", size: 5_000, write: branches },
    FlatShape { name: "loops", size: 3_000, write: loops },
    FlatShape { name: "live-variables", size: 8_000, write: live_variables },
    FlatShape { name: "sum-terms", size: 8_000, write: sum_terms },
    FlatShape { name: "wide-join", size: 1_000, write: wide_join },
    FlatShape { name: "wide-join-with-leaf", size: 1_000, write: wide_join_with_leaf },
    FlatShape { name: "dead-code-after-join", size: 5_000, write: dead_code_after_join },
    FlatShape { name: "function-chain", size: 8_000, write: function_chain },
    FlatShape { name: "wide-call", size: 1_500, write: wide_call },
    FlatShape { name: "empty-call-tree", size: 500, write: empty_call_tree },
    FlatShape { name: "dead-code-in-callee", size: 5_000, write: dead_code_in_callee },
];

fn statements(size: usize) -> String {
    let statement = |n| if n % 2 == 0 { format!("x = x * y + {n};\n") } else { format!("y = y - x / 3 + {n};\n") };
    program("", "", &repeat(size, statement))
}

fn branches(size: usize) -> String {
    program("", "", &repeat(size, |n| format!("if (x > y + {n}) {{ x -= y; }} else {{ y = y * 3 + x; }}\n")))
}

fn loops(size: usize) -> String {
    program("", "int i;\n", &repeat(size, |n| format!("for (i = 0; i < y; i++) {{ x = x * 3 + i + {n}; }}\n")))
}

/// All the variables are set before a call, and used after it in the opposite order.
fn live_variables(size: usize) -> String {
    let definitions = repeat(size, |n| format!("v{n} = x * y + {n}; x = v{n} - y;\n"));
    let uses = repeat(size, |n| format!("x = x * y + v{};\n", size - 1 - n));
    program("", &repeat(size, |n| format!("int v{n};\n")), &format!("{definitions}y = getchar();\n{uses}"))
}

fn sum_terms(size: usize) -> String {
    program("", "", &format!("x = y\n{};\n", repeat(size, |n| format!("+ (x + {n}) * y\n"))))
}

/// Many edges meet where many variables have changed, so a phi for each pair would be quadratic.
fn wide_join(size: usize) -> String {
    wide_join_after(size, "", "")
}

/// Inlining a leaf makes even the single pass copy the function.
fn wide_join_with_leaf(size: usize) -> String {
    wide_join_after(size, "int step(int x) { return x + 3; }\n", "while (x < getchar()) { x = step(x); }\n")
}

fn wide_join_after(size: usize, functions: &str, start: &str) -> String {
    let (reads, tests) =
        (repeat(size, |n| format!("v{n} = getchar();\n")), repeat(size, |n| format!(" && getchar() > {n}")));
    let uses = repeat(size, |n| format!("x = x * y + v{n};\n"));
    let statements = format!("{start}if (x < y) {{\n{reads}if (y > 0{tests}) {{ y = 5; }}\n}}\n{uses}");
    program(functions, &repeat(size, |n| format!("int v{n};\n")), &statements)
}

/// Each edge into the join has to get past all the deleted instructions at its start.
fn dead_code_after_join(size: usize) -> String {
    let exits = repeat(size, |n| format!("if (getchar() < {n}) {{ break; }}\n"));
    program("", "int unused;\n", &format!("while (true) {{\n{exits}}}\n{}", dead_code(size)))
}

/// A callee of few instructions has a long list of arguments.
fn wide_call(size: usize) -> String {
    let callee = format!("void show(int x) {{ printf(\"%d\"{}); }}\n", repeat(size, |_| ", x".to_owned()));
    program(&callee, "", &repeat(size / 4, |n| format!("show(y + {n});\n")))
}

/// Thousands of inlined calls leave no instruction, but each could leave a record for the debugger.
fn empty_call_tree(size: usize) -> String {
    const DEPTH: usize = 13;
    let tree = repeat(DEPTH, |n| format!("void level{}() {{ level{n}(); level{n}(); }}\n", n + 1));
    let callers = repeat(size, |n| format!("int f{n}(int x) {{ level{DEPTH}(); return x + getchar(); }}\n"));
    program(&format!("void level0() {{ }}\n{tree}{callers}"), "", &repeat(size, |n| format!("x = f{n}(x);\n")))
}

/// A callee is tiny once its dead code is gone, and is called from everywhere.
fn dead_code_in_callee(size: usize) -> String {
    let callee = format!("int next(int x) {{\nint unused;\n{}return x + 7;\n}}\n", dead_code(size));
    program(&callee, "", &repeat(size, |_| "x = next(x) * y;\n".to_owned()))
}

fn dead_code(size: usize) -> String {
    repeat(size, |n| format!("unused = unused * x - {n};\n"))
}

fn function_chain(size: usize) -> String {
    let link = |n| match n {
        0 => "int f0(int x) { return x; }\n".to_owned(),
        _ => format!("int f{n}(int x) {{ return f{}(x + {n}) * x; }}\n", n - 1),
    };
    program(&repeat(size, link), "", &format!("x = f{}(x);\n", size - 1))
}

fn repeat(size: usize, piece: impl Fn(usize) -> String) -> String {
    (0..size).map(piece).collect()
}

fn program(functions: &str, locals: &str, statements: &str) -> String {
    format!(
        "import getchar;\nimport printf;\n{functions}void main() {{\nint x, y;\n{locals}\
         x = getchar();\ny = getchar();\n{statements}printf(\"%d %d\\n\", x, y);\n}}\n"
    )
}
