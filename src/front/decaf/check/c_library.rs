//! The functions of ISO C and POSIX, and a few of glibc's own, whose results have 32 bits. They leave the upper half of
//! `rax` undefined, which matters to the Decaf of 2018, whose `int` is all of it.

use crate::ir::Op;

/// Those that return `int`, and those that return `wint_t`, whose end of file is then -1 too.
const SIGNED: &str = "\
    __sigsetjmp _setjmp _tolower _toupper abs accept access aio_cancel aio_error aio_fsync aio_read aio_suspend \
    aio_write alphasort asprintf at_quick_exit atexit atoi bcmp bind btowc catclose cfsetispeed cfsetospeed chdir \
    chmod chown clock_getcpuclockid clock_getres clock_gettime clock_nanosleep clock_settime close closedir \
    cnd_broadcast cnd_init cnd_signal cnd_timedwait cnd_wait connect creat dirfd dlclose dprintf dup dup2 execl \
    execle execlp execv execve execvp faccessat fchdir fchmod fchmodat fchown fchownat fclose fcntl fdatasync \
    feclearexcept fegetenv fegetexceptflag fegetround feholdexcept feof feof_unlocked feraiseexcept ferror \
    ferror_unlocked fesetenv fesetexceptflag fesetround fetestexcept feupdateenv fexecve fflush fflush_unlocked ffs \
    ffsl ffsll fgetc fgetc_unlocked fgetpos fgetwc fileno fileno_unlocked flock fmtmsg fnmatch fork fprintf fputc \
    fputc_unlocked fputs fputs_unlocked fputwc fputws fscanf fseek fseeko fsetpos fstat fstatat fstatvfs fsync ftok \
    ftruncate ftrylockfile ftw futimens fwide fwprintf fwscanf get_nprocs getaddrinfo getc getc_unlocked getchar \
    getchar_unlocked getcontext getgrgid_r getgrnam_r getgroups gethostname getitimer getlogin_r getnameinfo getopt \
    getpagesize getpeername getpgid getpgrp getpid getppid getpriority getpwnam_r getpwuid_r getrlimit getrusage \
    getsid getsockname getsockopt getsubopt gettid gettimeofday getw getwc getwchar glob grantpt hcreate iconv_close \
    ilogb ilogbf ilogbl inet_pton ioctl isalnum isalnum_l isalpha isalpha_l isascii isatty isblank isblank_l iscntrl \
    iscntrl_l isdigit isdigit_l isgraph isgraph_l isinf islower islower_l isnan isprint isprint_l ispunct ispunct_l \
    isspace isspace_l isupper isupper_l iswalnum iswalnum_l iswalpha iswalpha_l iswblank iswblank_l iswcntrl \
    iswcntrl_l iswctype iswctype_l iswdigit iswdigit_l iswgraph iswgraph_l iswlower iswlower_l iswprint iswprint_l \
    iswpunct iswpunct_l iswspace iswspace_l iswupper iswupper_l iswxdigit iswxdigit_l isxdigit isxdigit_l kill killpg \
    lchown link linkat lio_listio listen lockf lstat madvise mblen mbsinit mbtowc memcmp mkdir mkdirat mkfifo \
    mkfifoat mknod mknodat mkstemp mlock mlockall mprotect mq_close mq_getattr mq_notify mq_open mq_send mq_setattr \
    mq_timedsend mq_unlink msgctl msgget msgsnd msync mtx_init mtx_lock mtx_timedlock mtx_trylock mtx_unlock munlock \
    munlockall munmap nanosleep nftw nice open openat pause pclose pipe poll posix_fadvise posix_fallocate \
    posix_madvise posix_memalign posix_openpt posix_spawn posix_spawn_file_actions_addclose \
    posix_spawn_file_actions_adddup2 posix_spawn_file_actions_addopen posix_spawn_file_actions_destroy \
    posix_spawn_file_actions_init posix_spawnattr_destroy posix_spawnattr_getflags posix_spawnattr_getpgroup \
    posix_spawnattr_getschedparam posix_spawnattr_getschedpolicy posix_spawnattr_getsigdefault \
    posix_spawnattr_getsigmask posix_spawnattr_init posix_spawnattr_setflags posix_spawnattr_setpgroup \
    posix_spawnattr_setschedparam posix_spawnattr_setschedpolicy posix_spawnattr_setsigdefault \
    posix_spawnattr_setsigmask posix_spawnp printf pselect pthread_atfork pthread_attr_destroy \
    pthread_attr_getdetachstate pthread_attr_getguardsize pthread_attr_getinheritsched pthread_attr_getschedparam \
    pthread_attr_getschedpolicy pthread_attr_getscope pthread_attr_getstack pthread_attr_getstackaddr \
    pthread_attr_getstacksize pthread_attr_init pthread_attr_setdetachstate pthread_attr_setguardsize \
    pthread_attr_setinheritsched pthread_attr_setschedparam pthread_attr_setschedpolicy pthread_attr_setscope \
    pthread_attr_setstack pthread_attr_setstackaddr pthread_attr_setstacksize pthread_barrier_destroy \
    pthread_barrier_init pthread_barrier_wait pthread_barrierattr_destroy pthread_barrierattr_getpshared \
    pthread_barrierattr_init pthread_barrierattr_setpshared pthread_cancel pthread_cond_broadcast \
    pthread_cond_destroy pthread_cond_init pthread_cond_signal pthread_cond_timedwait pthread_cond_wait \
    pthread_condattr_destroy pthread_condattr_getclock pthread_condattr_getpshared pthread_condattr_init \
    pthread_condattr_setclock pthread_condattr_setpshared pthread_create pthread_detach pthread_equal \
    pthread_getconcurrency pthread_getcpuclockid pthread_getschedparam pthread_join pthread_key_create \
    pthread_key_delete pthread_kill pthread_mutex_consistent pthread_mutex_destroy pthread_mutex_getprioceiling \
    pthread_mutex_init pthread_mutex_lock pthread_mutex_setprioceiling pthread_mutex_timedlock pthread_mutex_trylock \
    pthread_mutex_unlock pthread_mutexattr_destroy pthread_mutexattr_getprioceiling pthread_mutexattr_getprotocol \
    pthread_mutexattr_getpshared pthread_mutexattr_getrobust pthread_mutexattr_gettype pthread_mutexattr_init \
    pthread_mutexattr_setprioceiling pthread_mutexattr_setprotocol pthread_mutexattr_setpshared \
    pthread_mutexattr_setrobust pthread_mutexattr_settype pthread_once pthread_rwlock_destroy pthread_rwlock_init \
    pthread_rwlock_rdlock pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock pthread_rwlock_tryrdlock \
    pthread_rwlock_trywrlock pthread_rwlock_unlock pthread_rwlock_wrlock pthread_rwlockattr_destroy \
    pthread_rwlockattr_getkind_np pthread_rwlockattr_getpshared pthread_rwlockattr_init pthread_rwlockattr_setkind_np \
    pthread_rwlockattr_setpshared pthread_setcancelstate pthread_setcanceltype pthread_setconcurrency \
    pthread_setschedparam pthread_setschedprio pthread_setspecific pthread_sigmask pthread_spin_destroy \
    pthread_spin_init pthread_spin_lock pthread_spin_trylock pthread_spin_unlock putc putc_unlocked putchar \
    putchar_unlocked putenv puts putw putwc putwchar raise rand rand_r readdir_r regcomp regexec remove rename \
    renameat rmdir scandir scanf sched_get_priority_max sched_get_priority_min sched_getcpu sched_getparam \
    sched_getscheduler sched_rr_get_interval sched_setparam sched_setscheduler sched_yield select sem_close \
    sem_destroy sem_getvalue sem_init sem_post sem_timedwait sem_trywait sem_unlink sem_wait semctl semget semop \
    setcontext setegid setenv seteuid setgid setitimer setjmp setlogmask setpgid setpgrp setpriority setregid \
    setreuid setrlimit setsid setsockopt setuid setvbuf shm_open shm_unlink shmctl shmdt shmget shutdown sigaction \
    sigaddset sigaltstack sigdelset sigemptyset sigfillset sighold sigignore siginterrupt sigismember sigpause \
    sigpending sigprocmask sigqueue sigrelse sigsuspend sigtimedwait sigwait sigwaitinfo snprintf sockatmark socket \
    socketpair sprintf sscanf stat statvfs strcasecmp strcasecmp_l strcmp strcoll strcoll_l strerror_r strncasecmp \
    strncasecmp_l strncmp strverscmp swapcontext swprintf swscanf symlink symlinkat system tcdrain tcflow tcflush \
    tcgetattr tcgetpgrp tcgetsid tcsendbreak tcsetattr tcsetpgrp thrd_create thrd_detach thrd_equal thrd_join \
    thrd_sleep timer_create timer_delete timer_getoverrun timer_gettime timer_settime timespec_get toascii tolower \
    tolower_l toupper toupper_l towctrans towctrans_l towlower towlower_l towupper towupper_l truncate tss_create \
    tss_set ttyname_r uname ungetc ungetwc unlink unlinkat unlockpt unsetenv usleep utime utimensat utimes vasprintf \
    vdprintf vfork vfprintf vfscanf vfwprintf vfwscanf vprintf vscanf vsnprintf vsprintf vsscanf vswprintf vswscanf \
    vwprintf vwscanf wait waitid waitpid wcscasecmp wcscasecmp_l wcscmp wcscoll wcscoll_l wcsncasecmp wcsncasecmp_l \
    wcsncmp wcswidth wctob wctomb wcwidth wmemcmp wordexp wprintf wscanf";

const UNSIGNED: &str = "\
    alarm arc4random arc4random_uniform cfgetispeed cfgetospeed getegid geteuid getgid getuid htonl if_nametoindex \
    inet_addr inet_lnaof inet_netof inet_network ntohl sleep ualarm umask";

/// The conversion that gives the value of the function's result in 64 bits, if it has only 32.
pub fn extension(name: &str) -> Option<Op> {
    let is_in = |list: &str| {
        let is_edge = |at: usize| list.as_bytes().get(at).is_none_or(|&byte| byte == b' ');
        list.match_indices(name).any(|(at, _)| is_edge(at.wrapping_sub(1)) && is_edge(at + name.len()))
    };
    if is_in(SIGNED) { Some(Op::SignExtend) } else { is_in(UNSIGNED).then_some(Op::ZeroExtend) }
}

pub fn never_returns(name: &str) -> bool {
    matches!(name, "abort" | "exit" | "_exit" | "_Exit" | "quick_exit" | "longjmp" | "siglongjmp" | "pthread_exit")
}

/// Whether a program that calls the function can come by an address, as a result or in an array.
pub fn may_give_address(name: &str) -> bool {
    let is_harmless = extension(name).is_some() || never_returns(name) || name == "srand";
    !is_harmless || matches!(name, "asprintf" | "posix_memalign")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_names_are_found() {
        for name in ["__sigsetjmp", "abs", "getc", "getwchar", "wcwidth", "wscanf"] {
            assert_eq!(extension(name), Some(Op::SignExtend), "{name}");
        }
        assert_eq!([extension("htonl"), extension("umask")], [Some(Op::ZeroExtend); 2]);
        assert_eq!(["labs", "get", "char", "atol", "malloc", "strlen"].map(extension), [None; 6]);
    }
}
