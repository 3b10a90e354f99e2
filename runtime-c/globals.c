/* Global arrays that are too large to lie near the code. If they were part of the file's image, a kernel that has no
 * room for them would kill the process before it could say why. */
#include "runtime.h"

/* The compiler lists them, and ends the list with one of no bytes. Generated code reads `elements`. */
extern HIDDEN struct far_array {
    void *elements;
    size_t bytes;
    uint32_t line, column;
} decafc_far_arrays[];

/* Runs before any of the program's code, and before the constructors of the C or C++ that it is linked with. */
HIDDEN void decafc_map_far_arrays(void) {
    for (struct far_array *array = decafc_far_arrays; array->bytes > 0; array++) {
        array->elements = mmap(NULL, array->bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (array->elements == MAP_FAILED) {
            site where = (site)array->line << 34 | (site)array->column << 4;
            decafc_error(where, "out of memory: no room for an array of %zu bytes", array->bytes);
        }
    }
}

/* An executable of decafc's own has a single constructor. */
HIDDEN void decafc_map_and_watch(void) {
    decafc_map_far_arrays();
    decafc_watch_faults();
}
