#include <stdint.h>

int64_t second_plus_third(const int64_t *cells) { return cells[1] + cells[2]; }
