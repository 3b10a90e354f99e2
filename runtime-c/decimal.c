/* Integers as text, several times faster than printf. */
#include "runtime.h"

char *decafc_decimal(int64_t value, char buffer[DECIMAL_BYTES]) {
    uint64_t magnitude = value < 0 ? -(uint64_t)value : (uint64_t)value;
    char *start = buffer + DECIMAL_BYTES - 1;
    *start = '\0';
    do {
        *--start = (char)('0' + magnitude % 10);
        magnitude /= 10;
    } while (magnitude > 0);
    if (value < 0) {
        *--start = '-';
    }
    return start;
}
