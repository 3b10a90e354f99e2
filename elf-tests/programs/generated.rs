//! Programs that are too repetitive to write out, each aimed at a fault that other compilers have had. Their output
//! is worked out here, with Rust's arithmetic.

use crate::case::Case;

pub fn cases() -> Vec<Case> {
    let mit25 = |name: &str, program: Program| program.into_case(&format!("mit25/faults/generated/{name}.dcf"));
    let mut variadic = mit25("variadic_calls", variadic_calls());
    variadic.c_source = Some(include_str!("variadic_probe.c").to_owned());
    vec![
        variadic,
        mit25("short_jumps", short_jumps()),
        mit25("spilled_move_cycles", spilled_move_cycles()),
        mit25("byte_registers", byte_registers()),
        mit25("frame_past_the_guard_page", frame_past_the_guard_page()),
        mit25("smallest_int_divided", smallest_divided("int", 32)),
        mit25("smallest_long_divided", smallest_divided("long", 64)),
    ]
}

/// A program of mit25 under construction. Its global `zero` is read from the input, so nothing can fold it.
#[derive(Default)]
struct Program {
    imports: &'static str,
    methods: String,
    main: String,
    stdout: String,
}

impl Program {
    fn expect(&mut self, expression: &str, value: i64) {
        self.main += &format!("  printf(\"%ld\\n\", long({expression}));\n");
        self.stdout += &format!("{value}\n");
    }

    fn into_case(self, name: &str) -> Case {
        let Self { imports, methods, main, stdout } = self;
        let source = format!(
            "import printf; import getchar; {imports}\nint zero;\n{methods}\n\
             void main() {{\n  zero = getchar() - '0'; // in: 0\n{main}}}\n"
        );
        let mut case = Case::new(name.to_owned(), source);
        case.expected.stdout = stdout;
        case
    }
}

/// `piece(0)` up to `piece(count - 1)`, with `separator` between them.
fn joined(count: i64, separator: &str, piece: impl Fn(i64) -> String) -> String {
    (0..count).map(piece).collect::<Vec<_>>().join(separator)
}

/// Calls with 0 to 12 variadic arguments, from frames that keep 0 to 7 values across the call.
fn variadic_calls() -> Program {
    let mut program = Program { imports: "import probe;", ..Program::default() };
    for (count, live) in (0..=12).flat_map(|count| (0..8).map(move |live| (count, live))) {
        let name = format!("pass_{count}_keep_{live}");
        let locals = joined(live, "", |n| format!("int v{n}; "));
        let values = joined(live, "", |n| format!("v{n} = probe(1, x + {n}); "));
        let arguments = joined(count, "", |n| format!(", x + {n}"));
        let kept = joined(live, "", |n| format!(" + v{n}"));
        program.methods +=
            &format!("int {name}(int x) {{ {locals}{values}return probe({count}{arguments}){kept}; }}\n");
        let weighted: i64 = (0..count).map(|n| (n + 1) * (100 + n)).sum();
        program.expect(&format!("{name}(zero + 100)"), weighted + (0..live).map(|n| 100 + n).sum::<i64>());
    }
    program
}

/// Loops and skipped arms that grow a few bytes at a time, from well inside a short jump's reach to well past it.
fn short_jumps() -> Program {
    let mut program = Program::default();
    for (long_steps, short_steps) in (0..24).flat_map(|long| (0..8).map(move |short| (long, short))) {
        let name = format!("steps_{long_steps}_{short_steps}");
        let body = joined(long_steps, "", |_| "x = x * x + 1001; ".into())
            + &joined(short_steps, "", |_| "x += y; y -= x; ".into());
        program.methods += &format!(
            "int {name}(int x, int y) {{ int i; for (i = zero; i < 5; i++) {{ if (i != 2) {{ {body}}} }} return x; }}\n"
        );
        let (mut x, mut y) = (3i32, 7i32);
        for _ in 0..4 {
            (0..long_steps).for_each(|_| x = x.wrapping_mul(x).wrapping_add(1001));
            (0..short_steps).for_each(|_| (x, y) = (x.wrapping_add(y), x.wrapping_neg()));
        }
        program.expect(&format!("{name}(zero + 3, zero + 7)"), x.into());
    }
    program
}

/// Rotates more values than there are registers, round a loop's back edge and through the arguments of a call.
fn spilled_move_cycles() -> Program {
    const TURNS: i64 = 7;
    let mut program = Program::default();
    for count in [2, 3, 5, 8, 13, 16, 24, 40] {
        let parameters = joined(count, ", ", |n| format!("long v{n}"));
        let checksum = joined(count, " + ", |n| format!("v{n} * {}L", n + 1));
        let shifts = joined(count - 1, "", |n| format!("v{n} = v{}; ", n + 1));
        let rotated = joined(count, ", ", |n| format!("v{}", (n + 1) % count));
        program.methods += &format!(
            "long looped_{count}(int turns, {parameters}) {{ long first;\n  \
               while (turns > 0) {{ first = v0; {shifts}v{} = first; turns--; }}\n  return {checksum}; }}\n\
             long called_{count}(int turns, {parameters}) {{\n  \
               if (turns == 0) {{ return {checksum}; }}\n  return called_{count}(turns - 1, {rotated}); }}\n",
            count - 1
        );
        let initial = |n: i64| (n * n + 1) << 32;
        let arguments = joined(count, ", ", |n| format!("long(zero) + {}L", initial(n)));
        for form in ["looped", "called"] {
            let sum = (0..count).map(|n| initial((n + TURNS) % count) * (n + 1)).sum();
            program.expect(&format!("{form}_{count}(zero + {TURNS}, {arguments})"), sum);
        }
    }
    program
}

/// Keeps enough results of comparisons alive that one lands in every register, `sil` and `dil` included.
fn byte_registers() -> Program {
    const FLAGS: i64 = 16;
    let mut program = Program::default();
    let names = joined(FLAGS, ", ", |n| format!("b{n}"));
    let tests = joined(FLAGS, "", |n| format!("b{n} = x > {n}; "));
    let formats = joined(FLAGS, "", |_| "%d".into());
    program.methods = format!("void show(int x) {{ bool {names}; {tests}printf(\"{formats}\\n\", {names}); }}");
    for x in -1..=FLAGS {
        program.main += &format!("  show(zero + {x});\n");
        program.stdout += &(joined(FLAGS, "", |n| u8::from(x > n).to_string()) + "\n");
    }
    program
}

/// Spills several pages of values in each frame of a recursion, so that the stack grows by more than a page at once.
fn frame_past_the_guard_page() -> Program {
    const VALUES: i64 = 1500;
    const DEPTH: i64 = 100;
    let mut program = Program::default();
    let names = joined(VALUES, ", ", |n| format!("v{n}"));
    let values = joined(VALUES, "", |n| format!("  v{n} = long(zero + depth) * {}L;\n", n + 1));
    let uses = joined(VALUES, "", |n| format!("  sum = sum * 3L + v{n};\n"));
    program.methods = format!(
        "long descend(int depth) {{\n  long sum, {names};\n  if (depth == 0) {{ return 0L; }}\n\
         {values}  sum = descend(depth - 1);\n{uses}  return sum;\n}}"
    );
    let frame = |sum, depth| (1..=VALUES).fold(sum, |sum: i64, n| sum.wrapping_mul(3).wrapping_add(depth * n));
    program.expect(&format!("descend(zero + {DEPTH})"), (1..=DEPTH).fold(0, frame));
    program
}

/// The smallest integer and its neighbour over each power of two of either sign, with each operand known or not.
fn smallest_divided(ty: &str, bits: u32) -> Program {
    let mut program = Program::default();
    let smallest = i64::MIN >> (64 - bits);
    let wrapped = |value: i64| value << (64 - bits) >> (64 - bits);
    let suffix = if ty == "long" { "L" } else { "" };
    let forms = |value: i64| [format!("({value}{suffix})"), format!("({ty}(zero) + {value}{suffix})")];
    let divisors = (0..bits - 1).flat_map(|power| [1 << power, -1 << power]).chain([smallest]);
    for (dividend, divisor) in divisors.flat_map(|divisor| [(smallest, divisor), (smallest + 1, divisor)]) {
        for (left, right) in forms(dividend).iter().flat_map(|left| forms(divisor).map(|right| (left, right))) {
            program.expect(&format!("{left} / {right}"), wrapped(dividend.wrapping_div(divisor)));
            program.expect(&format!("{left} % {right}"), dividend.wrapping_rem(divisor));
        }
    }
    program
}
