/* _settle of detection/gaussians/fitting.py; find_steps and inner_products of least_squares.py. */

#include "patches.h"

static double tolerance_of(const Blob *blob, const Model *model) {
    const double noise = blob->noise / blob->values[HEIGHT];
    return noise * noise + model->mismatch * model->mismatch;
}

/* The prior on a value as a spring: its stiffness, and how far it is stretched. */
static double spring(const Blob *blob, const Model *model, const double usual[COLUMNS], int column, double *offset) {
    const double *values = blob->values, tail = model->tail;
    *offset = column < SIZE ? 0 : values[column] - usual[column];
    if (column == HEIGHT) return 0;
    if (column < SIZE) return model->place_stiffness;
    if (column == SIZE || column == DEPTH)
        return (tail + 1) / (tail * model->size_spread * model->size_spread + *offset * *offset);
    const double elongation2 = values[STRETCH] * values[STRETCH] + values[SHEAR] * values[SHEAR];
    return (tail + 2) / (tail * model->stretch_spread * model->stretch_spread + elongation2);
}

/* Gauss–Jordan in place: the matrix becomes its inverse, and the last column the solution. */
static void solve(double system[COLUMNS][COLUMNS + 1], int count) {
    for (int pivot = 0; pivot < count; pivot++) {
        const double inverse = system[pivot][pivot] ? 1 / system[pivot][pivot] : 0;
        double scaled[COLUMNS + 1];
        for (int at = 0; at <= COLUMNS; at++) scaled[at] = (at == pivot ? 1 : system[pivot][at]) * inverse;
        for (int row = 0; row < count; row++) {
            const double share = system[row][pivot];
            for (int at = 0; at <= COLUMNS; at++) system[row][at] -= share * scaled[at];
            system[row][pivot] = -share * inverse;
        }
        memcpy(system[pivot], scaled, sizeof scaled);
    }
}

/* Give a blob its errors, and the step that it should take. */
static bool find_step(Workspace *work, Blob *blob, const Blob *neighbour, const double *usual, double step[COLUMNS]) {
    static const int FLAT[] = {HEIGHT, X, Y, SIZE, STRETCH, SHEAR},
                     DEEP[] = {HEIGHT, X, Y, Z, SIZE, STRETCH, SHEAR, DEPTH};
    const Model *model = work->model;
    const int *varying = work->canvas->depth ? DEEP : FLAT;
    Gram gram;
    if (!make_gram(work, blob, neighbour, model->shot, true, &gram)) return false;
    /* The products stay as they are, and the priors are multiplied by the tolerance instead. */
    const double tolerance = tolerance_of(blob, model);
    const int own = gram.own, residual = gram.count - 1, count = residual - own;
    for (int image = 0; image < own; image++)
        gram.products[image][image] +=
            tolerance * (model->slack + (image >= gram.neighbour) * model->neighbour_stiffness);
    eliminate(&gram, own);

    double system[COLUMNS][COLUMNS + 1] = {{0}};
    for (int row = 0; row < count; row++) {
        double offset, stiffness = spring(blob, model, usual, varying[row], &offset);
        for (int at = 0; at <= row; at++) system[row][at] = system[at][row] = gram.products[own + row][own + at];
        system[row][row] += tolerance * (model->slack + stiffness);
        system[row][COLUMNS] = gram.products[residual][own + row] - tolerance * stiffness * offset;
    }
    solve(system, count);
    memset(step, 0, COLUMNS * sizeof *step);
    memset(blob->error, 0, sizeof blob->error);
    const double noise = blob->noise / blob->values[HEIGHT];
    for (int row = 0; row < count; row++) {
        const int column = varying[row];
        step[column] = system[row][COLUMNS];
        if (column >= X && column <= Z)
            blob->error[column - X] =
                sqrt(fabs(system[row][row])) * exp(blob->values[column == Z ? DEPTH : SIZE]) * noise;
    }
    return true;
}

/* Gives the largest part of the step that was asked for. */
static double advance(Blob *blob, const double step[COLUMNS], const Model *model, double least_size) {
    double *values = blob->values, excess = 1, largest = 0;
    for (int column = 0; column < COLUMNS; column++) {
        excess = GREATER(excess, fabs(step[column] / model->longest_step[column]));
        largest = GREATER(largest, fabs(step[column]));
    }
    const double sigma = exp(values[SIZE]),
                 unit[COLUMNS] = {values[HEIGHT], sigma, sigma, exp(values[DEPTH]), 1, 1, 1, 1};
    for (int column = 0; column < COLUMNS; column++) values[column] += step[column] / excess * unit[column];
    values[SIZE] = GREATER(values[SIZE], least_size);
    values[DEPTH] = GREATER(values[DEPTH], least_size);
    return largest;
}

typedef struct {
    double step[COLUMNS];
    bool stepping;
} Plan;

/* `moving` is used up. `moved` and `lost` start out false. */
EXPORT Int settle_blobs(const Canvas *canvas, const Model *model, Blob *blobs, Int count, const Int *neighbour,
                        bool *moving, bool *moved, bool *lost) {
    const double usual[COLUMNS] = {[SIZE] = log(model->sigma), [DEPTH] = log(model->depth)};
    const double least_size = log(model->least_sigma),
                 longest = canvas->reaches[PATCH_SIZES - 1] / canvas->least_sigmas;
    Workspace work = {.canvas = canvas, .model = model};
    Plan *plans = malloc((count + 1) * sizeof *plans);
    bool sound = plans;
    for (Int round = 0; sound && round < model->rounds; round++) {
        /* All steps of a round are found before any is taken. */
        for (Int row = 0; sound && row < count; row++) {
            const Blob *touching = neighbour[row] == row ? NULL : &blobs[neighbour[row]];
            plans[row].stepping = (moving[row] || moving[neighbour[row]]) && !lost[row];
            if (plans[row].stepping) sound = find_step(&work, &blobs[row], touching, usual, plans[row].step);
        }
        for (Int row = 0; sound && row < count; row++) {
            Blob *blob = &blobs[row];
            moving[row] = false;
            if (!plans[row].stepping) continue;
            paint(canvas, blob, 1);
            const double asked = advance(blob, plans[row].step, model, least_size);
            paint(canvas, blob, -1);
            const Gaussian g = gaussian_of(blob, (Int[AXES]){0});
            const double clarity = blob->values[HEIGHT] * g.sigma / blob->noise;
            moved[row] = true;
            lost[row] = g.longest > longest || clarity < model->settled;
            moving[row] = asked > GREATER(model->settled / clarity, model->finest_step);
        }
    }
    free(plans);
    free_workspace(&work);
    return sound ? count : OUT_OF_MEMORY;
}

EXPORT Int blob_products(const Canvas *canvas, const Model *model, const Blob *blobs, Int count,
                         double (*products)[2][2]) {
    Workspace work = {.canvas = canvas, .model = model};
    Gram gram;
    Int row = 0;
    for (; row < count && make_gram(&work, &blobs[row], NULL, model->shot, false, &gram); row++) {
        const int own = gram.own;
        for (int image = 0; image < own; image++) gram.products[image][image] += model->slack;
        eliminate(&gram, own);
        products[row][0][0] = gram.products[own][own];
        products[row][0][1] = products[row][1][0] = gram.products[own + 1][own];
        products[row][1][1] = gram.products[own + 1][own + 1];
    }
    free_workspace(&work);
    return row == count ? count : OUT_OF_MEMORY;
}
