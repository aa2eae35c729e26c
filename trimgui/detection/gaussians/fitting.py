"""Fitting all the blobs of a canvas together.

Each blob takes Gauss–Newton steps on its own patch, from which all the others have been subtracted, over a tilted
background. Its step allows for the step that its nearest neighbour is about to take, so that touching blobs settle
as fast as lone ones.
"""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, group_bounds
from trimgui.detection.gaussians.blobs import (
    COLUMNS,
    DEPTH,
    HEIGHT,
    PLACE,
    SIZE,
    TOUCHING_SIGMAS,
    Blobs,
    Shape,
    axes,
)
from trimgui.detection.gaussians.canvas import (
    Canvas,
)
from trimgui.detection.gaussians.least_squares import (
    SLACK,
    find_steps,
    for_kernels,
    inner_products,
    tolerance_of,
    widths,
)
from trimgui.kernels import compiled
from trimgui.kernels import fitting as kernels
from trimgui.neighbours import pairs_within

LEAST_SIGMA = 0.45
_ROUNDS = 6
_SETTLED = 0.7  # in standard errors
_FINEST_STEP = 0.05  # in standard deviations
# Steps are shares of the height, standard deviations of the blob, or logarithms. None is trusted beyond this.
_LONGEST_STEP = np.where(np.arange(len(COLUMNS)) < SIZE, 0.8, 0.5)


def fit(canvas: Canvas, blobs: Blobs, shape: Shape, moving: Flags) -> Blobs:
    """Settle the `moving` blobs and those they touch. All are, and stay, subtracted from the canvas.

    A blob that outgrows the largest patch (an edge or a filament) or fades away ends with a score of 0.
    """
    blobs = blobs.copy()
    moved, lost = _settle(canvas, blobs, _nearest(blobs, shape), shape, moving)
    blobs["score"][moved] = _scores(canvas, blobs[moved], shape)
    blobs["score"][lost] = 0
    return blobs


def _settle(canvas: Canvas, blobs: Blobs, neighbour: Ints, shape: Shape, moving: Flags) -> tuple[Flags, Flags]:
    """Step the blobs in place. Gives those that have moved, and those that are lost."""
    if compiled():
        model = for_kernels(
            shape,
            rounds=_ROUNDS,
            settled=_SETTLED,
            finest_step=_FINEST_STEP,
            longest_step=tuple(_LONGEST_STEP),
            least_sigma=LEAST_SIGMA,
        )
        return kernels.settle(canvas.layout, model, blobs, neighbour, moving)
    moved, lost = np.zeros((2, len(blobs)), bool)
    for _ in range(_ROUNDS):
        moving = (moving | moving[neighbour]) & ~lost
        if not len(rows := moving.nonzero()[0]):
            break
        before = blobs[rows]
        after = blobs[rows]
        step = np.zeros((len(rows), len(COLUMNS)))
        for part, patch in canvas.by_patch(before, sparse=True):
            own = rows[part]
            step[part], after["error"][part] = find_steps(
                canvas, before[part], blobs[neighbour[own]], neighbour[own] != own, shape, patch
            )
        after["values"] = values = _advance(before["values"], step)
        canvas.exchange(before, after)
        blobs[rows] = after
        moved[rows] = True
        # The standard error of a step is about 1 / clarity.
        clarity = values[:, HEIGHT] * np.exp(values[:, SIZE]) / after["noise"]
        lost[rows] = (axes(values)[1] > canvas.longest) | (clarity < _SETTLED)
        moving[rows] = abs(step).max(axis=1) > np.maximum(_SETTLED / clarity, _FINEST_STEP)
    return moved, lost


def misfit(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The χ² that the background leaves on the patch of each of `blobs`, whatever is subtracted there now."""
    return np.asarray(inner_products(canvas, blobs, shape)[:, 1, 1] / tolerance_of(blobs))


def _scores(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The best height at the present place and shape, over its standard error if only background were there."""
    energy, overlap = inner_products(canvas, blobs, replace(shape, shot=0.0))[:, 0].T
    height = blobs["values"][:, HEIGHT]
    score = (energy + overlap) / np.sqrt(np.maximum(energy, SLACK)) * height / blobs["noise"]
    return np.asarray(score / shape.skew(height))


def _nearest(blobs: Blobs, shape: Shape) -> Ints:
    """Each blob's nearest neighbour among those that touch it, or itself."""
    places = shape.rounded(blobs)
    first, second = pairs_within(blobs["frame"], places, TOUCHING_SIGMAS * shape.sigma)
    order = np.lexsort((np.linalg.norm(places[first] - places[second], axis=1), first))[group_bounds(first)[:-1]]
    nearest = np.arange(len(blobs))
    nearest[first[order]] = second[order]
    return nearest


def _advance(values: Floats, step: Floats) -> Floats:
    """Take as much of each step as the linear model can be trusted for."""
    step = step / np.maximum(abs(step / _LONGEST_STEP).max(axis=1, keepdims=True), 1)
    step[:, HEIGHT] *= values[:, HEIGHT]
    step[:, PLACE] *= widths(values)
    moved: Floats = values + step
    moved[:, [SIZE, DEPTH]] = np.maximum(moved[:, [SIZE, DEPTH]], np.log(LEAST_SIGMA))
    return moved
