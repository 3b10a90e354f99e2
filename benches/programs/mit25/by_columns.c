// The C twin of by_columns.dcf.
#include "../twin.h"

static int picture[480000], smoothed[480000];
static int width, height;

static void fade(int amount) {
    int x, y;
    for (x = 0; x < width; x++) {
        for (y = 0; y < height; y++) {
            picture[y * width + x] = (picture[y * width + x] * 3 + smoothed[y * width + x] + amount) / 4;
        }
    }
}

static void smooth(void) {
    int x, y;
    for (x = 0; x < width; x++) {
        for (y = 1; y < height - 1; y++) {
            smoothed[y * width + x] = (picture[(y - 1) * width + x] + picture[(y + 1) * width + x]) / 2;
        }
    }
}

static int count_bright(int threshold) {
    int x, y, bright;
    bright = 0;
    for (x = 0; x < width; x++) {
        for (y = 0; y < height; y++) {
            if (picture[y * width + x] > threshold) {
                bright++;
            }
        }
    }
    return bright;
}

int main(void) {
    int i, checksum;
    width = 800;
    height = 600;
    for (i = 0; i < width * height; i++) {
        picture[i] = (i * 29 + i / 700) % 256;
    }
    checksum = 0;
    for (i = 0; i < 150; i++) {
        smooth();
        fade(i % 4);
        checksum = checksum * 31 + count_bright(100 + i % 50);
    }
    printf("checksum %d\n", checksum);
}
