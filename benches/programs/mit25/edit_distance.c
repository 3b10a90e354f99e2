// The C twin of edit_distance.dcf.
#include "../twin.h"

static int first[3000], second[3000];
static long seed;

static int random_below(int limit) {
    seed = seed * 6364136223846793005L + 1442695040888963407L;
    return REM((int)(seed / 8589934592L + 1073741824L), limit);
}

static int min(int a, int b) {
    if (a < b) {
        return a;
    }
    return b;
}

static int distance(void) {
    int above[3001], current[3001];
    int i, j, cost;
    for (j = 0; j <= LEN(second); j++) {
        above[j] = j;
    }
    for (i = 1; i <= LEN(first); i++) {
        current[0] = i;
        for (j = 1; j <= LEN(second); j++) {
            cost = 1;
            if (first[i - 1] == second[j - 1]) {
                cost = 0;
            }
            current[j] = min(min(above[j], current[j - 1]) + 1, above[j - 1] + cost);
        }
        for (j = 0; j <= LEN(second); j++) {
            above[j] = current[j];
        }
    }
    return above[LEN(second)];
}

int main(void) {
    int pair, i;
    for (pair = 0; pair < 10; pair++) {
        for (i = 0; i < LEN(first); i++) {
            first[i] = random_below(4);
            second[i] = random_below(4);
        }
        printf("distance %d\n", distance());
    }
}
