/* Prints the length and the peak of the Collatz sequence from each argument. */
#include <stdio.h>
#include <stdlib.h>

/* Exported by collatz.dcf. */
int collatz_steps(long n);

static long peak;

/* Imported by collatz.dcf. */
void visit(long n) {
    if (n > peak) {
        peak = n;
    }
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        long start = strtol(argv[i], NULL, 10);
        peak = start;
        int steps = collatz_steps(start);
        printf("%ld: %d steps, peak %ld\n", start, steps, peak);
    }
    return 0;
}
