/* A k-d tree for each frame (Friedman, Bentley and Finkel 1977, doi:10.1145/355744.355745), for neighbours.py.

   A node is a range of the points, and its children are its halves. Its cut is stored at the index of its middle. */

#include "kernel.h"

enum { AXES = 3, LEAF = 12 };

typedef struct {
    double place[AXES];
    Int row;
} Point;

typedef struct {
    double value;
    Int axis;
} Cut;

/* Hoare's selection: no point before `middle` lies further along the axis than any from there on. */
static void partition(Point *points, Int low, Int high, Int middle, Int axis) {
    for (high--; low < high;) {
        const double pivot = points[middle].place[axis];
        Int up = low, down = high;
        while (up <= down) {
            while (points[up].place[axis] < pivot) up++;
            while (pivot < points[down].place[axis]) down--;
            if (up <= down) {
                const Point swapped = points[up];
                points[up++] = points[down];
                points[down--] = swapped;
            }
        }
        if (down < middle) low = up;
        if (middle < up) high = down;
    }
}

static void split(Point *points, Cut *cuts, Int low, Int high) {
    if (high - low <= LEAF) return;
    Int widest = 0;
    double extent = 0;
    for (Int axis = 0; axis < AXES; axis++) {
        double least = INFINITY, most = -INFINITY;
        /* A sample of the points is enough to choose an axis. */
        for (Int at = low; at < high; at += (high - low) / LEAF) {
            least = LESSER(least, points[at].place[axis]);
            most = GREATER(most, points[at].place[axis]);
        }
        if (most - least > extent) {
            extent = most - least;
            widest = axis;
        }
    }
    const Int middle = (low + high) / 2;
    partition(points, low, high, middle, widest);
    cuts[middle] = (Cut){points[middle].place[widest], widest};
    split(points, cuts, low, middle);
    split(points, cuts, middle, high);
}

/* The points of each tree lie between two successive `bounds`. */
EXPORT Int build_trees(Point *points, Cut *cuts, const Int *bounds, Int trees) {
    for (Int tree = 0; tree < trees; tree++) split(points, cuts, bounds[tree], bounds[tree + 1]);
    return trees;
}

static inline double distance2(const double *one, const double *other) {
    const double x = one[0] - other[0], y = one[1] - other[1], z = one[2] - other[2];
    return x * x + y * y + z * z;
}

/* The best `count` so far, nearest first, and of equally near ones the lowest row. */
typedef struct {
    const Point *points;
    const Cut *cuts;
    const double *place;
    Int count, *rows;
    double *squares;
} Nearest;

static void seek_nearest(const Nearest *best, Int low, Int high) {
    const Int last = best->count - 1;
    if (high - low > LEAF) {
        const Int middle = (low + high) / 2;
        const double beyond = best->place[best->cuts[middle].axis] - best->cuts[middle].value;
        const bool below = beyond < 0;
        seek_nearest(best, below ? low : middle, below ? middle : high);
        if (beyond * beyond <= best->squares[last]) seek_nearest(best, below ? middle : low, below ? high : middle);
        return;
    }
    double *restrict squares = best->squares;
    Int *restrict rows = best->rows;
    for (const Point *point = best->points + low; point < best->points + high; point++) {
        const double square = distance2(point->place, best->place);
        if (!(square <= squares[last]) || (square == squares[last] && point->row > rows[last])) continue;
        Int rank = last;
        for (; rank && (square < squares[rank - 1] || (square == squares[rank - 1] && point->row < rows[rank - 1]));
             rank--) {
            squares[rank] = squares[rank - 1];
            rows[rank] = rows[rank - 1];
        }
        squares[rank] = square;
        rows[rank] = point->row;
    }
}

/* Each query searches the points from its `low` to its `high`. Where too few are within `reach`, the row is `none`. */
EXPORT Int find_nearest(const Point *points, const Cut *cuts, const double (*places)[AXES], const Int *low,
                        const Int *high, Int queries, Int count, double reach, Int none, double *distances, Int *rows) {
    for (Int query = 0; query < queries; query++, distances += count, rows += count) {
        for (Int rank = 0; rank < count; rank++) {
            distances[rank] = reach * reach;
            rows[rank] = none;
        }
        seek_nearest(&(Nearest){points, cuts, places[query], count, rows, distances}, low[query], high[query]);
        for (Int rank = 0; rank < count; rank++)
            distances[rank] = rows[rank] == none ? INFINITY : sqrt(distances[rank]);
    }
    return queries;
}

typedef struct {
    const Point *points;
    const Cut *cuts;
    double reach;
    Int room, count, (*pairs)[2];
} Pairs;

static void seek_later(Pairs *found, Int own, Int low, Int high) {
    if (high <= own + 1) return;
    const Point *point = &found->points[own];
    if (high - low > LEAF) {
        const Int middle = (low + high) / 2;
        const double beyond = point->place[found->cuts[middle].axis] - found->cuts[middle].value;
        if (beyond <= found->reach) seek_later(found, own, low, middle);
        if (-beyond <= found->reach) seek_later(found, own, middle, high);
        return;
    }
    for (Int at = GREATER(low, own + 1); at < high; at++) {
        Int *pair = found->pairs[LESSER(found->count, found->room - 1)];
        pair[0] = point->row;
        pair[1] = found->points[at].row;
        found->count += distance2(point->place, found->points[at].place) <= found->reach * found->reach;
    }
}

/* Each pair within `reach`, once. Gives their number; unless that is less than `room`, some are missing. */
EXPORT Int find_pairs(const Point *points, const Cut *cuts, const Int *bounds, Int trees, double reach, Int room,
                      Int (*pairs)[2]) {
    Pairs found = {points, cuts, reach, room, 0, pairs};
    for (Int tree = 0; tree < trees; tree++)
        for (Int own = bounds[tree]; own < bounds[tree + 1]; own++)
            seek_later(&found, own, bounds[tree], bounds[tree + 1]);
    return found.count;
}
