/* A variadic function that checks what its caller owes it under the System V ABI. */
#include <stdarg.h>

/* Weighs each argument by its place, so that no two can be swapped unnoticed. */
int weighted_sum(int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    int sum = 0;
    for (int place = 1; place <= count; place++) {
        sum += place * va_arg(arguments, int);
    }
    va_end(arguments);
    return sum;
}

/* C cannot see `al` or the stack pointer on entry. `probe` gives -1 if `al` is no count of vector registers, -2 if
   the stack was not aligned to 16 bytes at the call, and otherwise the weighted sum. */
__asm__(".pushsection .text\n"
        ".globl probe\n"
        "probe:\n"
        "    cmp $8, %al\n"
        "    ja 1f\n"
        "    lea 8(%rsp), %r11\n"
        "    test $15, %r11\n"
        "    jnz 2f\n"
        "    jmp weighted_sum@PLT\n"
        "1:  mov $-1, %eax\n"
        "    ret\n"
        "2:  mov $-2, %eax\n"
        "    ret\n"
        ".popsection\n");
