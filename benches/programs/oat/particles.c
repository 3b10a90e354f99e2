// The C twin of particles.oat.
#include "../twin.h"

typedef struct { long x, y; } Point;
typedef struct { Point at; long dx, dy; } Particle;
typedef ARRAY_OF(Particle *) Particles;

static long seed = 5;
static long side = 65536;

static long random_bits(long count) {
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (unsigned long)seed >> (64 - count);
}

static long distance_squared(Point *a, Point *b) {
    return (a->x - b->x) * (a->x - b->x) + (a->y - b->y) * (a->y - b->y);
}

static void repel(Particle *a, Particle *b) {
    long push_x = (a->at.x - b->at.x) >> 8;
    long push_y = (a->at.y - b->at.y) >> 8;
    a->dx = a->dx + push_x;
    a->dy = a->dy + push_y;
    b->dx = b->dx - push_x;
    b->dy = b->dy - push_y;
}

static void advance(Particle *p) {
    if ((p->at.x + p->dx < 0) | (p->at.x + p->dx >= side)) {
        p->dx = -p->dx >> 1;
    }
    if ((p->at.y + p->dy < 0) | (p->at.y + p->dy >= side)) {
        p->dy = -p->dy >> 1;
    }
    p->at.x = p->at.x + p->dx;
    p->at.y = p->at.y + p->dy;
}

int main(void) {
    Particles *particles = NEW_ARRAY(Particles, 400);
    for (long i = 0; i < 400; i++) {
        long x = random_bits(16), y = random_bits(16);
        particles->items[i] = NEW(Particle, {x, y}, 0, 0);
    }
    for (long step = 0; step < 1000; step = step + 1) {
        for (long i = 0; i < particles->length; i = i + 1) {
            for (long j = 0; j < i; j = j + 1) {
                if (distance_squared(&ITEM(particles, i)->at, &ITEM(particles, j)->at) < 16000000) {
                    repel(ITEM(particles, i), ITEM(particles, j));
                }
            }
        }
        for (long i = 0; i < particles->length; i = i + 1) {
            advance(ITEM(particles, i));
        }
    }
    Point *centre = NEW(Point, (unsigned long)side >> 1, (unsigned long)side >> 1);
    long spread = 0;
    for (long i = 0; i < particles->length; i = i + 1) {
        spread = spread + distance_squared(&ITEM(particles, i)->at, centre);
    }
    print_int(spread);
    print_string("\n");
    return 0;
}
