// The C twin of higher_order.oat.
#include "../twin.h"

static long seed = 3;

static long random_bits(long count) {
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (unsigned long)seed >> (64 - count);
}

static long scramble(long x) { return (x * 40503 + 17) & 65535; }
static bool is_odd(long x) { return (x & 1) == 1; }
static long add(long a, long b) { return a + b; }
static long mix(long hash, long x) { return hash * 31 + x; }
static bool ascending(long a, long b) { return a < b; }
static bool descending(long a, long b) { return a > b; }

static void map_in_place(Ints *values, long (*change)(long)) {
    for (long i = 0; i < values->length; i = i + 1) {
        ITEM(values, i) = change(ITEM(values, i));
    }
}

static long count(Ints *values, bool (*wanted)(long)) {
    long total = 0;
    for (long i = 0; i < values->length; i = i + 1) {
        if (wanted(ITEM(values, i))) {
            total = total + 1;
        }
    }
    return total;
}

static long fold(Ints *values, long result, long (*combine)(long, long)) {
    for (long i = 0; i < values->length; i = i + 1) {
        result = combine(result, ITEM(values, i));
    }
    return result;
}

static void swap(Ints *values, long i, long j) {
    long held = ITEM(values, i);
    ITEM(values, i) = ITEM(values, j);
    ITEM(values, j) = held;
}

static void sift_down(Ints *heap, long at, long size, bool (*before)(long, long)) {
    while (2 * at + 1 < size) {
        long child = 2 * at + 1;
        if (child + 1 < size) {
            if (before(ITEM(heap, child), ITEM(heap, child + 1))) {
                child = child + 1;
            }
        }
        if (!before(ITEM(heap, at), ITEM(heap, child))) {
            return;
        }
        swap(heap, at, child);
        at = child;
    }
}

static void sort(Ints *values, bool (*before)(long, long)) {
    for (long i = (unsigned long)values->length >> 1; i >= 0; i = i - 1) {
        sift_down(values, i, values->length, before);
    }
    for (long size = values->length - 1; size > 0; size = size - 1) {
        swap(values, 0, size);
        sift_down(values, 0, size, before);
    }
}

int main(void) {
    Ints *values = NEW_ARRAY(Ints, 20000);
    for (long i = 0; i < 20000; i++) {
        values->items[i] = random_bits(16);
    }
    long checksum = 0;
    for (long round = 0; round < 1000; round = round + 1) {
        map_in_place(values, scramble);
        checksum = checksum + count(values, is_odd) + fold(values, 0, add);
        if ((round & 63) == 0) {
            sort(values, ascending);
        } else if ((round & 63) == 32) {
            sort(values, descending);
        }
        checksum = fold(values, checksum, mix);
    }
    print_int(checksum);
    print_string("\n");
    return 0;
}
