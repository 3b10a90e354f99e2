/* Run-time errors. */
#include "runtime.h"

static enum trap trap_of(site where) { return where & 0xf; }

void decafc_error(site where, const char *format, ...) {
    unsigned line = where >> 34, column = where >> 4 & 0x3fffffff;
    fflush(stdout);
    fprintf(stderr, "%s:%u:%u: runtime error: ", decafc_source.file_name, line, column);
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    fputc('\n', stderr);
    exit(decafc_source.trap_statuses[trap_of(where)]);
}

/* A leaf function calls this without aligning its stack. */
__attribute__((force_align_arg_pointer)) HIDDEN _Noreturn void decafc_fail(int64_t a, int64_t b, site where) {
    switch (trap_of(where)) {
    case TRAP_INDEX:
        decafc_error(where, "index %ld is out of bounds for an array of length %ld", a, b);
    case TRAP_DIVISION_BY_ZERO:
        decafc_error(where, "division by zero");
    case TRAP_LENGTH:
        decafc_error(where, a < 0 ? "array length %ld is negative" : "out of memory: array length %ld is too large", a);
    default:
        decafc_error(where, "control fell off the end of a method that must return a value");
    }
}
