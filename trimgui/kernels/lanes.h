/* Eight numbers at a time, in the vector types of GCC and Clang. */

#pragma once

#include "kernel.h"

enum { LANES = 8 };

/* These may lie at any float's address. */
typedef float Lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t Mask __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

#define AT(pointer) (*(Lanes *)(pointer))
#define INLINE static inline __attribute__((always_inline))

INLINE Lanes all(float value) { return (Lanes){value, value, value, value, value, value, value, value}; }

INLINE Lanes choose(Mask mask, Lanes yes, Lanes no) { return (Lanes)((mask & (Mask)yes) | (~mask & (Mask)no)); }

INLINE float total(Lanes v) { return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7])); }

/* exp(x) = 2^n exp(r), with |r| <= ln 2 / 2 and Taylor's series for exp(r). For -87 < x < 88. */
INLINE Lanes exponential(Lanes x) {
    const float rounder = 0x1.8p23f, ln2_high = 0x1.63p-1f, ln2_low = (float)(0.6931471805599453 - 0x1.63p-1);
    Lanes shifted = x * 1.4426950408889634f + rounder, n = shifted - rounder;
    Lanes r = x - n * ln2_high - n * ln2_low, r2 = r * r;
    Lanes series = 1 + r + r2 * (1.f / 2 + r * (1.f / 6) + r2 * (1.f / 24 + r * (1.f / 120) + r2 * (1.f / 720)));
    return series * (Lanes)((((Mask)shifted + 127) & 0xff) << 23);
}

/* Memory that starts on a cache line, within a `block` that the caller frees. */
static inline float *aligned_floats(Int count, void **block) {
    enum { LINE = 64 };
    *block = calloc(count * sizeof(float) + LINE, 1);
    return *block ? (float *)(((uintptr_t)*block + LINE - 1) / LINE * LINE) : NULL;
}
