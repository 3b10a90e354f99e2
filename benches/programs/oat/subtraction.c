// The C twin of subtraction.oat.
#include "../twin.h"

static long quotient(long dividend, long divisor) {
    long count = 0;
    while (dividend >= divisor) {
        dividend = dividend - divisor;
        count = count + 1;
    }
    return count;
}

static long modulo(long dividend, long divisor) {
    while (dividend >= divisor) {
        dividend = dividend - divisor;
    }
    return dividend;
}

static long digit_sum(long n) {
    long sum = 0;
    while (n > 0) {
        sum = sum + modulo(n, 10);
        n = quotient(n, 10);
    }
    return sum;
}

static long common_divisor(long a, long b) {
    while (b != 0) {
        long rest = modulo(a, b);
        a = b;
        b = rest;
    }
    return a;
}

int main(void) {
    long total = 0;
    for (long n = 1; n <= 1500; n = n + 1) {
        for (long m = 1; m <= 400; m = m + 1) {
            long sum = digit_sum(n + m);
            total = total + quotient(n * common_divisor(n, m), sum + m);
        }
    }
    print_int(total);
    print_string("\n");
    return 0;
}
