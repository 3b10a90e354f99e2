// The C twin of floyd_warshall.oat.
#include "../twin.h"

typedef ARRAY_OF(Ints *) Rows;

static long seed = 11;

static long random_bits(long count) {
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (unsigned long)seed >> (64 - count);
}

static void shorten(Rows *distance) {
    long nodes = distance->length;
    for (long via = 0; via < nodes; via = via + 1) {
        for (long from = 0; from < nodes; from = from + 1) {
            for (long to = 0; to < nodes; to = to + 1) {
                long detour = ITEM(ITEM(distance, from), via) + ITEM(ITEM(distance, via), to);
                if (detour < ITEM(ITEM(distance, from), to)) {
                    ITEM(ITEM(distance, from), to) = detour;
                }
            }
        }
    }
}

int main(void) {
    for (long nodes = 200; nodes <= 290; nodes = nodes + 30) {
        Rows *distance = NEW_ARRAY(Rows, nodes);
        for (long from = 0; from < nodes; from++) {
            Ints *row = NEW_ARRAY(Ints, nodes);
            for (long to = 0; to < nodes; to++) {
                row->items[to] = 1 + random_bits(12);
            }
            distance->items[from] = row;
        }
        shorten(distance);
        long total = 0;
        for (long from = 0; from < nodes; from = from + 1) {
            for (long to = 0; to < nodes; to = to + 1) {
                total = total + ITEM(ITEM(distance, from), to);
            }
        }
        print_int(total);
        print_string("\n");
    }
    return 0;
}
