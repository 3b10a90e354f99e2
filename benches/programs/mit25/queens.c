// The C twin of queens.dcf.
#include "../twin.h"

static bool column_taken[16], rising_taken[32], falling_taken[32];
static int size, solutions;

static bool is_free(int row, int column) {
    return !column_taken[column] && !rising_taken[row + column] && !falling_taken[row - column + size];
}

static void mark(int row, int column, bool taken) {
    column_taken[column] = taken;
    rising_taken[row + column] = taken;
    falling_taken[row - column + size] = taken;
}

static void place(int row) {
    int column;
    if (row == size) {
        solutions++;
        return;
    }
    for (column = 0; column < size; column++) {
        if (is_free(row, column)) {
            mark(row, column, true);
            place(row + 1);
            mark(row, column, false);
        }
    }
}

int main(void) {
    for (size = 5; size <= 13; size += 4) {
        solutions = 0;
        place(0);
        printf("%d queens: %d solutions\n", size, solutions);
    }
}
