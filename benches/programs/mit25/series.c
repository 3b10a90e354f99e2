// The C twin of series.dcf.
#include "../twin.h"

static long sum_of_squares(int n) {
    long sum;
    int i;
    sum = 0L;
    for (i = 1; i <= n; i++) {
        sum += (long)i * (long)i;
    }
    return sum;
}

static int count_pairs(int n) {
    int i, j, pairs;
    pairs = 0;
    for (i = 0; i < n; i++) {
        for (j = i + 1; j < n; j++) {
            pairs++;
        }
    }
    return pairs;
}

static int distance_falLEN(int ticks, int gravity) {
    int tick, speed, distance;
    speed = 0;
    distance = 0;
    for (tick = 0; tick < ticks; tick++) {
        speed += gravity;
        distance += speed;
    }
    return distance;
}

static int factorial(int n) {
    int product;
    product = 1;
    while (n > 1) {
        product *= n;
        n--;
    }
    return product;
}

int main(void) {
    int round, n, orderings;
    long total;
    total = 0L;
    n = 7;
    for (round = 0; round < 4000000; round++) {
        n = (n * 31 + round) % 41;
        orderings = factorial(n);
        total += sum_of_squares(n) + (long)count_pairs(n / 2) + (long)distance_falLEN(n, round % 10);
    }
    printf("total %ld, last %d\n", total, orderings);
}
