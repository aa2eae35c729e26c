/* _forward of linking/states/decoding.py. */

#include "kernel.h"

enum { OFFSET, VELOCITY, OFFSET_VARIANCE, COVARIANCE, VELOCITY_VARIANCE, PARTS };
enum { MOST_AXES = 3, MOST_HYPOTHESES = 16 };

/* Arrays over axes and hypotheses have the hypothesis last. */
typedef struct {
    Int axes, hypotheses, classes;
    const double *transition, *first_score, *first_filter, *diffusion, *error, *acceleration;
    double resting_speed2, least_speed2, tail, log_peak, impossible;
} Decoder;

typedef struct {
    double score, filter[PARTS][MOST_AXES];
} Hypothesis;

static void begin(const Decoder *model, Hypothesis *states) {
    for (Int state = 0; state < model->hypotheses; state++) {
        states[state] = (Hypothesis){.score = model->first_score[state]};
        for (int part = 0; part < PARTS; part++)
            for (Int axis = 0; axis < model->axes; axis++)
                states[state].filter[part][axis] =
                    model->first_filter[(part * model->axes + axis) * model->hypotheses + state];
    }
}

/* Predict and update, and give the log density of the step. For a run, this includes its chance of going on. */
static double kalman_step(const Decoder *model, Int state, double filter[PARTS][MOST_AXES], const double *step,
                          double elapsed) {
    double speed2 = 0, new_speed2 = 0, distance2 = 0, determinant = 1;
    for (Int axis = 0; axis < model->axes; axis++) speed2 += filter[VELOCITY][axis] * filter[VELOCITY][axis];
    for (Int axis = 0; axis < model->axes; axis++) {
        const double error = model->error[axis], diffusion = model->diffusion[axis * model->hypotheses + state];
        const double velocity_variance = filter[VELOCITY_VARIANCE][axis] + model->acceleration[axis] * speed2 * elapsed;
        const double offset_variance =
            filter[OFFSET_VARIANCE][axis] +
            elapsed * (2 * filter[COVARIANCE][axis] + elapsed * velocity_variance + diffusion);
        const double covariance = filter[COVARIANCE][axis] + elapsed * velocity_variance;
        const double innovation = step[axis] - filter[OFFSET][axis] - filter[VELOCITY][axis] * elapsed;
        const double precision = 1 / (offset_variance + error), weighted = innovation * precision;
        filter[OFFSET][axis] = -error * weighted;
        filter[VELOCITY][axis] += covariance * weighted;
        filter[VELOCITY_VARIANCE][axis] = velocity_variance - covariance * covariance * precision;
        filter[COVARIANCE][axis] = covariance * error * precision;
        filter[OFFSET_VARIANCE][axis] = offset_variance * error * precision;
        new_speed2 += filter[VELOCITY][axis] * filter[VELOCITY][axis] + filter[VELOCITY_VARIANCE][axis];
        distance2 += innovation * weighted;
        determinant *= error * precision;
    }
    const double ending = state < model->classes ? 1 : 1 + model->resting_speed2 / (new_speed2 + model->least_speed2);
    return log(determinant / (ending * ending)) / 2 + model->log_peak -
           (model->tail + model->axes) / 2 * log(1 + distance2 / model->tail);
}

/* The inputs are (windows, length), and `step` has a further axis. `before` is (windows, length, hypotheses). */
EXPORT Int forward(const Decoder *model, Int windows, Int length, const double *step, const double *elapsed,
                   const bool *fresh, const bool *too_long, Hypothesis *last, int8_t *before) {
    const Int count = model->hypotheses;
    Hypothesis first[MOST_HYPOTHESES], states[2][MOST_HYPOTHESES];
    begin(model, first);
    for (Int window = 0; window < windows; window++) {
        memcpy(states[0], first, count * sizeof *first);
        for (Int at = 1; at < length; at++) {
            const Int row = window * length + at;
            const Hypothesis *old = states[(at - 1) % 2];
            for (Int state = 0; state < count; state++) {
                Hypothesis *new = &states[at % 2][state];
                Int best = 0;
                double score = -INFINITY;
                for (Int from = 0; from < count; from++) {
                    const double option = old[from].score + (fresh[row] ? 0 : model->transition[from * count + state]);
                    best = option > score ? from : best;
                    score = GREATER(score, option);
                }
                before[row * count + state] = best;
                *new = fresh[row] ? first[state] : old[best];
                if (fresh[row]) continue;
                /* A pause has no velocity, and a run's first step forgets the old one. */
                for (int axis = 0; state <= model->classes && axis < MOST_AXES; axis++) {
                    new->filter[VELOCITY][axis] = new->filter[COVARIANCE][axis] = 0;
                    new->filter[VELOCITY_VARIANCE][axis] = first[state].filter[VELOCITY_VARIANCE][axis];
                }
                const double fit = kalman_step(model, state, new->filter, step + row * model->axes, elapsed[row]);
                new->score = score + (state < model->classes && too_long[row] ? model->impossible : fit);
            }
        }
        memcpy(last + window * count, states[(length - 1) % 2], count * sizeof *last);
    }
    return windows;
}
