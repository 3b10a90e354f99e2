#include <stdio.h>

void print_int(int value) { printf("<%d>", value); }
