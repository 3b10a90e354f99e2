// The C twin of hash_table.dcf.
#include "../twin.h"

static int keys[65521], counts[65521];
static int used;
static long seed;

static int random_below(int limit) {
    seed = seed * 6364136223846793005L + 1442695040888963407L;
    return REM((int)(seed / 8589934592L + 1073741824L), limit);
}

static int slot_of(int key) {
    int slot;
    slot = (int)((long)key * 2654435761L / 256L % (long)LEN(keys));
    while (counts[slot] != 0 && keys[slot] != key) {
        slot = (slot + 1) % LEN(keys);
    }
    return slot;
}

static void add(int key) {
    int slot;
    slot = slot_of(key);
    if (counts[slot] == 0) {
        keys[slot] = key;
        used++;
    }
    counts[slot]++;
}

static void clear(void) {
    int slot;
    for (slot = 0; slot < LEN(counts); slot++) {
        counts[slot] = 0;
    }
    used = 0;
}

int main(void) {
    int round, i, found, distinct;
    found = 0;
    distinct = 0;
    for (round = 0; round < 60; round++) {
        clear();
        for (i = 0; i < 50000; i++) {
            add(random_below(200000));
        }
        distinct += used;
        for (i = 0; i < 50000; i++) {
            found += counts[slot_of(random_below(200000))];
        }
    }
    printf("%d distinct, %d found\n", distinct, found);
}
