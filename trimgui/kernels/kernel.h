/* What all kernels share. Arrays are contiguous, in numpy's order. */

#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

typedef int64_t Int;

enum { OUT_OF_MEMORY = -1 };

/* The first argument is given where the comparison fails, as it does with NaN. */
#define LESSER(a, b) ((b) < (a) ? (b) : (a))
#define GREATER(a, b) ((b) > (a) ? (b) : (a))

static inline Int clipped(Int index, Int size) { return index < 0 ? 0 : index < size ? index : size - 1; }

/* A place within 0 .. size - 1. NaN gives 0, so that no index leaves its array. */
static inline double within(double place, Int size) { return place > 0 ? LESSER(place, (double)(size - 1)) : 0; }

static inline Int nearest(double place, Int size) { return (Int)rint(within(place, size)); }

/* numpy's "symmetric" padding. */
static inline Int mirrored(Int index, Int size) {
    while (index < 0 || index >= size) index = index < 0 ? -1 - index : 2 * size - 1 - index;
    return index;
}

static inline Int rounded_up(Int count, Int unit) { return (count + unit - 1) / unit * unit; }
