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
enum trap { TRAP_INDEX, TRAP_DIVISION_BY_ZERO, TRAP_LENGTH, TRAP_MISSING_RESULT, TRAP_COUNT };

/* A place in the source: line << 34 | column << 4 | trap. */
typedef uint64_t site;

/* Defined by the compiler for each program. */
extern HIDDEN const struct source {
    uint8_t trap_statuses[TRAP_COUNT];
    char file_name[];
} decafc_source;

/* Prints a run-time error and exits. An error that is no trap exits as a bad index does. */
HIDDEN _Noreturn void decafc_error(site where, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Zeroed memory that is never freed. */
HIDDEN void *decafc_allocate(size_t bytes, site where);

/* Room for any 64-bit integer in decimal, and a NUL. */
enum { DECIMAL_BYTES = 21 };

/* Writes `value` at the end of `buffer`, and gives its start. */
HIDDEN char *decafc_decimal(int64_t value, char buffer[DECIMAL_BYTES]);

#endif
