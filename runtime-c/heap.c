/* A bump allocator. Generated code takes memory from the current chunk itself, and calls here for the next. */
#include "runtime.h"

HIDDEN uintptr_t decafc_heap_next, decafc_heap_limit;

enum { FIRST_CHUNK = 1 << 20, LARGEST_CHUNK = 1 << 26, HUGE_PAGE = 1 << 21 };

static size_t heap_bytes;

/* The kernel promises more than it has, and kills the process that believes it. */
static int could_hold(size_t bytes) {
    struct sysinfo machine;
    return sysinfo(&machine) != 0 || bytes / machine.mem_unit <= machine.totalram + machine.totalswap;
}

static int map_chunk(size_t bytes) {
    if (!could_hold(heap_bytes + bytes)) {
        return 0;
    }
    void *chunk = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (chunk == MAP_FAILED) {
        return 0;
    }
    /* Page faults would otherwise cost more than the allocations. */
    if (bytes >= 2 * HUGE_PAGE) {
        madvise(chunk, bytes, MADV_HUGEPAGE);
    }
    heap_bytes += bytes;
    decafc_heap_next = (uintptr_t)chunk;
    decafc_heap_limit = decafc_heap_next + bytes;
    return 1;
}

/* Starts a chunk that has room for `bytes`. */
HIDDEN void decafc_heap_refill(size_t bytes, site where) {
    size_t room = heap_bytes < LARGEST_CHUNK / 4 ? FIRST_CHUNK + 4 * heap_bytes : LARGEST_CHUNK;
    if (!map_chunk(bytes + room) && !map_chunk(bytes)) {
        decafc_error(where, "out of memory: no room for %zu more bytes", bytes);
    }
}

void *decafc_allocate(size_t bytes, site where) {
    bytes = (bytes + 7) & ~(size_t)7;
    if (decafc_heap_next + bytes > decafc_heap_limit) {
        decafc_heap_refill(bytes, where);
    }
    void *object = (void *)decafc_heap_next;
    decafc_heap_next += bytes;
    return object;
}
