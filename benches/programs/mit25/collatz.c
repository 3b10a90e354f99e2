// The C twin of collatz.dcf.
#include "../twin.h"

static int steps_to_one(long n) {
    int steps;
    for (steps = 0; n != 1L; steps++) {
        if (n % 2L == 0L) {
            n = n / 2L;
        } else {
            n = 3L * n + 1L;
        }
    }
    return steps;
}

int main(void) {
    int start, steps, best_start, best_steps;
    best_start = 1;
    best_steps = 0;
    for (start = 1; start < 600000; start++) {
        steps = steps_to_one((long)start);
        if (steps > best_steps) {
            best_start = start;
            best_steps = steps;
        }
    }
    printf("%d takes %d steps\n", best_start, best_steps);
}
