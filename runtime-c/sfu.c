/* The library of SFU Decaf. It is weak, so that the course's own can be linked in its place. */
#include "runtime.h"

__attribute__((weak)) void print_int(int value) {
    char buffer[DECIMAL_BYTES];
    fputs(decafc_decimal(value, buffer), stdout);
}

__attribute__((weak)) void print_string(const char *text) { fputs(text, stdout); }

__attribute__((weak)) int read_int(void) {
    int value;
    return scanf("%d", &value) == 1 ? value : 0;
}
