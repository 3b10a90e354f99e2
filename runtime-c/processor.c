/* Finds out whether vector code can run. */
#include <cpuid.h>

#include "runtime.h"

/* 1 or 0, and negative until generated code first asks. A constructor would come too late for other constructors. */
HIDDEN volatile int32_t decafc_has_avx2 = -1;

/* Generated code calls this with any register in use, and with its stack not aligned. */
__attribute__((no_caller_saved_registers, target("general-regs-only"))) HIDDEN void decafc_detect_avx2(void) {
    enum { FEATURES = 1, EXTENDED_FEATURES = 7, XMM_AND_YMM_STATE = 6 };
    unsigned last_leaf, a, b, c, d;
    int32_t has_avx2 = 0;
    __cpuid(0, last_leaf, b, c, d);
    __cpuid(FEATURES, a, b, c, d);
    if (last_leaf >= EXTENDED_FEATURES && (c & bit_OSXSAVE) && (c & bit_AVX)) {
        /* The kernel, too, has to know of the wider registers. */
        unsigned saved_state;
        __asm__ volatile("xgetbv" : "=a"(saved_state), "=d"(d) : "c"(0));
        __cpuid_count(EXTENDED_FEATURES, 0, a, b, c, d);
        has_avx2 = (saved_state & XMM_AND_YMM_STATE) == XMM_AND_YMM_STATE && (b & bit_AVX2);
    }
    decafc_has_avx2 = has_avx2;
}
