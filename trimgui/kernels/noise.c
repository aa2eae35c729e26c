/* _roughness of detection/image/noise.py, and _spike_candidates of detection/image/cleaning.py. */

#include "lanes.h"

/* For each tile, the mean size of the fourth difference, and the share of its pixels where that exceeds `smooth`. */
EXPORT Int roughness(const float *stack, Int planes, Int height, Int width, Int side, double smooth, float *mean,
                     float *live) {
    const Int across = rounded_up(width, side) / side, length = across * side;
    float *memory = malloc(3 * length * sizeof *memory);
    if (!memory) return OUT_OF_MEMORY;
    float *restrict bend = memory, *restrict sizes = memory + length, *restrict counts = sizes + length;
    const float least = smooth;
    for (Int plane = 0; plane < planes; plane++, stack += height * width)
        for (Int top = 0; top < height; top += side) {
            memset(sizes, 0, length * sizeof *sizes);
            memset(counts, 0, length * sizeof *counts);
            for (Int row = top; row < top + side; row++) {
                const float *line = stack + (1 + clipped(row - 1, height - 2)) * width;
                for (Int at = 0; at < width; at++)
                    bend[at] = (line[at + width] - line[at]) - (line[at] - line[at - width]);
                for (Int at = 1; at < width - 1; at++) {
                    const float size = fabsf((bend[at + 1] - bend[at]) - (bend[at] - bend[at - 1]));
                    sizes[at] += size;
                    counts[at] += size > least ? 1.f : 0.f;
                }
            }
            sizes[0] = sizes[1];
            counts[0] = counts[1];
            for (Int at = width - 1; at < length; at++) {
                sizes[at] = sizes[width - 2];
                counts[at] = counts[width - 2];
            }
            for (Int start = 0; start < length; start += side) {
                float size = 0, count = 0;
                for (Int at = start; at < start + side; at++) {
                    size += sizes[at];
                    count += counts[at];
                }
                *mean++ = size / (side * side);
                *live++ = count / (side * side);
            }
        }
    free(memory);
    return planes;
}

/* The pixels that differ from the one before by more than their plane's `least`, and are extremes of their column. */
EXPORT Int spike_candidates(const float *stack, Int planes, Int height, Int width, const float *least,
                            bool *restrict out) {
    for (Int plane = 0; plane < planes; plane++)
        for (Int row = 0; row < height; row++, stack += width, out += width) {
            const float *above = stack + (row ? -width : width), *below = stack + (row < height - 1) * width;
            const float limit = least[plane];
            out[0] = (fabsf(stack[0] - stack[1]) > limit) & ((stack[0] - above[0]) * (stack[0] - below[0]) >= 0);
            for (Int at = 1; at < width; at++)
                out[at] = (fabsf(stack[at] - stack[at - 1]) > limit) &
                          ((stack[at] - above[at]) * (stack[at] - below[at]) >= 0);
        }
    return planes;
}
