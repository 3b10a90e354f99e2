#include <stdint.h>
#include <stdio.h>

struct array {
    int64_t length;
    int64_t elements[];
};

struct record {
    const char *name;
    int64_t flag;
    struct array *cells;
};

struct record *make(int64_t length);

int main(void) {
    struct record *record = make(3);
    printf("%s %ld %ld %ld\n", record->name, record->flag, record->cells->length, record->cells->elements[2]);
}
