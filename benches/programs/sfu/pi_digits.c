// The C twin of pi_digits.decaf.
#include "../twin.h"

static int remainders[28001];

static void print_group(int group) {
    int place = 0;
    for (place = 1000; place > 0; place = place / 10) {
        print_int(MOD(DIV(group, place), 10));
    }
}

int main(void) {
    int terms = 0, i = 0, carry = 0, held = 0, denominator = 0;
    for (i = 0; i <= 28000; i = i + 1) {
        AT(remainders, i) = 2000;
    }
    for (terms = 28000; terms > 0; terms = terms - 14) {
        carry = 0;
        for (i = terms; i > 0; i = i - 1) {
            denominator = 2 * i - 1;
            carry = carry * i + AT(remainders, i) * 10000;
            AT(remainders, i) = MOD(carry, denominator);
            carry = DIV(carry, denominator);
        }
        print_group(held + carry / 10000);
        held = MOD(carry, 10000);
    }
    print_string("\n");
    return 0;
}
