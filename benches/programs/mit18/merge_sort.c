// The C twin of merge_sort.dcf.
#include "../twin.h"

static long values[200000], merged[200000];
static long seed;

static long random_below(long limit) {
    seed = (seed * 48271 + 11) % 2147483647;
    return REM(seed, limit);
}

static long merge(long low, long middle, long high) {
    long left = 0, right = 0, out = 0, inversions = 0;
    left = low;
    right = middle;
    for (out = low; out < high; out++) {
        if (right == high || (left < middle && AT(values, left) <= AT(values, right))) {
            AT(merged, out) = AT(values, left);
            left++;
        } else {
            AT(merged, out) = AT(values, right);
            right++;
            inversions += middle - left;
        }
    }
    for (out = low; out < high; out++) {
        AT(values, out) = AT(merged, out);
    }
    return inversions;
}

static long sort(long low, long high) {
    long middle = 0, inversions = 0;
    if (high - low < 2) {
        return 0;
    }
    middle = (low + high) / 2;
    inversions = sort(low, middle);
    inversions += sort(middle, high);
    return inversions + merge(low, middle, high);
}

int main(void) {
    long round = 0, i = 0;
    for (round = 0; round < 5; round++) {
        for (i = 0; i < LEN(values); i++) {
            AT(values, i) = random_below(1000000);
        }
        printf("%ld inversions\n", sort(0, LEN(values)));
    }
}
