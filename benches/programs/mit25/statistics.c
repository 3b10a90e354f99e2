// The C twin of statistics.dcf.
#include "../twin.h"

static int readings[50000], stations[50000];
static int seed;

static int random_below(int limit) {
    seed = (seed * 1103 + 12347) % 1000003;
    return REM(seed, limit);
}

static int summarise(int low, int high) {
    int i, inside, sum, coldest, warmest;
    inside = 0;
    sum = 0;
    coldest = 1000000;
    warmest = -1000000;
    for (i = 0; i < LEN(readings); i++) {
        if (readings[i] >= low && readings[i] < high) {
            inside++;
            sum += readings[i];
        }
        if (stations[i] == low % 16) {
            if (readings[i] < coldest) {
                coldest = readings[i];
            }
            if (readings[i] > warmest) {
                warmest = readings[i];
            }
        }
    }
    return inside + sum + warmest - coldest;
}

static int count_rises(int step) {
    int i, rises;
    rises = 0;
    for (i = 1; i < LEN(readings); i++) {
        if (readings[i] > readings[i - 1] + step) {
            rises++;
        }
    }
    return rises;
}

int main(void) {
    int i, checksum;
    for (i = 0; i < LEN(readings); i++) {
        readings[i] = random_below(20000) - 5000;
        stations[i] = random_below(16);
    }
    checksum = 0;
    for (i = 0; i < 1000; i++) {
        checksum = checksum * 7 + summarise(i, 4 * i + 100) + count_rises(i);
    }
    printf("checksum %d\n", checksum);
}
