// The C twin of sieve.dcf.
#include "../twin.h"

static bool composite[1000000];

static void sieve(int limit) {
    int i, multiple;
    for (i = 0; i < limit; i++) {
        composite[i] = false;
    }
    for (i = 2; i * i < limit; i++) {
        if (!composite[i]) {
            for (multiple = i * i; multiple < limit; multiple += i) {
                composite[multiple] = true;
            }
        }
    }
}

int main(void) {
    int limit, i, primes, twins;
    primes = 0;
    twins = 0;
    for (limit = 25000; limit <= LEN(composite); limit += 15000) {
        sieve(limit);
        for (i = 3; i < limit; i++) {
            if (!composite[i]) {
                primes++;
                if (!composite[i - 2]) {
                    twins++;
                }
            }
        }
    }
    printf("%d primes, %d twins\n", primes, twins);
}
