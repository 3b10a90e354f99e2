//! The functions of ISO C and POSIX that return `int`. They leave the upper half of `rax` undefined, which matters to
//! the Decaf of 2018, whose `int` is all of it.

const RETURNING_INT: &str = "\
    abs accept access atexit atoi bcmp bind chdir chmod chown close closedir connect creat dprintf dup dup2 execl \
    execle execlp execv execve execvp fchdir fchmod fclose fcntl fdatasync feof ferror fflush ffs ffsl ffsll fgetc \
    fgetc_unlocked fgetpos fgetwc fileno fork fprintf fputc fputc_unlocked fputs fputwc fputws fscanf fseek fseeko \
    fsetpos fstat fsync ftruncate fwide fwprintf fwscanf getc getc_unlocked getchar getchar_unlocked gethostname \
    getopt getpagesize getpgid getpgrp getpid getppid getrlimit getrusage gettimeofday getw ioctl isalnum isalpha \
    isascii isatty isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper iswalnum iswalpha \
    iswdigit iswlower iswspace iswupper isxdigit kill link listen lstat mblen mbsinit mbtowc memcmp mkdir mkfifo \
    mkstemp mprotect munmap nanosleep nice open openat pause pclose pipe poll posix_memalign printf putc \
    putc_unlocked putchar putchar_unlocked putenv puts putw raise rand rand_r remove rename rmdir scanf sched_yield \
    select setenv setrlimit setvbuf sigaction sleep snprintf socket sprintf sscanf stat strcasecmp strcmp strcoll \
    strncasecmp strncmp swprintf swscanf symlink system timespec_get toascii tolower toupper truncate ungetc unlink \
    unsetenv usleep vfprintf vfscanf vprintf vscanf vsnprintf vsprintf vsscanf wait waitpid wcscmp wcscoll wcsncmp \
    wctob wctomb wmemcmp wprintf wscanf clock_getres clock_gettime clock_nanosleep pthread_create pthread_join \
    pthread_mutex_init pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock";

pub fn returns_int(name: &str) -> bool {
    RETURNING_INT.split(' ').any(|known| known == name)
}
