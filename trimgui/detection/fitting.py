"""Fitting all the blobs of a canvas together.

Each blob takes Gauss–Newton steps on its own patch, from which all the others have been subtracted, over a tilted
background. Its step allows for the step that its nearest neighbour is about to take, so that touching blobs settle
as fast as lone ones.
"""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, group_bounds
from trimgui.detection.blobs import (
    HEIGHT,
    SHEAR,
    SIZE,
    STRETCH,
    Blobs,
    Canvas,
    Shape,
    X,
    Y,
    axes,
    close_pairs,
    elongation,
    monomials,
    precision,
    profile,
    quadratic,
)
from trimgui.detection.filters import Stack

_ROUNDS = 9
_TAIL = 4.0  # degrees of freedom of the Student-t priors on size and elongation
_MISMATCH = 0.04  # no real spot follows a Gaussian more closely than this share of its height
_LEAST_WEIGHT = 0.04
_LEAST_SIGMA = 0.45
TOUCHING_SIGMAS = 4.5
# The columns of a patch's linear model: the residual, a blob's six values, four of its neighbour's, the background.
_OWN, _NEIGHBOUR, _GROUND = slice(1, 7), slice(7, 11), slice(11, None)
# One over the square of the step that is plausible without any data; the shape's own come from its prior.
_STIFFNESS = np.array([1e-3, 0.5, 0.5, 0, 0, 0, 10, 5, 5, 50] + [1e-6] * 6)
_LONGEST_STEP = np.array([0.7, 0.8, 0.8, 0.35, 0.6, 0.6])


def fit(canvas: Canvas, blobs: Blobs, shape: Shape, moving: Flags) -> Blobs:
    """Settle the `moving` blobs and those they touch. All are, and stay, subtracted from the canvas.

    A blob that outgrows the largest patch (an edge or a filament) or fades away ends with a score of 0.
    """
    blobs, lost, moved = blobs.copy(), np.zeros(len(blobs), bool), moving.copy()
    neighbour = _nearest(blobs, TOUCHING_SIGMAS * shape.sigma)
    for _ in range(_ROUNDS):
        moving = (moving | moving[neighbour]) & ~lost
        if not len(rows := moving.nonzero()[0]):
            break
        before, after = blobs[rows], blobs[rows]
        step = np.zeros((len(rows), 6))
        for part, reach in canvas.by_reach(before):
            own = rows[part]
            step[part], after["error"][part] = _step(
                canvas, before[part], blobs[neighbour[own]], neighbour[own] != own, shape, reach
            )
        after["values"] = values = _advance(before["values"], step)
        canvas.exchange(before, after)
        blobs[rows], moved[rows] = after, True
        clarity = values[:, HEIGHT] * np.exp(values[:, SIZE]) / after["noise"]
        lost[rows] = (axes(values)[1] > canvas.longest) | (clarity < 0.7)
        # A step well within the standard error, which is about 1 / clarity, is the last.
        moving[rows] = abs(step).max(axis=1) > np.maximum(0.7 / clarity, 0.015)
    blobs["score"][moved] = _scores(canvas, blobs[moved], shape)
    blobs["score"][lost] = 0
    return blobs


def shape_cost(values: Floats, shape: Shape) -> Floats:
    """Minus twice the log prior of each blob's size and elongation."""
    size = (values[:, SIZE] - np.log(shape.sigma)) / shape.size_spread
    stretch = elongation(values) / shape.stretch_spread
    return np.asarray((_TAIL + 1) * np.log1p(size**2 / _TAIL) + (_TAIL + 2) * np.log1p(stretch**2 / _TAIL))


def misfit(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The χ² that the background leaves on the patch of each of `blobs`, whatever is subtracted there now."""
    return np.asarray(_products(canvas, blobs, shape)[:, 1, 1] / _tolerance(blobs))


def _scores(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The best height at the present place and shape, over its standard error if only background were there."""
    energy, overlap = _products(canvas, blobs, replace(shape, shot=0.0))[:, 0].T
    height = blobs["values"][:, HEIGHT]
    score = (energy + overlap) / np.sqrt(np.maximum(energy, 1e-6)) * height / blobs["noise"]
    # Counting noise has a long upper tail; this is the first-order correction for its skew.
    return np.asarray(score / np.sqrt(1 + 2 / 9 * shape.shot * height))


def _products(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The 2 x 2 inner products of each blob's profile and its residual, both less their best background."""
    products = np.zeros((len(blobs), 2, 2))
    for rows, reach in canvas.by_reach(blobs):
        part = blobs[rows]
        columns = np.empty((len(rows), 2 + shape.ground_terms, (2 * reach + 1) ** 2), np.float32)
        columns[:, 0] = profile(part["values"], canvas.origins(part), reach)
        columns[:, 1], weight = _weighted(canvas, part, columns[:, 0], shape, reach)
        columns[:, 2:] = monomials(reach)[: shape.ground_terms]
        gram = _gram(columns, weight)
        ground = np.linalg.solve(gram[:, 2:, 2:] + 1e-6 * np.eye(shape.ground_terms), gram[:, 2:, :2])
        products[rows] = gram[:, :2, :2] - gram[:, :2, 2:] @ ground
    return products


def _nearest(blobs: Blobs, distance: float) -> Ints:
    """Each blob's nearest neighbour within `distance`, or itself."""
    xy = blobs["values"][:, X : Y + 1]
    first, second = close_pairs(blobs["frame"], xy, distance)
    order = np.lexsort((np.hypot(*(xy[first] - xy[second]).T), first))[group_bounds(first)[:-1]]
    nearest = np.arange(len(blobs))
    nearest[first[order]] = second[order]
    return nearest


def _step(
    canvas: Canvas, blobs: Blobs, neighbours: Blobs, touching: Flags, shape: Shape, reach: int
) -> tuple[Floats, Floats]:
    """A step for each blob (HEIGHT as a share, X and Y in standard deviations), and its position error."""
    values, origin, count = blobs["values"], canvas.origins(blobs), len(blobs)
    derivatives = _derivatives(
        np.concatenate([values, neighbours["values"][touching]]), np.concatenate([origin, origin[touching]]), reach
    )
    columns = np.zeros((count, _GROUND.start + shape.ground_terms, (2 * reach + 1) ** 2), np.float32)
    columns[:, 0], weight = _weighted(canvas, blobs, derivatives[:count, HEIGHT], shape, reach)
    columns[:, _OWN] = derivatives[:count]
    columns[touching, _NEIGHBOUR] = derivatives[count:, :4]
    columns[:, _GROUND] = monomials(reach)[: shape.ground_terms]
    tolerance = _tolerance(blobs)
    gram = _gram(columns, weight) / tolerance[:, None, None]
    normal, size = gram[:, 1:, 1:], gram.shape[1] - 1
    stiffness, pull = _shape_prior(values, shape)
    diagonal = np.einsum("nii->ni", normal)
    diagonal += _STIFFNESS[:size]
    diagonal[:, SIZE : SHEAR + 1] += stiffness
    # Solving for two unit vectors as well gives the variances of x and y.
    wanted = np.zeros((count, size, 3))
    wanted[:, :, 0], wanted[:, X, 1], wanted[:, Y, 2] = gram[:, 0, 1:], 1, 1
    wanted[:, SIZE : SHEAR + 1, 0] += pull
    solved = np.linalg.solve(normal, wanted).astype(np.float64, copy=False)
    variance = abs(solved[:, X, 1] + solved[:, Y, 2]) / 2 / tolerance
    return solved[:, :6, 0], np.sqrt(variance) * np.exp(values[:, SIZE]) * blobs["noise"] / values[:, HEIGHT]


def _shape_prior(values: Floats, shape: Shape) -> tuple[Floats, Floats]:
    """`shape_cost` as springs on SIZE, STRETCH and SHEAR: their stiffness, and how they pull now."""
    offset = values[:, SIZE:] - [np.log(shape.sigma), 0, 0]
    stiffness = np.empty_like(offset)
    stiffness[:, 0] = (_TAIL + 1) / (_TAIL * shape.size_spread**2 + offset[:, 0] ** 2)
    stiffness[:, 1:] = (_TAIL + 2) / (_TAIL * shape.stretch_spread**2 + elongation(values)[:, None] ** 2)
    return stiffness, -stiffness * offset


def _derivatives(values: Floats, origin: Ints, reach: int) -> Stack:
    """How a blob of height 1 changes with each of its values."""
    centre = values[:, X : Y + 1] - origin
    (xx, yy, xy), (x, y), sigma = precision(values), centre.T, np.exp(values[:, SIZE])
    mean, scale, zero = np.sqrt(1 + elongation(values) ** 2), sigma**-2, np.zeros(len(values))
    stretch, shear = scale * values[:, STRETCH] / mean, scale * values[:, SHEAR] / mean
    weights = np.zeros((len(values), 6, 6), np.float32)
    weights[:, HEIGHT, 0] = 1
    weights[:, X, :3] = (sigma * np.array([-xx * x - xy * y, xx, xy])).T
    weights[:, Y, :3] = (sigma * np.array([-xy * x - yy * y, xy, yy])).T
    weights[:, SIZE] = -2 * quadratic(xx, yy, xy, centre)
    weights[:, STRETCH] = quadratic(stretch - scale, stretch + scale, zero, centre)
    weights[:, SHEAR] = quadratic(shear, shear, -scale, centre)
    return (weights @ monomials(reach)) * profile(values, origin, reach)[:, None]


def _weighted(canvas: Canvas, blobs: Blobs, light: Stack, shape: Shape, reach: int) -> tuple[Stack, Stack]:
    """Each blob's patch in units of its height, and its pixels' weights: less where `light` adds shot noise."""
    height = blobs["values"][:, [HEIGHT]].astype(np.float32)
    residual = canvas.patches(blobs, reach) / height
    outside = np.isnan(residual)
    weight = np.maximum(1 / (1 + np.float32(shape.shot) * height * light), np.float32(_LEAST_WEIGHT))
    weight[outside] = residual[outside] = 0
    # Single precision would lose a faint spot on a bright ground.
    residual -= residual.sum(axis=1, keepdims=True) / np.count_nonzero(weight, axis=1, keepdims=True).astype(np.float32)
    return residual, weight


def _gram(columns: Stack, weight: Stack) -> Floats:
    return np.asarray((columns * weight[:, None]) @ columns.swapaxes(1, 2), np.float64)


def _tolerance(blobs: Blobs) -> Floats:
    """The variance of a pixel about the model, in units of the blob's height."""
    return np.asarray((blobs["noise"] / blobs["values"][:, HEIGHT]) ** 2 + _MISMATCH**2)


def _advance(values: Floats, step: Floats) -> Floats:
    """Take as much of each step as the linear model can be trusted for."""
    step = step / np.maximum(abs(step / _LONGEST_STEP).max(axis=1, keepdims=True), 1)
    step[:, HEIGHT] *= values[:, HEIGHT]
    step[:, X : Y + 1] *= np.exp(values[:, [SIZE]])
    moved: Floats = values + step
    moved[:, SIZE] = np.maximum(moved[:, SIZE], np.log(_LEAST_SIGMA))
    return moved
