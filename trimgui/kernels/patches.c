/* _weighted, _ground, _derivatives and _gram of detection/gaussians/least_squares.py, for one blob. */

#include "patches.h"

static const Patch *patch_for(Workspace *work, int size, bool sparse) {
    Patch *patch = &work->patches[sparse][size];
    if (patch->block) return patch;
    const Canvas *canvas = work->canvas;
    const Int stride = sparse ? GREATER(size, 1) : 1, reach = canvas->reaches[size] / stride * stride;
    const Int side = 2 * reach / stride + 1;
    patch->pixels = side * side * (2 * canvas->depth + 1);
    patch->vectors = rounded_up(patch->pixels, LANES) / LANES;
    const Int length = patch->vectors * LANES;
    float *x = aligned_floats((AXES + 2) * length, &patch->block);
    if (!x) return NULL;
    float *y = x + length, *z = y + length;
    patch->x = (Lanes *)x;
    patch->y = (Lanes *)y;
    patch->z = (Lanes *)z;
    patch->offset = (Int *)(z + length);
    Int at = 0;
    for (Int slice = -canvas->depth; slice <= canvas->depth; slice++)
        for (Int row = -reach; row <= reach; row += stride)
            for (Int column = -reach; column <= reach; column += stride, at++) {
                x[at] = column;
                y[at] = row;
                z[at] = slice;
                patch->offset[at] = column + row * canvas->strides[1] + slice * canvas->strides[2];
            }
    if (patch->vectors > work->room) {
        free(work->block);
        work->images = (Lanes *)aligned_floats((MOST_IMAGES + 5) * length, &work->block);
        work->room = patch->vectors;
    }
    return work->images ? patch : NULL;
}

void free_workspace(Workspace *work) {
    for (int size = 0; size < PATCH_SIZES; size++) {
        free(work->patches[0][size].block);
        free(work->patches[1][size].block);
    }
    free(work->block);
}

/* Set one vector of an image of `n` vectors. Gives the next image. */
INLINE Lanes *put(Lanes *image, Int at, Int n, Lanes value) {
    image[at] = value;
    return image + n;
}

/* A blob of height 1 and how it changes with its values, up to and with the `last` column. Gives the next image. */
static Lanes *add_blob(Lanes *image, const Patch *patch, const Canvas *canvas, const Blob *blob, const Gaussian *g,
                       int last) {
    const Int n = patch->vectors;
    const bool deep = canvas->depth > 0;
    const float xx = g->xx, yy = g->yy, xy = g->xy, zz = g->zz, sigma = g->sigma, depth = g->depth;
    const float scale = 1 / (g->sigma * g->sigma), least = canvas->least_exponent;
    const float stretch = scale * blob->values[STRETCH] / g->mean, shear = scale * blob->values[SHEAR] / g->mean;
    const float centre_x = g->centre[0], centre_y = g->centre[1], centre_z = g->centre[2];
    Lanes *next = image;
    for (Int at = 0; at < n; at++) {
        const Lanes x = patch->x[at] - centre_x, y = patch->y[at] - centre_y, z = patch->z[at] - centre_z;
        const Lanes along_x = xx * x + xy * y, along_y = xy * x + yy * y;
        const Lanes in_plane = along_x * x + along_y * y, in_depth = zz * z * z;
        const Lanes light = bell((in_plane + in_depth) * -0.5f, least);
        next = put(image, at, n, light);
        if (last == HEIGHT) continue;
        next = put(next, at, n, sigma * along_x * light);
        next = put(next, at, n, sigma * along_y * light);
        if (deep) next = put(next, at, n, depth * zz * z * light);
        next = put(next, at, n, in_plane * light);
        if (last == SIZE) continue;
        next = put(next, at, n, ((scale - stretch) * x * x - (scale + stretch) * y * y) * 0.5f * light);
        next = put(next, at, n, (scale * x * y - shear / 2 * (x * x + y * y)) * light);
        if (deep) next = put(next, at, n, in_depth * light);
    }
    return next;
}

static Lanes *add_ground(Lanes *image, const Patch *patch, const Workspace *work, const Blob *blob, const Gaussian *g) {
    const Int n = patch->vectors;
    const Model *model = work->model;
    const bool deep = work->canvas->depth > 0, rough = model->rough, ridge = blob->ridge[0] || blob->ridge[1];
    const float across_x = -blob->ridge[1] / model->sigma, across_y = blob->ridge[0] / model->sigma;
    const float across_z = 1 / model->depth, least = work->canvas->least_exponent;
    const float centre_x = g->centre[0], centre_y = g->centre[1], centre_z = g->centre[2];
    Lanes *next = image;
    for (Int at = 0; at < n; at++) {
        const Lanes x = patch->x[at], y = patch->y[at], z = patch->z[at];
        next = put(image, at, n, all(1));
        next = put(next, at, n, x);
        next = put(next, at, n, y);
        if (deep) next = put(next, at, n, z);
        if (rough) {
            next = put(next, at, n, x * x);
            next = put(next, at, n, y * y);
            next = put(next, at, n, x * y);
            if (deep) next = put(next, at, n, z * z);
        }
        if (ridge) {
            const Lanes aside = across_x * (x - centre_x) + across_y * (y - centre_y),
                        above = across_z * (z - centre_z);
            const Lanes exponent = (aside * aside + above * above) * -0.5f, shaft = bell(exponent, least);
            next = put(next, at, n, shaft);
            next = put(next, at, n, shaft * exponent);
        }
    }
    return next;
}

/* The patch in units of the blob's height and less its mean, and each pixel's weight. */
static void weigh(Lanes *residual, Lanes *weight, const Patch *patch, const float *middle, const Lanes *light,
                  float height, float shot, float least_weight) {
    float *pixels = (float *)residual;
    for (Int at = 0; at < patch->pixels; at++) pixels[at] = middle[patch->offset[at]];
    for (Int at = patch->pixels; at < patch->vectors * LANES; at++) pixels[at] = NAN;
    Lanes sum = all(0), count = all(0);
    for (Int at = 0; at < patch->vectors; at++) {
        const Mask inside = residual[at] == residual[at];
        const Lanes share = 1 / (1 + shot * height * light[at]);
        weight[at] = choose(inside, choose(share > least_weight, share, all(least_weight)), all(0));
        residual[at] = choose(inside, residual[at] * (1 / height), all(0));
        sum += residual[at];
        count += choose(inside, all(1), all(0));
    }
    const float mean = total(sum) / total(count);
    for (Int at = 0; at < patch->vectors; at++) residual[at] -= mean;
}

/* Of (a, b): the sums of neighbouring lanes, as x86's horizontal addition has them. */
INLINE Lanes pair_sums(Lanes a, Lanes b) {
    return (Lanes){a[0], a[2], b[0], b[2], a[4], a[6], b[4], b[6]} +
           (Lanes){a[1], a[3], b[1], b[3], a[5], a[7], b[5], b[7]};
}

INLINE void store_totals(double *out, Lanes a, Lanes b, Lanes c, Lanes d) {
    const Lanes halves = pair_sums(pair_sums(a, b), pair_sums(c, d));
    for (int lane = 0; lane < 4; lane++) out[lane] = halves[lane] + halves[4 + lane];
}

/* Two rows by four columns at a time, which keeps the sums in registers. The blocks may run past the last image. */
static void multiply(const Lanes *images, const Lanes *weight, Int n, Gram *gram) {
    for (int row = 0; row < gram->count; row += 2)
        for (int column = 0; column <= row; column += 4) {
            const Lanes *left = images + row * n, *right = images + column * n;
            Lanes a0 = all(0), a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
            for (Int at = 0; at < n; at++) {
                const Lanes a = left[at] * weight[at], b = left[n + at] * weight[at];
                const Lanes r0 = right[at], r1 = right[n + at], r2 = right[2 * n + at], r3 = right[3 * n + at];
                a0 += a * r0;
                a1 += a * r1;
                a2 += a * r2;
                a3 += a * r3;
                b0 += b * r0;
                b1 += b * r1;
                b2 += b * r2;
                b3 += b * r3;
            }
            store_totals(&gram->products[row][column], a0, a1, a2, a3);
            store_totals(&gram->products[row + 1][column], b0, b1, b2, b3);
        }
}

bool make_gram(Workspace *work, const Blob *blob, const Blob *neighbour, double shot, bool derivatives, Gram *gram) {
    const Canvas *canvas = work->canvas;
    Int origin[AXES];
    origin_of(canvas, blob, origin);
    const Gaussian g = gaussian_of(blob, origin);
    const Patch *patch = patch_for(work, patch_size(canvas, &g), derivatives);
    if (!patch) return false;
    const Int n = patch->vectors;
    Lanes *weight = work->images, *images = weight + n;
    Lanes *own = add_ground(images, patch, work, blob, &g);
    gram->neighbour = (own - images) / n;
    if (neighbour) {
        const Gaussian other = gaussian_of(neighbour, origin);
        own = add_blob(own, patch, canvas, neighbour, &other, SIZE);
    }
    gram->own = (own - images) / n;
    Lanes *residual = add_blob(own, patch, canvas, blob, &g, derivatives ? DEPTH : HEIGHT);
    gram->count = (residual - images) / n + 1;
    const float *middle = pixel_at(canvas, blob->frame, origin);
    weigh(residual, weight, patch, middle, own, blob->values[HEIGHT], shot, work->model->least_weight);
    multiply(images, weight, n, gram);
    return true;
}

void eliminate(Gram *gram, int first) {
    typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
    const int count = gram->count;
    for (int pivot = 0; pivot < first; pivot++) {
        /* An image that the earlier ones make up exactly explains nothing more. */
        if (!gram->products[pivot][pivot]) continue;
        const double inverse = 1 / gram->products[pivot][pivot];
        double column[MOST_IMAGES + 4] = {0};
        for (int row = pivot + 1; row < count; row++) column[row] = gram->products[row][pivot];
        for (int row = pivot + 1; row < count; row++) {
            const double share = column[row] * inverse;
            for (int at = (pivot + 1) / 4 * 4; at <= row; at += 4)
                *(Four *)&gram->products[row][at] -= share * *(Four *)&column[at];
        }
    }
}
