/* Blobs and the canvas, as in detection/gaussians/blobs.py and canvas.py. */

#pragma once

#include "lanes.h"

enum { HEIGHT, X, Y, Z, SIZE, STRETCH, SHEAR, DEPTH, COLUMNS };
enum { AXES = 3, PATCH_SIZES = 4 };

typedef struct {
    Int frame;
    double values[COLUMNS], noise, score, error[AXES], ridge[2];
} Blob;

/* `extent` and `strides` are along x, y and z; the last stride leads to the next frame. */
typedef struct {
    float *first_pixel;
    Int extent[AXES], strides[AXES + 1], reaches[PATCH_SIZES], depth;
    double least_sigmas, least_exponent;
} Canvas;

/* A blob as seen from the centre of a patch. `xx` to `zz` are its precision, and `mean` is sqrt(1 + elongation²). */
typedef struct {
    double centre[AXES], sigma, depth, longest, mean, xx, yy, xy, zz;
} Gaussian;

static inline void origin_of(const Canvas *canvas, const Blob *blob, Int origin[AXES]) {
    for (int axis = 0; axis < AXES; axis++) origin[axis] = nearest(blob->values[X + axis], canvas->extent[axis]);
}

static inline float *pixel_at(const Canvas *canvas, Int frame, const Int origin[AXES]) {
    const Int *strides = canvas->strides;
    return canvas->first_pixel + origin[0] + origin[1] * strides[1] + origin[2] * strides[2] + frame * strides[3];
}

static inline Gaussian gaussian_of(const Blob *blob, const Int origin[AXES]) {
    const double *values = blob->values;
    const double elongation2 = values[STRETCH] * values[STRETCH] + values[SHEAR] * values[SHEAR];
    Gaussian g = {.sigma = exp(values[SIZE]), .depth = exp(values[DEPTH]), .mean = sqrt(1 + elongation2)};
    const double scale = 1 / (g.sigma * g.sigma);
    for (int axis = 0; axis < AXES; axis++) g.centre[axis] = values[X + axis] - origin[axis];
    g.longest = g.sigma * sqrt(g.mean + sqrt(elongation2));
    g.xx = scale * (g.mean - values[STRETCH]);
    g.yy = scale * (g.mean + values[STRETCH]);
    g.xy = -scale * values[SHEAR];
    g.zz = 1 / (g.depth * g.depth);
    return g;
}

static inline int patch_size(const Canvas *canvas, const Gaussian *g) {
    int size = 0;
    while (size < PATCH_SIZES - 1 && canvas->reaches[size] < canvas->least_sigmas * g->longest) size++;
    return size;
}

INLINE Lanes bell(Lanes exponent, float least) { return exponential(choose(exponent > least, exponent, all(least))); }

/* Add `sign` times a blob's light to the canvas. */
void paint(const Canvas *canvas, const Blob *blob, float sign);
