// The C twin of union_find.oat.
#include "../twin.h"

typedef struct { Ints *parent; Ints *rank; long trees; } Forest;

static long seed = 17;

static long random_below(long power_of_two) {
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (seed >> 33) & (power_of_two - 1);
}

static long find(Forest *forest, long node) {
    if (ITEM(forest->parent, node) != node) {
        ITEM(forest->parent, node) = find(forest, ITEM(forest->parent, node));
    }
    return ITEM(forest->parent, node);
}

static void join(Forest *forest, long a, long b) {
    long left = find(forest, a);
    long right = find(forest, b);
    if (left == right) {
        return;
    }
    if (ITEM(forest->rank, left) < ITEM(forest->rank, right)) {
        ITEM(forest->parent, left) = right;
    } else {
        ITEM(forest->parent, right) = left;
        if (ITEM(forest->rank, left) == ITEM(forest->rank, right)) {
            ITEM(forest->rank, left) = ITEM(forest->rank, left) + 1;
        }
    }
    forest->trees = forest->trees - 1;
}

int main(void) {
    long nodes = 16384;
    long checksum = 0;
    for (long round = 0; round < 150; round = round + 1) {
        Ints *parent = NEW_ARRAY(Ints, nodes);
        for (long node = 0; node < nodes; node++) {
            parent->items[node] = node;
        }
        Forest *forest = NEW(Forest, parent, NEW_ARRAY(Ints, nodes), nodes);
        for (long edge = 0; edge < nodes + 200 * round; edge = edge + 1) {
            long from = random_below(nodes);
            join(forest, from, random_below(nodes));
        }
        checksum = checksum * 31 + forest->trees;
    }
    print_int(checksum);
    print_string("\n");
    return 0;
}
