// The C twin of nearest_neighbour.dcf.
#include "../twin.h"

static int xs[8000], ys[8000];
static int seed;

static int random_below(int limit) {
    seed = (seed * 1103 + 12347) % 1000003;
    return REM(seed, limit);
}

static int absolute(int value) {
    if (value < 0) {
        return -value;
    }
    return value;
}

static int nearest(int point, int count) {
    int other, distance, best;
    best = 2000000000;
    for (other = 0; other < count; other++) {
        if (other == point) {
            continue;
        }
        distance = absolute(xs[point] - xs[other]) + absolute(ys[point] - ys[other]);
        if (distance < best) {
            best = distance;
        }
    }
    return best;
}

int main(void) {
    int count, i, total;
    for (count = 5000; count <= LEN(xs); count += 500) {
        for (i = 0; i < count; i++) {
            xs[i] = random_below(100000);
            ys[i] = random_below(100000);
        }
        total = 0;
        for (i = 0; i < count; i++) {
            total += nearest(i, count);
        }
        printf("%d points: %d\n", count, total);
    }
}
