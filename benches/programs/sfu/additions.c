// The C twin of additions.decaf.
#include "../twin.h"

static int settle(int days, int a, int b, int c, int d) {
    int day = 0, total = 0;
    for (day = 0; day < days; day = day + 1) {
        a = a + b;
        c = c + a;
        b = b + c + c;
        d = d + b - a;
        a = a + d + day;
        c = c + a + a;
        b = b + c - d;
        d = d + b;
        a = a + d + d;
        c = c + a - b;
        b = b + c + 1;
        d = d + b + b;
        a = a + d - c;
        c = c + a;
        b = b + c + a;
        d = d + b - c;
        a = a + d + b;
        c = c + a + d;
        b = b + c;
        d = d + b + a;
        total = total + a + b + c + d;
    }
    return total;
}

int main(void) {
    int year = 0, total = 0;
    for (year = 0; year < 50; year = year + 1) {
        total = settle(500000 + year, total, year, 3, 4);
    }
    print_int(total);
    print_string("\n");
    return 0;
}
