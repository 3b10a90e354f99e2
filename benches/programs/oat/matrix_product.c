// The C twin of matrix_product.oat.
#include "../twin.h"

typedef ARRAY_OF(Ints *) Rows;

static Rows *make_matrix(long n, long salt) {
    Rows *matrix = NEW_ARRAY(Rows, n);
    for (long row = 0; row < n; row++) {
        matrix->items[row] = NEW_ARRAY(Ints, n);
    }
    for (long row = 0; row < n; row = row + 1) {
        for (long column = 0; column < n; column = column + 1) {
            ITEM(ITEM(matrix, row), column) = (row * salt + column * 7) & 63;
        }
    }
    return matrix;
}

static Rows *multiply(Rows *a, Rows *b) {
    long n = a->length;
    Rows *product = NEW_ARRAY(Rows, n);
    for (long row = 0; row < n; row++) {
        product->items[row] = NEW_ARRAY(Ints, n);
    }
    for (long row = 0; row < n; row = row + 1) {
        for (long column = 0; column < n; column = column + 1) {
            long sum = 0;
            for (long k = 0; k < n; k = k + 1) {
                sum = sum + ITEM(ITEM(a, row), k) * ITEM(ITEM(b, k), column);
            }
            ITEM(ITEM(product, row), column) = sum;
        }
    }
    return product;
}

int main(void) {
    for (long n = 160; n <= 280; n = n + 40) {
        Rows *a = make_matrix(n, 3);
        Rows *product = multiply(multiply(a, make_matrix(n, 5)), a);
        long trace = 0;
        for (long i = 0; i < n; i = i + 1) {
            trace = trace + ITEM(ITEM(product, i), i);
        }
        print_int(trace);
        print_string("\n");
    }
    return 0;
}
