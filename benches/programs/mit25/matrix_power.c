// The C twin of matrix_power.dcf.
#include "../twin.h"

static int base[62500], power[62500], product[62500];

static void multiply(int n) {
    int row, column, k, sum;
    for (row = 0; row < n; row++) {
        for (column = 0; column < n; column++) {
            sum = 0;
            for (k = 0; k < n; k++) {
                sum += power[row * n + k] * base[k * n + column];
            }
            product[row * n + column] = sum % 1009;
        }
    }
}

int main(void) {
    int n, i, step, trace;
    n = 250;
    for (i = 0; i < n * n; i++) {
        base[i] = (i * 7 + i / 13) % 1009;
        power[i] = base[i];
    }
    for (step = 0; step < 12; step++) {
        multiply(n);
        for (i = 0; i < n * n; i++) {
            power[i] = product[i];
        }
    }
    trace = 0;
    for (i = 0; i < n; i++) {
        trace += power[i * n + i];
    }
    printf("trace = %d\n", trace);
}
