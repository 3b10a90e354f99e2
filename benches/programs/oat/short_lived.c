// The C twin of short_lived.oat, with the objects passed by value and the arrays on the stack, as C allows.
#include "../twin.h"

typedef struct { long re; long im; } Complex;
typedef struct { long low; long high; } Range;

static Complex add(Complex a, Complex b) {
    return (Complex){a.re + b.re, a.im + b.im};
}

static Complex times(Complex a, Complex b) {
    return (Complex){(a.re * b.re - a.im * b.im) >> 24, (a.re * b.im + a.im * b.re) >> 24};
}

static long escape_time(Complex c) {
    Complex z = (Complex){0, 0};
    for (long step = 0; step < 40; step = step + 1) {
        z = add(times(z, z), c);
        if (z.re * z.re + z.im * z.im > 1125899906842624) {
            return step;
        }
    }
    return 40;
}

static Range range_of(long *values, long length) {
    Range range = (Range){values[CHECKED_INDEX(0, length)], values[CHECKED_INDEX(0, length)]};
    for (long i = 1; i < length; i = i + 1) {
        if (values[CHECKED_INDEX(i, length)] < range.low) {
            range.low = values[CHECKED_INDEX(i, length)];
        }
        if (values[CHECKED_INDEX(i, length)] > range.high) {
            range.high = values[CHECKED_INDEX(i, length)];
        }
    }
    return range;
}

static long distinct_nibbles(long n) {
    long seen[16] = {0};
    long distinct = 0;
    while (n > 0) {
        distinct = distinct + 1 - AT(seen, n & 15);
        AT(seen, n & 15) = 1;
        n = n >> 4;
    }
    return distinct;
}

int main(void) {
    long total = 0;
    for (long y = 0; y < 500; y = y + 1) {
        for (long x = 0; x < 700; x = x + 1) {
            long steps = escape_time((Complex){(x - 500) * 65536, (y - 250) * 65536});
            long values[] = {x, y, steps, total & 1023};
            Range range = range_of(values, LEN(values));
            total = total + steps + range.high - range.low + distinct_nibbles(total);
        }
    }
    print_int(total);
    print_string("\n");
    return 0;
}
