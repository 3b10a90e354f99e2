// The C twin of miller_rabin.dcf.
#include "../twin.h"

static long power_mod(long base, long exponent, long modulus) {
    long result;
    result = 1L;
    while (exponent > 0L) {
        if (exponent % 2L == 1L) {
            result = REM(result * base, modulus);
        }
        base = REM(base * base, modulus);
        exponent /= 2L;
    }
    return result;
}

static bool passes(long n, long witness) {
    long odd, x;
    int twos;
    odd = n - 1L;
    for (twos = 0; odd % 2L == 0L; twos++) {
        odd /= 2L;
    }
    x = power_mod(witness, odd, n);
    if (x == 1L) {
        return true;
    }
    while (twos > 0) {
        if (x == n - 1L) {
            return true;
        }
        x = REM(x * x, n);
        twos--;
    }
    return false;
}

int main(void) {
    long n, sum;
    int primes;
    primes = 0;
    sum = 0L;
    for (n = 1998600001L; n < 2000000000L; n += 2L) {
        if (passes(n, 2L) && passes(n, 7L) && passes(n, 61L)) {
            primes++;
            sum += n;
        }
    }
    printf("%d primes that sum to %ld\n", primes, sum);
}
