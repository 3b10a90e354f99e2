// The C twin of string_search.oat.
#include "../twin.h"

typedef ARRAY_OF(const char *) Strings;

// Oat's built-ins.

static const char *string_cat(const char *left, const char *right) {
    size_t left_length = strlen(left), right_length = strlen(right);
    char *joined = ALLOCATE(left_length + right_length + 1);
    memcpy(joined, left, left_length);
    memcpy(joined + left_length, right, right_length);
    return joined;
}

static const char *string_of_int(long value) {
    char *start = (char *)ALLOCATE(24) + 23;
    unsigned long rest = value < 0 ? -value : value;
    do {
        *--start = '0' + rest % 10;
        rest /= 10;
    } while (rest != 0);
    if (value < 0) {
        *--start = '-';
    }
    return start;
}

static Ints *array_of_string(const char *text) {
    long length = strlen(text);
    Ints *array = NEW_ARRAY(Ints, length);
    for (long i = 0; i < length; i++) {
        array->items[i] = text[i];
    }
    return array;
}

// The program.

static long seed = 9;

static long random_bits(long count) {
    seed = seed * 6364136223846793005 + 1442695040888963407;
    return (unsigned long)seed >> (64 - count);
}

static const char *random_line(long numbers) {
    const char *line = "";
    for (long i = 0; i < numbers; i = i + 1) {
        line = string_cat(line, string_cat(string_of_int(random_bits(20)), " "));
    }
    return line;
}

static long extend(Ints *pattern, Ints *borders, long matched, long character) {
    while ((matched > 0) & (ITEM(pattern, matched) != character)) {
        matched = ITEM(borders, matched - 1);
    }
    if (ITEM(pattern, matched) == character) {
        return matched + 1;
    }
    return matched;
}

static long occurrences(Ints *text, const char *word) {
    Ints *pattern = array_of_string(word);
    Ints *borders = NEW_ARRAY(Ints, pattern->length);
    for (long i = 1; i < pattern->length; i = i + 1) {
        ITEM(borders, i) = extend(pattern, borders, ITEM(borders, i - 1), ITEM(pattern, i));
    }
    long found = 0;
    long matched = 0;
    for (long i = 0; i < text->length; i = i + 1) {
        matched = extend(pattern, borders, matched, ITEM(text, i));
        if (matched == pattern->length) {
            found = found + 1;
            matched = ITEM(borders, matched - 1);
        }
    }
    return found;
}

int main(void) {
    Strings *words = NEW_ARRAY(Strings, 40);
    for (long i = 0; i < 40; i++) {
        words->items[i] = string_of_int(random_bits(10));
    }
    long found = 0;
    long characters = 0;
    for (long i = 0; i < 4000; i = i + 1) {
        const char *line = random_line(30);
        Ints *text = array_of_string(line);
        characters = characters + strlen(line);
        for (long j = 0; j < words->length; j = j + 1) {
            found = found + occurrences(text, ITEM(words, j));
        }
    }
    print_int(found);
    print_string(" matches in ");
    print_int(characters);
    print_string(" characters\n");
    return 0;
}
