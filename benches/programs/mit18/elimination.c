// The C twin of elimination.dcf.
#include "../twin.h"

static long matrix[40000];
static long seed;

static long next_prime(long n) {
    long divisor = 0;
    divisor = 2;
    while (divisor * divisor <= n) {
        if (REM(n, divisor) == 0) {
            n++;
            divisor = 2;
        } else {
            divisor++;
        }
    }
    return n;
}

static long power(long base, long exponent, long prime) {
    long result = 0;
    result = 1;
    while (exponent > 0) {
        if (exponent % 2 == 1) {
            result = REM(result * base, prime);
        }
        base = REM(base * base, prime);
        exponent = exponent / 2;
    }
    return result;
}

static long determinant(long n, long prime) {
    long result = 0, column = 0, row = 0, k = 0, held = 0, inverse = 0, factor = 0;
    result = 1;
    for (column = 0; column < n; column++) {
        row = column;
        while (row < n && AT(matrix, row * n + column) == 0) {
            row++;
        }
        if (row == n) {
            return 0;
        }
        if (row != column) {
            for (k = 0; k < n; k++) {
                held = AT(matrix, row * n + k);
                AT(matrix, row * n + k) = AT(matrix, column * n + k);
                AT(matrix, column * n + k) = held;
            }
            result = prime - result;
        }
        result = REM(result * AT(matrix, column * n + column), prime);
        inverse = power(AT(matrix, column * n + column), prime - 2, prime);
        for (row = column + 1; row < n; row++) {
            factor = prime - REM(AT(matrix, row * n + column) * inverse, prime);
            for (k = column; k < n; k++) {
                AT(matrix, row * n + k) = REM(AT(matrix, row * n + k) + factor * AT(matrix, column * n + k), prime);
            }
        }
    }
    return result;
}

int main(void) {
    long round = 0, prime = 0, i = 0;
    prime = 1000000;
    for (round = 0; round < 12; round++) {
        prime = next_prime(prime + prime / 2);
        for (i = 0; i < LEN(matrix); i++) {
            seed = (seed * 48271 + 11) % 2147483647;
            AT(matrix, i) = REM(seed, prime);
        }
        printf("%ld modulo %ld\n", determinant(200, prime), prime);
    }
}
