/* What the runtime uses of glibc on x86-64 Linux. It is declared here so that any clang can build the runtime, on a
 * machine that has no Linux headers. All of it is fixed by the ABI. */
#ifndef DECAFC_LIBC_H
#define DECAFC_LIBC_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

/* <stdio.h> */
typedef struct _IO_FILE FILE;
extern FILE *stdout, *stderr;
int fflush(FILE *stream);
int fputs(const char *text, FILE *stream);
int fputc(int character, FILE *stream);
int fprintf(FILE *stream, const char *format, ...) __attribute__((format(printf, 2, 3)));
int vfprintf(FILE *stream, const char *format, va_list values);
int scanf(const char *format, ...) __attribute__((format(scanf, 1, 2)));

/* <stdlib.h> */
void *malloc(size_t bytes);
void *calloc(size_t count, size_t bytes);
void free(void *memory);
_Noreturn void exit(int status);

/* <string.h>. The built-in forms stay inline even in a freestanding build. */
#define memcpy __builtin_memcpy
#define memmove __builtin_memmove
#define memset __builtin_memset
#define strlen __builtin_strlen

/* <fcntl.h>, <unistd.h> and <sys/auxv.h> */
enum { O_RDONLY = 0, SEEK_END = 2, AT_ENTRY = 9 };
int open(const char *path, int flags, ...);
long lseek(int file, long offset, int origin);
unsigned long getauxval(unsigned long key);

/* <sys/mman.h> */
enum { PROT_READ = 1, PROT_WRITE = 2, MAP_PRIVATE = 2, MAP_ANONYMOUS = 0x20, MADV_HUGEPAGE = 14 };
#define MAP_FAILED ((void *)-1)
void *mmap(void *address, size_t bytes, int protection, int flags, int file, long offset);
int madvise(void *address, size_t bytes, int advice);

/* <sys/resource.h> */
enum { RLIMIT_AS = 9 };
struct rlimit {
    unsigned long rlim_cur, rlim_max;
};
int getrlimit(int resource, struct rlimit *limits);

/* <sys/sysinfo.h> */
struct sysinfo {
    long uptime;
    unsigned long loads[3], totalram, freeram, sharedram, bufferram, totalswap, freeswap;
    unsigned short procs;
    unsigned long totalhigh, freehigh;
    unsigned mem_unit;
};
int sysinfo(struct sysinfo *machine);

/* <signal.h> and <ucontext.h>. Of `siginfo_t` and `ucontext_t`, which the kernel fills, only the start is declared. */
enum { SIGBUS = 7, SIGSEGV = 11, REG_RSP = 15, REG_RIP = 16 };
#define SA_SIGINFO 4u
#define SA_ONSTACK 0x08000000u
#define SA_RESETHAND 0x80000000u

typedef struct {
    int si_signo, si_errno, si_code;
    void *si_addr;
} siginfo_t;

typedef struct {
    void *ss_sp;
    int ss_flags;
    size_t ss_size;
} stack_t;

typedef struct {
    unsigned long uc_flags;
    void *uc_link;
    stack_t uc_stack;
    uintptr_t gregs[23];
} ucontext_t;

struct sigaction {
    void (*sa_sigaction)(int number, siginfo_t *signal, ucontext_t *context);
    unsigned long sa_mask[16];
    unsigned sa_flags;
    void (*sa_restorer)(void);
};

int sigaction(int number, const struct sigaction *action, struct sigaction *previous);
int sigaltstack(const stack_t *stack, stack_t *previous);
int raise(int number);

#endif
