// The C twin of knapsack.dcf.
#include "../twin.h"

static long weights[400], prices[400];
static long seed;

static long random_below(long limit) {
    seed = (seed * 48271 + 11) % 2147483647;
    return REM(seed, limit);
}

static long best_price(long capacity) {
    long best[20001] = {0};
    long item = 0, room = 0, with_item = 0;
    for (item = 0; item < LEN(weights); item++) {
        for (room = capacity; room >= AT(weights, item); room--) {
            with_item = AT(best, room - AT(weights, item)) + AT(prices, item);
            AT(best, room) = with_item > AT(best, room) ? with_item : AT(best, room);
        }
    }
    return AT(best, capacity);
}

int main(void) {
    long item = 0, capacity = 0;
    for (item = 0; item < LEN(weights); item++) {
        AT(weights, item) = 10 + random_below(300);
        AT(prices, item) = AT(weights, item) + random_below(100);
    }
    for (capacity = 1000; capacity <= 20000; capacity += 800) {
        printf("%ld: %ld\n", capacity, best_price(capacity));
    }
}
