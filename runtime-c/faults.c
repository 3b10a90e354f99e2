/* Explains a stack overflow or a bad address, and then lets the signal kill the program as it would have. */
#include "runtime.h"

enum {
    /* The kernel's record of the registers, and fprintf's buffer for stderr, take about a third of this. */
    HANDLER_STACK_BYTES = 64 << 10,
    /* A push, the red zone and a probe all touch memory below the stack pointer, but not further than this. */
    BELOW_STACK_POINTER = 64 << 10,
};

static struct {
    uintptr_t stack_top;
    _Alignas(16) char handler_stack[HANDLER_STACK_BYTES];
} fault_watch;

/* stdio is not safe in a handler, but the program is lost anyway: at worst a second fault ends it sooner. */
static void explain_fault(int number, siginfo_t *signal, ucontext_t *context) {
    /* Otherwise a process has sent the signal. */
    if (signal->si_code > 0) {
        uintptr_t address = (uintptr_t)signal->si_addr;
        int is_overflow = address >= context->gregs[REG_RSP] - BELOW_STACK_POINTER && address < fault_watch.stack_top;
        fflush(stdout);
        const char *function = decafc_function_at(context->gregs[REG_RIP]);
        fprintf(stderr, "%s: runtime error: %s%s%s%s%s\n", decafc_source.file_name,
                is_overflow ? "stack overflow" : "bad memory address", function ? " in `" : "", function ? function : "",
                function ? "`" : "", is_overflow ? "" : "; compile with --sanitize to look for the cause");
    }
    raise(number);
}

/* Runs before the entry point of a program that has one. A handler that is there already stays. */
HIDDEN void decafc_watch_faults(void) {
    fault_watch.stack_top = (uintptr_t)__builtin_frame_address(0);
    struct sigaction previous, action = {.sa_sigaction = explain_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESETHAND};
    if (sigaction(SIGSEGV, NULL, &previous) == 0 && !previous.sa_sigaction) {
        sigaltstack(&(stack_t){.ss_sp = fault_watch.handler_stack, .ss_size = HANDLER_STACK_BYTES}, NULL);
        sigaction(SIGSEGV, &action, NULL);
        sigaction(SIGBUS, &action, NULL);
    }
}
