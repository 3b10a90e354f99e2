// The C twin of tokenizer.dcf.
#include "../twin.h"

static int text[200000];
static int position, words, numbers, marks, lines, checksum;
static long seed;

static int random_below(int limit) {
    seed = seed * 6364136223846793005L + 1442695040888963407L;
    return REM((int)(seed / 8589934592L + 1073741824L), limit);
}

static int random_character(void) {
    int kind;
    kind = random_below(100);
    if (kind < 55) {
        return 'a' + random_below(26);
    }
    if (kind < 75) {
        return '0' + random_below(10);
    }
    if (kind < 90) {
        return ' ';
    }
    if (kind < 92) {
        return '\n';
    }
    return '(' + random_below(8);
}

static bool is_letter(int c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static bool is_digit(int c) {
    return c >= '0' && c <= '9';
}

static void scan_word(void) {
    int hash;
    hash = 0;
    while (is_letter(text[position]) || is_digit(text[position])) {
        hash = hash * 33 + text[position];
        position++;
    }
    checksum += hash;
    words++;
}

static void scan_number(void) {
    int value;
    value = 0;
    while (is_digit(text[position])) {
        value = value * 10 + text[position] - '0';
        position++;
    }
    checksum -= value;
    numbers++;
}

static void scan(void) {
    int c;
    position = 0;
    while (text[position] != 0) {
        c = text[position];
        if (is_letter(c)) {
            scan_word();
            continue;
        }
        if (is_digit(c)) {
            scan_number();
            continue;
        }
        if (c == '\n') {
            lines++;
        } else {
            if (c != ' ' && c != '\t') {
                marks++;
            }
        }
        position++;
    }
}

int main(void) {
    int i;
    for (i = 0; i < LEN(text) - 1; i++) {
        text[i] = random_character();
    }
    for (i = 0; i < 100; i++) {
        text[i * 100] = random_character();
        scan();
    }
    printf("%d words, %d numbers, %d marks, %d lines, checksum %d\n", words, numbers, marks, lines, checksum);
}
