/* Compiled without the vector instructions that it asks about. */

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include "kernel.h"

/* On x86 the kernels need AVX2 and FMA, and a system that saves their registers. */
EXPORT int suits_processor(void) {
#if defined(__x86_64__)
    const unsigned needed = bit_FMA | bit_OSXSAVE | bit_AVX, sse_and_avx_state = 6;
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & needed) != needed) return 0;
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    if ((a & sse_and_avx_state) != sse_and_avx_state) return 0;
    return __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2);
#else
    return 1;
#endif
}
