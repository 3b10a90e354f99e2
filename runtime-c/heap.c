/* A bump allocator. Generated code takes memory from the current chunk itself, and calls here for the next. */
#include "runtime.h"

HIDDEN uintptr_t decafc_heap_next, decafc_heap_limit;

enum { FIRST_CHUNK = 1 << 20, LARGEST_CHUNK = 1 << 26, HUGE_PAGE = 1 << 21 };

/* More than this may be a sparse array, most of whose pages were never touched. */
enum { LARGEST_RELEASE = 1 << 23 };

static uintptr_t chunk_start;
static size_t heap_bytes, reused_bytes, memory_bytes;

/* The kernel promises more than it has, and kills the process that believes it. */
static size_t measure_memory(void) {
    struct sysinfo machine;
    struct rlimit cap;
    size_t bytes = sysinfo(&machine) == 0 ? (machine.totalram + machine.totalswap) * machine.mem_unit : SIZE_MAX;
    return getrlimit(RLIMIT_AS, &cap) == 0 && cap.rlim_cur < bytes ? cap.rlim_cur : bytes;
}

static int map_chunk(size_t bytes) {
    if (memory_bytes == 0) {
        memory_bytes = measure_memory();
    }
    if (heap_bytes + bytes > memory_bytes) {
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
    decafc_heap_next = chunk_start = (uintptr_t)chunk;
    decafc_heap_limit = decafc_heap_next + bytes;
    return 1;
}

/* Starts a chunk that has room for `bytes`. */
HIDDEN void decafc_heap_refill(size_t bytes, site where) {
    size_t room = heap_bytes < LARGEST_CHUNK / 4 ? FIRST_CHUNK + 4 * heap_bytes : LARGEST_CHUNK;
    /* The kernel aligns a mapping of whole huge pages, which then has no small ones at its ends. */
    size_t wanted = bytes + room < 2 * HUGE_PAGE ? bytes + room : (bytes + room + HUGE_PAGE - 1) & -(size_t)HUGE_PAGE;
    if (!map_chunk(wanted) && !map_chunk(bytes)) {
        decafc_error(where, "out of memory: no room for %zu more bytes", bytes);
    }
}

/* Takes back what has been allocated since the top of the heap was at `mark`, and gives the new top. Only the current
 * chunk is reused. A program that allocates without end still runs out of memory, as it does without the optimiser. */
HIDDEN uintptr_t decafc_heap_release(uintptr_t mark) {
    if (mark < chunk_start || mark > decafc_heap_next) {
        mark = chunk_start;
    }
    size_t bytes = decafc_heap_next - mark;
    if (bytes <= LARGEST_RELEASE && reused_bytes < memory_bytes) {
        memset((void *)mark, 0, bytes);
        reused_bytes += bytes;
        decafc_heap_next = mark;
    }
    return decafc_heap_next;
}

/* The linker has left room for the whole of the huge pages at both ends. */
HIDDEN void decafc_use_huge_pages(uintptr_t start, size_t bytes) {
    uintptr_t first = start & -(uintptr_t)HUGE_PAGE, end = (start + bytes + HUGE_PAGE - 1) & -(uintptr_t)HUGE_PAGE;
    madvise((void *)first, end - first, MADV_HUGEPAGE);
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
