//! mit25 programs that repeat one construct many times, to expose any pass that is worse than linear in it.
//!
//! Each starts from a character that it reads and prints its result, so none of the work can be folded or dropped.

pub struct FlatShape {
    pub name: &'static str,
    /// Writes the program with this many repeats.
    pub write: fn(usize) -> String,
}

pub const FLAT_SHAPES: [FlatShape; 6] = [
    FlatShape { name: "statements", write: statements },
    FlatShape { name: "branches", write: branches },
    FlatShape { name: "loops", write: loops },
    FlatShape { name: "live-variables", write: live_variables },
    FlatShape { name: "sum-terms", write: sum_terms },
    FlatShape { name: "function-chain", write: function_chain },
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
