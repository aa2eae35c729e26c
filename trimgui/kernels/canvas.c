/* Canvas.exchange of detection/gaussians/canvas.py. */

#include "blobs.h"

/* A row's last vector adds zeros beyond the patch, for which the canvas leaves room at its end. */
void paint(const Canvas *canvas, const Blob *blob, float sign) {
    Int origin[AXES];
    origin_of(canvas, blob, origin);
    const Gaussian g = gaussian_of(blob, origin);
    const Int reach = canvas->reaches[patch_size(canvas, &g)], depth = canvas->depth;
    const Int row_stride = canvas->strides[1], slice_stride = canvas->strides[2];
    const float xx = -g.xx / 2, yy = -g.yy / 2, xy = -g.xy, zz = -g.zz / 2, least = canvas->least_exponent;
    const float centre_x = g.centre[0], centre_y = g.centre[1], centre_z = g.centre[2];
    float *middle = pixel_at(canvas, blob->frame, origin);
    for (Int column = -reach; column <= reach; column += LANES) {
        const Lanes across = (Lanes){0, 1, 2, 3, 4, 5, 6, 7} + (float)column, x = across - centre_x;
        const Lanes height = choose(across <= (float)reach, all(sign * (float)blob->values[HEIGHT]), all(0));
        for (Int slice = -depth; slice <= depth; slice++) {
            const float z = slice - centre_z;
            const Lanes level = xx * x * x + zz * z * z, slope = xy * x;
            for (Int row = -reach; row <= reach; row++) {
                const float y = row - centre_y;
                AT(middle + slice * slice_stride + row * row_stride + column) +=
                    height * bell(level + (slope + yy * y) * y, least);
            }
        }
    }
}

EXPORT Int paint_blobs(const Canvas *canvas, const Blob *blobs, Int count, double sign) {
    for (Int row = 0; row < count; row++) paint(canvas, &blobs[row], sign);
    return count;
}
