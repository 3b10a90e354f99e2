/* The entry point and the built-in functions of Oat. */
#include "runtime.h"

struct array {
    int64_t length;
    int64_t elements[];
};

/* Generated code sets this before each call of a built-in that can fail. */
HIDDEN site decafc_call_site;

/* The program's function `program`. */
extern HIDDEN int64_t decafc_entry(int64_t argc, struct array *argv);

/* How its signature differs from that one. */
extern HIDDEN const struct {
    /* Where it is declared if its parameters cannot take those arguments, and else zeros. */
    uint32_t line, column;
    uint32_t gives_status;
} decafc_entry_form;

static struct array *new_array(size_t length) {
    struct array *array = decafc_allocate(sizeof *array + length * sizeof *array->elements, decafc_call_site);
    array->length = (int64_t)length;
    return array;
}

/* New memory is zero, so the NUL is there already. */
static char *new_string(size_t length) { return decafc_allocate(length + 1, decafc_call_site); }

int main(int argc, char **argv) {
    if (decafc_entry_form.line) {
        decafc_error((site)decafc_entry_form.line << 34 | (site)decafc_entry_form.column << 4,
                     "the program cannot start here: declare `int program(int argc, string[] argv)`");
    }
    struct array *arguments = new_array((size_t)argc);
    for (int index = 0; index < argc; index++) {
        arguments->elements[index] = (intptr_t)argv[index];
    }
    int64_t result = decafc_entry(argc, arguments);
    return decafc_entry_form.gives_status ? (int)result : 0;
}

HIDDEN void oat_print_string(const char *text) { fputs(text, stdout); }

HIDDEN void oat_print_int(int64_t value) {
    char buffer[DECIMAL_BYTES];
    fputs(decafc_decimal(value, buffer), stdout);
}

HIDDEN void oat_print_bool(int64_t value) { fputs(value ? "true" : "false", stdout); }

HIDDEN int64_t oat_length_of_string(const char *text) { return (int64_t)strlen(text); }

HIDDEN char *oat_string_of_int(int64_t value) {
    char buffer[DECIMAL_BYTES];
    const char *digits = decafc_decimal(value, buffer);
    size_t length = (size_t)(buffer + DECIMAL_BYTES - 1 - digits);
    return memcpy(new_string(length), digits, length);
}

HIDDEN char *oat_string_cat(const char *left, const char *right) {
    size_t left_length = strlen(left), right_length = strlen(right);
    char *both = new_string(left_length + right_length);
    memcpy(both, left, left_length);
    memcpy(both + left_length, right, right_length);
    return both;
}

HIDDEN struct array *oat_array_of_string(const char *text) {
    struct array *array = new_array(strlen(text));
    for (int64_t index = 0; index < array->length; index++) {
        array->elements[index] = (signed char)text[index];
    }
    return array;
}

HIDDEN char *oat_string_of_array(const struct array *array) {
    char *text = new_string((size_t)array->length);
    for (int64_t index = 0; index < array->length; index++) {
        text[index] = (char)array->elements[index];
        if (text[index] == '\0') {
            decafc_error(decafc_call_site, "string_of_array: element %ld is %ld, which would be a zero byte",
                         index, array->elements[index]);
        }
    }
    return text;
}
