// The C twin of radix_sort.dcf.
#include "../twin.h"

static int keys[200000], sorted[200000], counts[10];
static long seed;

static int random_key(void) {
    seed = (seed * 48271L + 11L) % 2147483647L;
    return (int)(seed % 100000000L);
}

static void sort_by_digit(int n, int place) {
    int i, digit;
    for (i = 0; i < 10; i++) {
        counts[i] = 0;
    }
    for (i = 0; i < n; i++) {
        counts[DIV(keys[i], place) % 10]++;
    }
    for (i = 1; i < 10; i++) {
        counts[i] += counts[i - 1];
    }
    for (i = n - 1; i >= 0; i--) {
        digit = DIV(keys[i], place) % 10;
        counts[digit]--;
        sorted[counts[digit]] = keys[i];
    }
    for (i = 0; i < n; i++) {
        keys[i] = sorted[i];
    }
}

static void radix_sort(int n) {
    int i, largest, place;
    largest = 0;
    for (i = 0; i < n; i++) {
        if (keys[i] > largest) {
            largest = keys[i];
        }
    }
    for (place = 1; DIV(largest, place) > 0; place *= 10) {
        sort_by_digit(n, place);
    }
}

int main(void) {
    int round, i, checksum;
    checksum = 0;
    for (round = 0; round < 12; round++) {
        for (i = 0; i < LEN(keys); i++) {
            keys[i] = random_key();
        }
        radix_sort(LEN(keys) - round);
        for (i = 0; i < LEN(keys); i += 100) {
            checksum = checksum * 31 + keys[i];
        }
    }
    printf("checksum %d\n", checksum);
}
