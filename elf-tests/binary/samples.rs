//! The programs that the tests share.

pub struct Sample {
    pub name: &'static str,
    pub text: &'static str,
    /// What it prints, given no input.
    pub output: &'static str,
    pub status: i32,
}

pub const SCOPES: Sample =
    Sample { name: "scopes.dcf", text: include_str!("sources/scopes.dcf"), output: "-15000000005\n36\n", status: 0 };
pub const HEAP: Sample = Sample { name: "heap.oat", text: include_str!("sources/heap.oat"), output: "tail", status: 0 };
pub const FAILING: Sample =
    Sample { name: "failing.decaf", text: include_str!("sources/failing.decaf"), output: "003", status: 255 };

pub const ALL: [Sample; 3] = [SCOPES, HEAP, FAILING];

pub const HELLO: &str = "import puts;\nvoid main() { puts(\"hello\"); }\n";
/// Its one error is at 2:7.
pub const MISTAKEN: &str = "void main() {\n  if (ready) { }\n}\n";

impl Sample {
    /// The number of the first line that has `text`.
    pub fn line(&self, text: &str) -> usize {
        self.text.lines().position(|line| line.contains(text)).unwrap() + 1
    }

    /// That line, as gdb names it.
    pub fn place(&self, text: &str) -> String {
        format!("{}:{}", self.name, self.line(text))
    }

    /// Asserts that the last command of `script` runs this program.
    #[track_caller]
    pub fn assert_runs(&self, folder: &crate::support::Folder, script: &str) {
        let outcome = folder.run(script);
        assert!(outcome.stdout == self.output && outcome.status.code() == Some(self.status), "{script}: {outcome}");
    }
}

/// A correct program that is large enough to be spread over threads, with strings, globals, checks and loops.
pub fn many_functions(count: usize) -> String {
    let function = |n: usize| {
        let callee = n / 2;
        format!(
            "int f{n}(int x) {{\n  int i;\n  if (x < 0) {{ puts(\"negative in {n}\"); return f{callee}(-x); }}\n  \
             for (i = 0; i < x; i++) {{ cells[i % 8] += {n} / x; }}\n  return cells[x % 8];\n}}\n"
        )
    };
    let calls: String = (0..count).map(|n| format!("  cells[1] = f{n}(cells[0]);\n")).collect();
    format!("import puts;\nint cells[8];\n{}void main() {{\n{calls}}}\n", (0..count).map(function).collect::<String>())
}
