// The C twin of life.decaf.
#include "../twin.h"

static bool alive[10000], next[10000];
static int size = 100;
static int seed = 7;

static int random_below(int limit) {
    seed = seed * 1664525 + 1013904223;
    return MOD(SHR(seed, 8), limit);
}

static int cell(int row, int column) {
    if (AT(alive, MOD(row, size) * size + MOD(column, size))) {
        return 1;
    }
    return 0;
}

static int step(void) {
    int row = 0, column = 0, i = 0, neighbours = 0, population = 0;
    for (row = 0; row < size; row = row + 1) {
        for (column = 0; column < size; column = column + 1) {
            neighbours = cell(row, column - 1) + cell(row, column + 1);
            for (i = -1; i <= 1; i = i + 1) {
                neighbours = neighbours + cell(row - 1, column + i) + cell(row + 1, column + i);
            }
            AT(next, row * size + column) = neighbours == 3 || (neighbours == 2 && AT(alive, row * size + column));
        }
    }
    for (i = 0; i < size * size; i = i + 1) {
        AT(alive, i) = AT(next, i);
        if (AT(alive, i)) {
            population = population + 1;
        }
    }
    return population;
}

int main(void) {
    int i = 0, total = 0;
    for (i = 0; i < size * size; i = i + 1) {
        AT(alive, i) = random_below(3) == 0;
    }
    for (i = 0; i < 500; i = i + 1) {
        total = total + step();
    }
    print_int(total);
    print_string(" cells lived\n");
    return 0;
}
