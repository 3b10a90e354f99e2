#include <stdint.h>
#include <stdio.h>

int show(const int32_t *ints, const int64_t *longs, const int32_t *bools, const char *text, int32_t flag) {
    printf("%d %ld %d%d%d %s %d\n", ints[1], longs[1], bools[0], bools[1], bools[2], text, flag);
    return -5;
}
