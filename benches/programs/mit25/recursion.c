// The C twin of recursion.dcf.
#include "../twin.h"

static int moves;

static int fibonacci(int n) {
    if (n < 2) {
        return n;
    }
    return fibonacci(n - 1) + fibonacci(n - 2);
}

static int takeuchi(int x, int y, int z) {
    if (y >= x) {
        return z;
    }
    return takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y));
}

static void hanoi(int discs, int from, int to, int spare) {
    if (discs == 0) {
        return;
    }
    hanoi(discs - 1, from, spare, to);
    if (to == 3) {
        moves++;
    }
    hanoi(discs - 1, spare, to, from);
}

int main(void) {
    int n;
    for (n = 30; n <= 36; n += 2) {
        printf("fibonacci(%d) = %d\n", n, fibonacci(n));
    }
    printf("takeuchi = %d\n", takeuchi(30, 20, 11));
    hanoi(24, 1, 3, 2);
    printf("moves onto the last peg = %d\n", moves);
}
