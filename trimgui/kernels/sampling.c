/* interpolate of detection/image/pixels.py, and _best_ridge of detection/gaussians/ridges.py. */

#include "sampling.h"

EXPORT Int interpolate(const float *pixels, const Int shape[4], const Int *frame, const double (*xyz)[3], Int count,
                       double *out) {
    const Stack stack = {pixels, shape[0], shape[1], shape[2], shape[3]};
    for (Int row = 0; row < count; row++) out[row] = interpolated(&stack, frame[row], xyz[row]);
    return count;
}

static void sort(float *values, Int count) {
    for (Int last = 1; last < count; last++)
        for (Int at = last; at > 0; at--) {
            const float low = LESSER(values[at - 1], values[at]), high = GREATER(values[at - 1], values[at]);
            values[at - 1] = low;
            values[at] = high;
        }
}

/* `offsets` is (rays, steps, 3), in units of each blob's `sigma`. For each blob, `best` gets its two rays, and
   `heights` the lesser of their second lowest values and of their medians. */
EXPORT Int best_ridges(const float *pixels, const Int shape[4], const Int *frame, const double (*centre)[3],
                       const double *sigma, Int count, const double (*offsets)[3], Int rays, Int steps, Int bends,
                       Int (*best)[2], float (*heights)[2]) {
    const Stack stack = {pixels, shape[0], shape[1], shape[2], shape[3]};
    float *along = malloc((steps + 3) * rays * sizeof *along), *level = along + steps * rays;
    int32_t *index = malloc(steps * rays * sizeof *index);
    if (!along || !index) {
        free(along);
        free(index);
        return OUT_OF_MEMORY;
    }
    for (Int blob = 0; blob < count; blob++) {
        const float *plane = slice_at(&stack, frame[blob], centre[blob][2]);
        const double x = centre[blob][0], y = centre[blob][1], scale = sigma[blob];
        for (Int at = 0; at < rays * steps; at++)
            index[at] = rint(within(y + scale * offsets[at][1], stack.height)) * stack.width +
                        rint(within(x + scale * offsets[at][0], stack.width));
        for (Int ray = 0; ray < rays; ray++) {
            float lowest = INFINITY, second = INFINITY;
            for (Int at = ray * steps; at < (ray + 1) * steps; at++) {
                const float value = along[at] = plane[index[at]], other = GREATER(lowest, value);
                lowest = LESSER(lowest, value);
                second = LESSER(second, other);
            }
            level[ray] = level[rays + ray] = second;
        }
        Int one = 0, other = rays / 2 - bends;
        float both = -INFINITY;
        for (Int ray = 0; ray < rays; ray++)
            for (Int opposite = ray + rays / 2 - bends; level[ray] > both && opposite <= ray + rays / 2 + bends;
                 opposite++)
                if (level[opposite] > both) {
                    both = LESSER(level[ray], level[opposite]);
                    one = ray;
                    other = opposite % rays;
                }
        sort(along + one * steps, steps);
        sort(along + other * steps, steps);
        best[blob][0] = one;
        best[blob][1] = other;
        heights[blob][0] = both;
        heights[blob][1] = LESSER(along[one * steps + steps / 2], along[other * steps + steps / 2]);
    }
    free(along);
    free(index);
    return count;
}
