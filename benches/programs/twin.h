// What the languages require at run time, for the C twins of the benchmark programs.
//
// Checks and allocation are macros, so that they cost no call under tcc, which never inlines.
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

__attribute__((noreturn, cold, unused)) static void fail(const char *message) {
    fflush(stdout);
    fprintf(stderr, "runtime error: %s\n", message);
    exit(255);
}

#define REQUIRE(condition, message) do { if (__builtin_expect(!(condition), 0)) fail(message); } while (0)
#define CHECKED_INDEX(index, length) \
    ({ long i_ = (index); REQUIRE((unsigned long)i_ < (unsigned long)(length), "index out of bounds"); i_; })

// Decaf's arrays, whose length is fixed.
#define LEN(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define AT(array, index) (array)[CHECKED_INDEX(index, LEN(array))]

// Division by a variable: zero is an error, and -1 must not trap on the smallest integer.
#define DIVISOR(value) ({ __typeof__(value) v_ = (value); REQUIRE(v_ != 0, "division by zero"); v_; })
#define DIV(a, b) ({ __typeof__(b) d_ = DIVISOR(b); d_ == -1 ? -(a) : (a) / d_; })
#define REM(a, b) ({ __typeof__(b) d_ = DIVISOR(b); d_ == -1 ? 0 : (a) % d_; })

// SFU's `%` takes the sign of the divisor, and its `>>` is logical.
#define MOD(a, b) ({ int m_ = (b), r_ = REM(a, m_); r_ != 0 && (r_ ^ m_) < 0 ? r_ + m_ : r_; })
#define SHR(a, count) ((int)((unsigned)(a) >> (count)))

#define print_int(value) printf("%ld", (long)(value))
#define print_string(text) fputs(text, stdout)

// Oat's heap: zeroed memory, handed out by bumping a pointer and never reclaimed.
__attribute__((unused)) static char *heap_next, *heap_end;

// Like decafc's runtime, this starts with a small chunk and asks for huge pages after that.
__attribute__((noinline, unused)) static void grow_heap(size_t needed) {
    bool is_first = heap_next == NULL;
    size_t size = needed + (is_first ? 1 << 20 : 64 << 20);
    heap_next = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(heap_next != MAP_FAILED, "out of memory");
    if (!is_first) {
        madvise(heap_next, size, MADV_HUGEPAGE);
    }
    heap_end = heap_next + size;
}

#define ALLOCATE(bytes) ({ \
    size_t size_ = ((bytes) + 7) & -8L; \
    if (__builtin_expect(size_ > (size_t)(heap_end - heap_next), 0)) grow_heap(size_); \
    heap_next += size_; \
    (void *)(heap_next - size_); })
#define NEW(Type, ...) ({ Type fields_ = {__VA_ARGS__}, *new_ = ALLOCATE(sizeof(Type)); *new_ = fields_; new_; })

// Oat's arrays, which carry their length.
#define ARRAY_OF(Element) struct { long length; Element items[]; }
#define NEW_ARRAY(Type, count) ({ \
    long count_ = (count); \
    REQUIRE((unsigned long)count_ < 1UL << 44, "bad array length"); \
    Type *array_ = ALLOCATE(8 + 8 * count_); \
    array_->length = count_; \
    array_; })
#define ITEM(array, index) (*({ __typeof__(array) a_ = (array); &a_->items[CHECKED_INDEX(index, a_->length)]; }))

typedef ARRAY_OF(long) Ints;
