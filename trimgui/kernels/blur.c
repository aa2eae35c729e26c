/* blur of detection/image/filters.py. */

#include "lanes.h"

enum { RUN = 4 * LANES }; /* pixels at a time, so that four sums are under way */

/* The weighted sum of the `lines`, of which there are 2 reach + 1. Every pixel takes the same operations, so that a
   flat image stays exactly flat. */
static void sum_lines(const float *const *lines, const float *weights, Int reach, Int length, float *out) {
    for (Int at = 0; at < length; at += RUN) {
        const Lanes *middle = (const Lanes *)(lines[reach] + at);
        Lanes weight = all(weights[reach]);
        Lanes a = weight * middle[0], b = weight * middle[1], c = weight * middle[2], d = weight * middle[3];
        for (Int tap = 0; tap < reach; tap++) {
            const Lanes *one = (const Lanes *)(lines[tap] + at), *other = (const Lanes *)(lines[2 * reach - tap] + at);
            weight = all(weights[tap]);
            a += weight * (one[0] + other[0]);
            b += weight * (one[1] + other[1]);
            c += weight * (one[2] + other[2]);
            d += weight * (one[3] + other[3]);
        }
        AT(out + at) = a;
        AT(out + at + LANES) = b;
        AT(out + at + 2 * LANES) = c;
        AT(out + at + 3 * LANES) = d;
    }
}

/* Rows are blurred along their length into a ring that holds as many as one row of the result needs. */
EXPORT Int blur(const float *stack, Int planes, Int height, Int width, const float *weights, Int reach, float *out) {
    /* The spare half run keeps rows from being a power of two apart, at which they would evict each other. */
    const Int taps = 2 * reach + 1, length = rounded_up(width, RUN), stride = length + RUN / 2;
    void *block;
    float *ring = aligned_floats((taps + 2) * stride + taps, &block);
    const float **across = malloc(3 * taps * sizeof *across);
    if (!ring || !across) {
        free(block);
        free(across);
        return OUT_OF_MEMORY;
    }
    const float **down = across + taps;
    float *result = ring + taps * stride, *padded = result + stride;
    for (Int tap = 0; tap < taps; tap++) across[tap] = padded + tap;
    for (Int plane = 0; plane < planes; plane++, stack += height * width, out += height * width) {
        Int ready = 0;
        for (Int row = 0; row < height; row++) {
            for (; ready < LESSER(row + reach + 1, height); ready++) {
                const float *line = stack + ready * width;
                memcpy(padded + reach, line, width * sizeof *line);
                for (Int step = 1; step <= reach; step++) {
                    padded[reach - step] = line[mirrored(-step, width)];
                    padded[reach + width - 1 + step] = line[mirrored(width - 1 + step, width)];
                }
                sum_lines(across, weights, reach, length, ring + ready % taps * stride);
            }
            if (row) memmove(down, down + 1, (taps - 1) * sizeof *down);
            for (Int tap = row ? taps - 1 : 0; tap < taps; tap++)
                down[tap] = ring + mirrored(row - reach + tap, height) % taps * stride;
            sum_lines(down, weights, reach, length, result);
            memcpy(out + row * width, result, width * sizeof *out);
        }
    }
    free(block);
    free(across);
    return planes;
}
