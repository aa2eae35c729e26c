/* Reading a stack between its pixels. */

#pragma once

#include "kernel.h"

typedef struct {
    const float *pixels;
    Int frames, slices, height, width;
} Stack;

static inline const float *slice_at(const Stack *stack, Int frame, double z) {
    return stack->pixels + (frame * stack->slices + nearest(z, stack->slices)) * stack->height * stack->width;
}

/* Bilinear within the nearest slice. */
static inline double interpolated(const Stack *stack, Int frame, const double xyz[3]) {
    const double x = within(xyz[0], stack->width), y = within(xyz[1], stack->height);
    const Int column = x, row = y, right = column < stack->width - 1, down = (row < stack->height - 1) * stack->width;
    const float *corner = slice_at(stack, frame, xyz[2]) + row * stack->width + column;
    const double upper = corner[0] + (corner[right] - corner[0]) * (x - column);
    const double lower = corner[down] + (corner[down + right] - corner[down]) * (x - column);
    return upper + (lower - upper) * (y - row);
}
