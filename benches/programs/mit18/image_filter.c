// The C twin of image_filter.dcf.
#include "../twin.h"

static long picture[120000], filtered[120000], kernel[9];
static long width, height, seed;

static long random_below(long limit) {
    seed = (seed * 48271 + 11) % 2147483647;
    return REM(seed, limit);
}

static long clamp(long value, long low, long high) {
    return value < low ? low : value > high ? high : value;
}

static void set_kernel(long centre, long side, long corner) {
    long i = 0;
    for (i = 0; i < LEN(kernel); i++) {
        AT(kernel, i) = i % 2 == 0 ? corner : side;
    }
    AT(kernel, 4) = centre;
}

static void convolve(void) {
    long x = 0, y = 0, i = 0;
    for (y = 1; y < height - 1; y++) {
        for (x = 1; x < width - 1; x++) {
            long sum = 0, dx = 0, dy = 0;
            for (dy = 0; dy < 3; dy++) {
                for (dx = 0; dx < 3; dx++) {
                    sum += AT(kernel, dy * 3 + dx) * AT(picture, (y + dy - 1) * width + x + dx - 1);
                }
            }
            AT(filtered, y * width + x) = clamp(sum / 16, 0, 255);
        }
    }
    for (i = 0; i < width * height; i++) {
        AT(picture, i) = AT(filtered, i);
    }
}

int main(void) {
    long histogram[8] = {0};
    long i = 0;
    width = 400;
    height = 300;
    for (i = 0; i < LEN(picture); i++) {
        AT(picture, i) = random_below(256);
    }
    for (i = 0; i < 50; i++) {
        set_kernel(32, -3, -1);
        convolve();
        set_kernel(4, 2, 1);
        convolve();
    }
    for (i = 0; i < LEN(picture); i++) {
        AT(histogram, AT(picture, i) / 32)++;
    }
    for (i = 0; i < LEN(histogram); i++) {
        printf("%ld\n", AT(histogram, i));
    }
}
