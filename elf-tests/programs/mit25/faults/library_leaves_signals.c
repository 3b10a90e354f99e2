#include <signal.h>
#include <stdio.h>

int twice(int);

int main(void) {
    printf("%d, with %s handler\n", twice(21), signal(SIGSEGV, SIG_DFL) == SIG_DFL ? "no" : "a");
}
