/* Local arrays that are too large for a frame, and loops that the optimiser replaces with calls. */
#include "runtime.h"

/* The arrays of one call form a chain, so that leaving any number of scopes takes one release. */
struct local_array {
    void *previous;
    _Alignas(16) char elements[];
};

HIDDEN void *decafc_acquire_array(size_t bytes, int is_cleared, void *previous, site where) {
    size_t total = sizeof(struct local_array) + bytes;
    struct local_array *array = is_cleared ? calloc(total, 1) : malloc(total);
    if (!array) {
        decafc_error(where, "out of memory: no room for an array of %zu bytes", bytes);
    }
    array->previous = previous;
    return array->elements;
}

HIDDEN void decafc_release_arrays(char *elements, size_t count) {
    for (; count > 0; count--) {
        struct local_array *array = (void *)(elements - offsetof(struct local_array, elements));
        elements = array->previous;
        free(array);
    }
}

HIDDEN void decafc_clear(void *start, size_t bytes) { memset(start, 0, bytes); }

HIDDEN void decafc_copy(void *to, const void *from, size_t bytes) { memmove(to, from, bytes); }

/* `bytes` is a multiple of the length at which `pattern` repeats, and at least 16. */
HIDDEN void decafc_fill(char *start, size_t bytes, uint64_t pattern) {
    if (pattern == 0 || pattern == UINT64_MAX) {
        memset(start, (int)(pattern & 0xff), bytes);
        return;
    }
    uint64_t pair __attribute__((vector_size(16))) = {pattern, pattern};
    size_t at = 0;
    for (; at + 4 * sizeof pair <= bytes; at += 4 * sizeof pair) {
        memcpy(start + at, &pair, sizeof pair);
        memcpy(start + at + sizeof pair, &pair, sizeof pair);
        memcpy(start + at + 2 * sizeof pair, &pair, sizeof pair);
        memcpy(start + at + 3 * sizeof pair, &pair, sizeof pair);
    }
    for (; at + sizeof pair <= bytes; at += sizeof pair) {
        memcpy(start + at, &pair, sizeof pair);
    }
    memcpy(start + bytes - sizeof pair, &pair, sizeof pair);
}
