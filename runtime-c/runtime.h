/* What the runtime and the compiler agree on.
 *
 * Each function and variable is compiled into a section of its own, and the compiler merges only those that a program
 * reaches. A hidden symbol becomes local there, so that two objects never clash. The runtime may call nothing but what
 * libc.so.6 itself exports, since an executable is linked against that alone. */
#ifndef DECAFC_RUNTIME_H
#define DECAFC_RUNTIME_H

#include "libc.h"

#define HIDDEN __attribute__((visibility("hidden")))

/* In the order of `Trap` in src/ir/inst.rs. */
enum trap {
    TRAP_INDEX,
    TRAP_DIVISION_BY_ZERO,
    TRAP_LENGTH,
    TRAP_MISSING_RESULT,
    TRAP_NULL,
    TRAP_UNSET,
    TRAP_SUM,
    TRAP_DIFFERENCE,
    TRAP_PRODUCT,
    TRAP_QUOTIENT,
    TRAP_REMAINDER,
    TRAP_NEGATION,
    TRAP_NARROWING,
    TRAP_SHIFT,
    TRAP_DESCRIBED,
};

/* A language chooses the exit status of the first few. */
#define TRAPS_WITH_STATUSES (TRAP_MISSING_RESULT + 1)

/* A place in the source: line << 34 | column << 4 | trap. */
typedef uint64_t site;

/* Defined by the compiler for each program. */
extern HIDDEN const struct source {
    uint8_t trap_statuses[TRAPS_WITH_STATUSES];
    char file_name[];
} decafc_source;

/* Prints a run-time error and exits. An error with no status of its own exits as a bad index does. */
HIDDEN _Noreturn void decafc_error(site where, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Has a bad address or a stack overflow reported before it kills the program. */
HIDDEN void decafc_watch_faults(void);

/* The function that holds `address`. It is null for code in a library, in a stripped file, and without /proc. */
HIDDEN const char *decafc_function_at(uintptr_t address);

/* Zeroed memory that is never freed. */
HIDDEN void *decafc_allocate(size_t bytes, site where);

/* Room for any 64-bit integer in decimal, and a NUL. */
enum { DECIMAL_BYTES = 21 };

/* Writes `value` at the end of `buffer`, and gives its start. */
HIDDEN char *decafc_decimal(int64_t value, char buffer[DECIMAL_BYTES]);

#endif
