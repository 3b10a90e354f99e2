// The C twin of heat_stencil.dcf.
#include "../twin.h"

static int plate[90000], next[90000];
static int width, height;

static void diffuse(void) {
    int x, y, at;
    for (y = 1; y < height - 1; y++) {
        for (x = 1; x < width - 1; x++) {
            at = y * width + x;
            next[at] = (4 * plate[at] + plate[at - 1] + plate[at + 1] + plate[at - width] + plate[at + width]) / 8;
        }
    }
    for (y = 1; y < height - 1; y++) {
        for (x = 1; x < width - 1; x++) {
            plate[y * width + x] = next[y * width + x];
        }
    }
}

int main(void) {
    int i, step;
    long total;
    width = 300;
    height = 300;
    for (i = 0; i < width; i++) {
        plate[i] = 1000000;
        plate[(height - 1) * width + i] = -400000;
    }
    for (step = 0; step < 1200; step++) {
        plate[height / 2 * width + step / 8 + 50] += 500000;
        diffuse();
    }
    total = 0L;
    for (i = 0; i < LEN(plate); i++) {
        total += (long)plate[i];
    }
    printf("total heat %ld\n", total);
}
