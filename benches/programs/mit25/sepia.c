// The C twin of sepia.dcf.
#include "../twin.h"

static int pixels[360000], grey[120000];
static int count;

static int at_most(int value, int limit) {
    if (value > limit) {
        return limit;
    }
    return value;
}

static void tint(void) {
    int i, red, green, blue;
    for (i = 0; i < count; i++) {
        red = pixels[3 * i];
        green = pixels[3 * i + 1];
        blue = pixels[3 * i + 2];
        pixels[3 * i] = at_most((red * 393 + green * 769 + blue * 189) / 1000, 255);
        pixels[3 * i + 1] = at_most((red * 349 + green * 686 + blue * 168) / 1000, 255);
        pixels[3 * i + 2] = at_most((red * 272 + green * 534 + blue * 131) / 1000, 255);
    }
}

static void make_grey(void) {
    int i;
    for (i = 0; i < count; i++) {
        grey[i] = (77 * pixels[i * 3] + 150 * pixels[i * 3 + 1] + 29 * pixels[i * 3 + 2]) / 256;
    }
}

static void invert(int shift) {
    int i;
    for (i = 0; i < 3 * count; i += 3) {
        pixels[i] = 255 - pixels[i];
        pixels[i + 1] = 255 - pixels[i + 1];
        pixels[i + 2] = (pixels[i + 2] + shift) % 256;
    }
}

int main(void) {
    int i, frame;
    long brightness;
    count = 400 * 300;
    for (i = 0; i < 3 * count; i++) {
        pixels[i] = (i * 73 + i / 1200) % 256;
    }
    brightness = 0L;
    for (frame = 0; frame < 300; frame++) {
        tint();
        make_grey();
        invert(frame);
        for (i = 0; i < count; i++) {
            brightness += (long)grey[i];
        }
    }
    printf("brightness %ld\n", brightness);
}
