//! The default output runs on any x86-64.

use crate::support::{Folder, LEVELS, has_program};

const SUMS: &str = "import printf; import abs; int a[1000], b[1000];
    int sum(int count) {
      int i, total;
      for (i = 0; i < count; i++) { a[i] = i * 3; }
      for (i = 0; i < count; i++) { if (a[i] > 30) { b[i] = a[i] + a[i]; } }
      for (i = 0; i < count; i++) { total += b[i]; }
      return total;
    }
    void main() { printf(\"%d\", sum(abs(-1000))); }";
const TOTAL: &str = "2996670";

#[test]
fn a_processor_without_avx_runs_the_default_output() {
    if !has_program("qemu-x86_64") {
        return;
    }
    let folder = Folder::with("a.dcf", SUMS);
    for level in LEVELS {
        assert_eq!(folder.output(&format!("decafc {level} a.dcf -o a && qemu-x86_64 -cpu qemu64 ./a")), TOTAL);
    }
}

#[test]
fn an_exported_function_needs_no_main_to_tell_what_the_processor_has() {
    if !has_program("qemu-x86_64") {
        return;
    }
    let folder = Folder::with("a.dcf", SUMS);
    folder.write("b.c", "#include <stdio.h>\nint sum(int);\nint main(void) { printf(\"%d\", sum(1000)); }\n");
    folder.output("decafc -O2 -c --export sum a.dcf -o a.o && objcopy --localize-symbol=main a.o && cc b.c a.o");
    for processor in ["qemu64", "max"] {
        assert_eq!(folder.output(&format!("qemu-x86_64 -cpu {processor} ./a.out")), TOTAL);
    }
}
