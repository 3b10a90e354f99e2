#include <stdio.h>

long scale(long value, int factor);

int main(void) { printf("%ld\n", scale(5000000000, -2)); }
