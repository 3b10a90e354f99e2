// The C twin of box_blur.dcf.
#include "../twin.h"

static int picture[307200], result[307200];
static int width, height;

static int clamp(int value) {
    if (value < 0) {
        return 0;
    }
    if (value > 255) {
        return 255;
    }
    return value;
}

static void sharpen(void) {
    int x, y, around;
    for (y = 1; y < height - 1; y++) {
        for (x = 1; x < width - 1; x++) {
            around = picture[(y - 1) * width + x] + picture[(y + 1) * width + x];
            around += picture[y * width + x - 1] + picture[y * width + x + 1];
            result[y * width + x] = clamp(5 * picture[y * width + x] - around);
        }
    }
}

static void blur(void) {
    int x, y, dx, dy, sum;
    for (y = 1; y < height - 1; y++) {
        for (x = 1; x < width - 1; x++) {
            sum = 0;
            for (dy = -1; dy <= 1; dy++) {
                for (dx = -1; dx <= 1; dx++) {
                    sum += result[(y + dy) * width + x + dx];
                }
            }
            sum = sum / 9 + 1;
            if (sum > 255) {
                sum = 255;
            }
            picture[y * width + x] = sum;
        }
    }
}

int main(void) {
    int i, checksum;
    width = 640;
    height = 480;
    for (i = 0; i < width * height; i++) {
        picture[i] = (i * 37 + DIV(i, width) * 11) % 256;
    }
    for (i = 0; i < 300; i++) {
        sharpen();
        blur();
    }
    checksum = 0;
    for (i = 0; i < width * height; i++) {
        checksum = checksum * 31 + picture[i];
    }
    printf("checksum %d\n", checksum);
}
