// The C twin of percolation.decaf.
#include "../twin.h"

static int parent[16386], members[16386];
static bool is_open[16384];
static int top = 16384;
static int bottom = 16385;
static int seed = 1;

static int random_below(int limit) {
    seed = seed * 1664525 + 1013904223;
    return MOD(SHR(seed, 8), limit);
}

static int find(int site) {
    while (AT(parent, site) != site) {
        AT(parent, site) = AT(parent, AT(parent, site));
        site = AT(parent, site);
    }
    return site;
}

static void join(int a, int b) {
    a = find(a);
    b = find(b);
    if (a == b) {
        return;
    }
    if (AT(members, a) < AT(members, b)) {
        AT(parent, a) = b;
        AT(members, b) = AT(members, b) + AT(members, a);
    } else {
        AT(parent, b) = a;
        AT(members, a) = AT(members, a) + AT(members, b);
    }
}

static void open_site(int site) {
    int row = 0, column = 0;
    row = SHR(site, 7);
    column = MOD(site, 128);
    AT(is_open, site) = true;
    if (row == 0) { join(site, top); }
    if (row == 127) { join(site, bottom); }
    if (row > 0 && AT(is_open, site - 128)) { join(site, site - 128); }
    if (row < 127 && AT(is_open, site + 128)) { join(site, site + 128); }
    if (column > 0 && AT(is_open, site - 1)) { join(site, site - 1); }
    if (column < 127 && AT(is_open, site + 1)) { join(site, site + 1); }
}

static int trial(void) {
    int site = 0, opened = 0;
    for (site = 0; site <= bottom; site = site + 1) {
        AT(parent, site) = site;
        AT(members, site) = 1;
    }
    for (site = 0; site < top; site = site + 1) {
        AT(is_open, site) = false;
    }
    while (find(top) != find(bottom)) {
        site = random_below(1 << 14);
        if (!AT(is_open, site)) {
            open_site(site);
            opened = opened + 1;
        }
    }
    return opened;
}

int main(void) {
    int i = 0, total = 0;
    for (i = 0; i < 250; i = i + 1) {
        total = total + trial();
    }
    print_int(total);
    print_string(" sites opened\n");
    return 0;
}
