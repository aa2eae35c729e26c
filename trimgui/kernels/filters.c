/* The small filters of detection/image/filters.py, and maxima of pixels.py. */

#include "lanes.h"

/* Gives the mean of each block of one row of blocks, from the sums down its columns. */
static void sum_across(const float *columns, Int width, Int side, float *out) {
    for (Int start = 0; start < width; start += side) {
        float sum = 0;
        if (side == LANES && start + side <= width)
            sum = total(AT(columns + start));
        else
            for (Int at = start; at < start + side; at++) sum += columns[LESSER(at, width - 1)];
        *out++ = sum / (float)(side * side);
    }
}

#define BLOCK_MEANS(name, Pixel)                                                                   \
    EXPORT Int name(const Pixel *stack, Int planes, Int height, Int width, Int side, float *out) { \
        float *restrict columns = malloc((width + 1) * sizeof *columns);                           \
        if (!columns) return OUT_OF_MEMORY;                                                        \
        for (Int plane = 0; plane < planes; plane++, stack += height * width)                      \
            for (Int top = 0; top < height; top += side, out += rounded_up(width, side) / side) {  \
                memset(columns, 0, width * sizeof *columns);                                       \
                for (Int row = top; row < top + side; row++) {                                     \
                    const Pixel *line = stack + LESSER(row, height - 1) * width;                   \
                    for (Int at = 0; at < width; at++) columns[at] += line[at];                    \
                }                                                                                  \
                sum_across(columns, width, side, out);                                             \
            }                                                                                      \
        free(columns);                                                                             \
        return planes;                                                                             \
    }

BLOCK_MEANS(block_means_uint8, uint8_t)
BLOCK_MEANS(block_means_uint16, uint16_t)
BLOCK_MEANS(block_means_float32, float)

/* The planes are padded by `reach` all round, and have a spare vector at their end. The median is the greatest value
   that no more than half of the finite ones lie below. */
EXPORT Int window_medians(const float *stack, Int planes, Int height, Int width, Int reach, float *out) {
    const Int side = 2 * reach + 1, size = side * side, rows = height - 2 * reach, columns = width - 2 * reach;
    Lanes *window = malloc(size * sizeof *window);
    if (!window) return OUT_OF_MEMORY;
    for (Int plane = 0; plane < planes; plane++, stack += height * width)
        for (Int row = 0; row < rows; row++, out += columns)
            for (Int column = 0; column < columns; column += LANES) {
                Mask finite = {0};
                for (Int down = 0, at = 0; down < side; down++)
                    for (Int across = 0; across < side; across++, at++) {
                        window[at] = AT(stack + (row + down) * width + column + across);
                        finite -= window[at] < INFINITY;
                    }
                Lanes median = all(-INFINITY);
                for (Int one = 0; one < size; one++) {
                    Mask below = {0};
                    for (Int other = 0; other < size; other++) below -= window[other] < window[one];
                    median = choose((below <= finite >> 1) & (window[one] > median), window[one], median);
                }
                median = choose(finite > 0, median, all(0));
                memcpy(out + column, &median, LESSER(columns - column, LANES) * sizeof *out);
            }
    free(window);
    return planes;
}

static bool is_maximum(const float *pixel, const Int place[3], const Int extent[3]) {
    const Int strides[3] = {1, extent[0], extent[0] * extent[1]};
    Int low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = -(place[axis] > 0);
        high[axis] = place[axis] < extent[axis] - 1;
        if (high[axis] && !(*pixel > pixel[strides[axis]])) return false;
    }
    bool highest = true;
    for (Int z = low[2]; z <= high[2]; z++)
        for (Int y = low[1]; y <= high[1]; y++)
            for (Int x = low[0]; x <= high[0]; x++) highest &= *pixel >= pixel[x + y * strides[1] + z * strides[2]];
    return highest;
}

/* `least` holds a value for each square of `side` pixels. Fills `found` with flat indices, and gives their number. */
EXPORT Int maxima(const float *stack, Int planes, Int height, Int width, Int slices, const float *least, Int side,
                  Int *found) {
    const Int across = rounded_up(width, side) / side, down = rounded_up(height, side) / side;
    const Int extent[3] = {width, height, slices}, words = rounded_up(width, 8) / 8;
    float *restrict level = malloc((width + 1) * sizeof *level);
    uint8_t *restrict likely = calloc(words + 1, 8);
    if (!level || !likely) {
        free(level);
        free(likely);
        return OUT_OF_MEMORY;
    }
    Int count = 0;
    for (Int plane = 0; plane < planes; plane++)
        for (Int row = 0; row < height; row++) {
            if (row % side == 0)
                for (Int tile = 0; tile < across; tile++)
                    for (Int at = tile * side; at < LESSER((tile + 1) * side, width); at++)
                        level[at] = least[(plane * down + row / side) * across + tile];
            /* A quick look at four neighbours leaves few pixels for the full test. */
            const float *line = stack + (plane * height + row) * width;
            const float *above = line - (row > 0) * width, *below = line + (row < height - 1) * width;
            likely[0] = line[0] > level[0];
            likely[width - 1] = line[width - 1] > level[width - 1];
            for (Int at = 1; at < width - 1; at++) {
                const float value = line[at];
                likely[at] = (value > level[at]) & (value >= line[at - 1]) & (value > line[at + 1]) &
                             (value >= above[at]) & (value >= below[at]);
            }
            for (Int word = 0; word < words; word++) {
                uint64_t any;
                memcpy(&any, likely + 8 * word, 8);
                for (Int at = 8 * word; any && at < 8 * word + 8; at++)
                    if (likely[at] && is_maximum(line + at, (Int[]){at, row, plane % slices}, extent))
                        found[count++] = line + at - stack;
            }
        }
    free(level);
    free(likely);
    return count;
}

#define DILATE(name, Pixel)                                                                                 \
    EXPORT Int name(const Pixel *stack, Int outer, Int length, Int inner, Int reach, Pixel *restrict out) { \
        enum { PIECE = 2048 }; /* stays in the cache for all the steps */                                   \
        const Int size = length * inner;                                                                    \
        for (Int block = 0; block < outer; block++, stack += size, out += size)                             \
            for (Int start = 0; start < size; start += PIECE) {                                             \
                const Int end = LESSER(start + PIECE, size);                                                \
                memcpy(out + start, stack + start, (end - start) * sizeof *out);                            \
                for (Int shift = -reach * inner; shift <= reach * inner;                                    \
                     shift += shift == -inner ? 2 * inner : inner) {                                        \
                    const Int last = LESSER(end, size - shift);                                             \
                    for (Int at = GREATER(start, -shift); at < last; at++)                                  \
                        out[at] = GREATER(out[at], stack[at + shift]);                                      \
                }                                                                                           \
            }                                                                                               \
        return outer;                                                                                       \
    }

/* Along the middle axis of (outer, length, inner). */
DILATE(dilate_uint8, uint8_t)
DILATE(dilate_int32, int32_t)
DILATE(dilate_float32, float)
