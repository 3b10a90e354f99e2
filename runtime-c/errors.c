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
    exit(decafc_source.trap_statuses[trap_of(where) < TRAPS_WITH_STATUSES ? trap_of(where) : TRAP_INDEX]);
}

/* The width of an operation that has overflowed: if its result would fit in 64 bits, it had 32. */
static int width(int overflows_64_bits) { return overflows_64_bits ? 64 : 32; }

/* A leaf function calls this without aligning its stack. */
__attribute__((force_align_arg_pointer)) HIDDEN _Noreturn void decafc_fail(int64_t a, int64_t b, site where) {
    int64_t result;
    switch (trap_of(where)) {
    case TRAP_INDEX:
        decafc_error(where, "index %ld is out of bounds for an array of length %ld", a, b);
    case TRAP_DIVISION_BY_ZERO:
        decafc_error(where, "division by zero");
    case TRAP_LENGTH:
        decafc_error(where, a < 0 ? "array length %ld is negative" : "out of memory: array length %ld is too large", a);
    case TRAP_MISSING_RESULT:
        decafc_error(where, "control fell off the end of a method that must return a value");
    case TRAP_NULL:
        decafc_error(where, "this reference is null");
    case TRAP_UNSET:
        decafc_error(where, b < 0 ? "`%s` is read before it is set" : "`%s[%ld]` is read before it is set", (char *)a, b);
    case TRAP_SUM:
        decafc_error(where, "%ld + %ld overflows %d bits", a, b, width(__builtin_add_overflow(a, b, &result)));
    case TRAP_DIFFERENCE:
        decafc_error(where, "%ld - %ld overflows %d bits", a, b, width(__builtin_sub_overflow(a, b, &result)));
    case TRAP_PRODUCT:
        decafc_error(where, "%ld * %ld overflows %d bits", a, b, width(__builtin_mul_overflow(a, b, &result)));
    case TRAP_QUOTIENT:
        decafc_error(where, "%ld / -1 overflows %d bits", a, width(a == INT64_MIN));
    case TRAP_REMAINDER:
        decafc_error(where, "%ld %% -1 overflows %d bits", a, width(a == INT64_MIN));
    case TRAP_NEGATION:
        decafc_error(where, "-(%ld) overflows %d bits", a, width(a == INT64_MIN));
    case TRAP_NARROWING:
        decafc_error(where, "the cast of %ld to `int` overflows 32 bits", a);
    case TRAP_SHIFT:
        decafc_error(where, "shift count %ld is out of range for %ld bits", a, b);
    default:
        decafc_error(where, "%s", (char *)a);
    }
}
