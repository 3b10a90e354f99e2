// The C twin of hanoi.dcf.
#include "../twin.h"

static long discs[96], heights[3];
static long moves, mistakes;

static void move(long from, long to) {
    long disc = 0;
    AT(heights, from) -= 1;
    disc = AT(discs, from * 32 + AT(heights, from));
    if (AT(heights, to) > 0 && AT(discs, to * 32 + AT(heights, to) - 1) < disc) {
        mistakes++;
    }
    AT(discs, to * 32 + AT(heights, to)) = disc;
    AT(heights, to) += 1;
    moves++;
}

static void solve(long count, long from, long to, long spare) {
    if (count == 0) {
        return;
    }
    solve(count - 1, from, spare, to);
    move(from, to);
    solve(count - 1, spare, to, from);
}

int main(void) {
    long count = 0, i = 0;
    for (count = 20; count <= 24; count++) {
        for (i = 0; i < count; i++) {
            AT(discs, i) = count - i;
        }
        AT(heights, 0) = count;
        AT(heights, 1) = 0;
        AT(heights, 2) = 0;
        solve(count, 0, 2, 1);
        printf("%ld moves, %ld mistakes, %ld discs arrived\n", moves, mistakes, AT(heights, 2));
    }
}
