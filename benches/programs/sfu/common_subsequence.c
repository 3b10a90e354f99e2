// The C twin of common_subsequence.decaf.
#include "../twin.h"

static int first[1000];
static int second[1000];
static int table[1002001];
static int seed;

static int random_letter(void) {
    seed = seed * 1103515245 + 12345;
    return MOD(SHR(seed, 16), 4);
}

static int larger(int a, int b) {
    if (a > b) {
        return a;
    }
    return b;
}

static void fill_table(int n, int m) {
    int i = 0, j = 0;
    for (i = 1; i <= n; i = i + 1) {
        for (j = 1; j <= m; j = j + 1) {
            if (AT(first, i - 1) == AT(second, j - 1)) {
                AT(table, i * 1001 + j) = AT(table, (i - 1) * 1001 + j - 1) + 1;
            } else {
                AT(table, i * 1001 + j) = larger(AT(table, (i - 1) * 1001 + j), AT(table, i * 1001 + j - 1));
            }
        }
    }
}

static int walk_back(int i, int j) {
    int checksum = 0;
    while (i > 0 && j > 0) {
        if (AT(first, i - 1) == AT(second, j - 1)) {
            checksum = checksum * 5 + AT(first, i - 1);
            i = i - 1;
            j = j - 1;
        } else {
            if (AT(table, (i - 1) * 1001 + j) >= AT(table, i * 1001 + j - 1)) {
                i = i - 1;
            } else {
                j = j - 1;
            }
        }
    }
    return checksum;
}

int main(void) {
    int round = 0, i = 0, checksum = 0;
    for (round = 0; round < 50; round = round + 1) {
        for (i = 0; i < 1000; i = i + 1) {
            AT(first, i) = random_letter();
            AT(second, i) = random_letter();
        }
        fill_table(1000 - round, 950 + round);
        checksum = checksum * 3 + walk_back(1000 - round, 950 + round);
    }
    print_int(checksum);
    print_string("\n");
    return 0;
}
