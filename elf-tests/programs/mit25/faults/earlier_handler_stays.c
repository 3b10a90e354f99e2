#include <signal.h>
#include <unistd.h>

static void handle(int number) { _exit(write(1, "handled in C\n", 13) == 13 && number == SIGSEGV ? 3 : 4); }

__attribute__((constructor(200))) static void install(void) { signal(SIGSEGV, handle); }
