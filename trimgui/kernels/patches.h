/* The least-squares problem on one blob's patch. */

#pragma once

#include "blobs.h"

/* The images of a step: background, shaft, neighbour, the blob's own derivatives, and the residual. */
enum { MOST_IMAGES = 8 + 2 + 5 + COLUMNS + 1 };

/* What detection/gaussians/blobs.py calls a Shape, and the constants of the fit. */
typedef struct {
    double sigma, depth, size_spread, stretch_spread, shot;
    double tail, mismatch, least_weight, settled, finest_step, place_stiffness, neighbour_stiffness, slack;
    double least_sigma, longest_step[COLUMNS];
    Int rough, rounds;
} Model;

/* The pixels about a centre, filled up to a whole number of vectors. */
typedef struct {
    Int pixels, vectors, *offset;
    Lanes *x, *y, *z;
    void *block;
} Patch;

/* Patches are laid out when first needed, sparse or not. `images` has room for the largest of them. */
typedef struct {
    const Canvas *canvas;
    const Model *model;
    Patch patches[2][PATCH_SIZES];
    Lanes *images;
    Int room;
    void *block;
} Workspace;

/* Inner products of images, of which the lower triangle counts. The blob's own images start at `own`, those of its
   neighbour at `neighbour`, and the residual is the last. */
typedef struct {
    int count, neighbour, own;
    double products[MOST_IMAGES + 2][MOST_IMAGES + 4];
} Gram;

/* The weighted inner products on a blob's patch; false if memory ran out.

   With `derivatives`, the patch is sparse and there is an image for each value that varies. Without, the blob's only
   image is its profile. */
bool make_gram(Workspace *work, const Blob *blob, const Blob *neighbour, double shot, bool derivatives, Gram *gram);

/* Leave in the products of the images from `first` on what those before cannot explain. */
void eliminate(Gram *gram, int first);

void free_workspace(Workspace *work);
