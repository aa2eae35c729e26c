"""Fitting all the blobs of a canvas together.

Each blob takes Gauss–Newton steps on its own patch, from which all the others have been subtracted, over a tilted
background. Its step allows for the step that its nearest neighbour is about to take, so that touching blobs settle
as fast as lone ones.
"""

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

_ROUNDS = 12
_TAIL = 4.0  # degrees of freedom of the Student-t priors on size and elongation
_MISMATCH = 0.03  # no real spot follows a Gaussian more closely than this share of its height
_LEAST_WEIGHT = 0.04
_LEAST_SIGMA = 0.45
_TOUCHING_SIGMAS = 4.5
_OWN, _GROUND, _NEIGHBOUR = slice(0, 6), slice(6, 9), slice(9, 13)


def fit(canvas: Canvas, blobs: Blobs, shape: Shape, moving: Flags) -> Blobs:
    """Settle the `moving` blobs and those they touch. All are, and stay, subtracted from the canvas.

    A blob that outgrows the largest patch (an edge or a filament) or fades away ends with a score of 0.
    """
    blobs, lost = blobs.copy(), np.zeros(len(blobs), bool)
    neighbour = _nearest(blobs, _TOUCHING_SIGMAS * shape.sigma)
    for _ in range(_ROUNDS):
        moving = (moving | moving[neighbour]) & ~lost
        if not len(rows := np.flatnonzero(moving)):
            break
        before, after = blobs[rows], blobs[rows]
        step = np.zeros((len(rows), 6))
        for part, reach in canvas.by_reach(before):
            own = rows[part]
            step[part], after["score"][part], after["error"][part] = _step(
                canvas, blobs[own], blobs[neighbour[own]], neighbour[own] != own, shape, reach
            )
        after["values"] = _advance(before["values"], step)
        lost[rows] = (axes(after["values"])[1] > canvas.longest) | (after["score"] < 1)
        canvas.restore(before)
        canvas.subtract(after)
        blobs[rows] = after
        moving[rows] = abs(step).max(axis=1) > np.clip(0.6 / np.maximum(after["score"], 1), 0.01, 0.1)
    blobs["score"][lost] = 0
    return blobs


def shape_cost(values: Floats, shape: Shape) -> Floats:
    """Minus twice the log prior of each blob's size and elongation."""
    size = (values[:, SIZE] - np.log(shape.sigma)) / shape.size_spread
    stretch = elongation(values) / shape.stretch_spread
    return np.asarray((_TAIL + 1) * np.log1p(size**2 / _TAIL) + (_TAIL + 2) * np.log1p(stretch**2 / _TAIL))


def misfit(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The χ² that a tilted background leaves on the patch of each of `blobs`, whatever is subtracted there now."""
    cost = np.zeros(len(blobs))
    for rows, reach in canvas.by_reach(blobs):
        part = blobs[rows]
        residual, weight = _weighted(canvas, part, profile(part["values"], canvas.origins(part), reach), shape, reach)
        columns = np.concatenate([np.broadcast_to(monomials(reach)[:3], (len(rows), 3, weight.shape[1])), residual], 1)
        gram = _gram(columns, weight) + 1e-9 * np.eye(4)
        cost[rows] = np.linalg.det(gram) / np.linalg.det(gram[:, :3, :3]) / _tolerance(part)
    return cost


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
) -> tuple[Floats, Floats, Floats]:
    """A step for each blob (HEIGHT as a share, X and Y in standard deviations), its score and its position error."""
    values, origin, count = blobs["values"], canvas.origins(blobs), len(blobs)
    columns = np.zeros((count, 14, (2 * reach + 1) ** 2), np.float32)
    columns[:, _OWN] = _derivatives(values, origin, reach)
    columns[:, _GROUND] = monomials(reach)[:3]
    if touching.any():
        columns[touching, _NEIGHBOUR] = _derivatives(neighbours["values"][touching], origin[touching], reach)[:, :4]
    columns[:, 13:], weight = _weighted(canvas, blobs, columns[:, HEIGHT], shape, reach)
    gram = _gram(columns, weight) / _tolerance(blobs)[:, None, None]
    normal, gradient = gram[:, :13, :13], gram[:, :13, 13]

    offset = np.column_stack([values[:, SIZE] - np.log(shape.sigma), values[:, STRETCH:]])
    stiffness = np.tile([1e-3, 0.5, 0.5, 0, 0, 0, 1e-6, 1e-6, 1e-6, 10, 5, 5, 50], (count, 1))
    stiffness[:, SIZE] = (_TAIL + 1) / (_TAIL * shape.size_spread**2 + offset[:, 0] ** 2)
    stiffness[:, STRETCH : SHEAR + 1] = (_TAIL + 2) / (
        _TAIL * shape.stretch_spread**2 + elongation(values)[:, None] ** 2
    )
    gradient[:, SIZE : SHEAR + 1] -= stiffness[:, SIZE : SHEAR + 1] * offset
    normal[:, np.arange(13), np.arange(13)] += stiffness
    wanted = np.zeros((count, 13, 3))
    wanted[:, :, 0], wanted[:, X, 1], wanted[:, Y, 2] = gradient, 1, 1
    solved = np.linalg.solve(normal, wanted)

    noise = blobs["noise"] / values[:, HEIGHT]
    variance = (solved[:, X, 1] + solved[:, Y, 2]) / 2 * noise**2 / _tolerance(blobs)
    step = solved[:, _OWN, 0].astype(np.float64)
    return (
        step,
        _score(columns, weight > 0, noise, shape.shot * values[:, HEIGHT]),
        np.sqrt(variance) * np.exp(values[:, SIZE]),
    )


def _score(columns: Stack, inside: Flags, noise: Floats, shot: Floats) -> Floats:
    """The best height at the present place and shape, over its standard error if only background were there."""
    gram = _gram(columns[:, [6, 7, 8, HEIGHT, 13]], inside.astype(np.float32))
    ground = np.linalg.solve(gram[:, :3, :3] + 1e-6 * np.eye(3), gram[:, :3, 3:4])
    energy, overlap = (gram[:, 3, 3:] - (ground * gram[:, :3, 3:]).sum(axis=1)).T
    # Counting noise has a long upper tail; the last factor is the first-order correction for its skew.
    return np.asarray((energy + overlap) / np.sqrt(np.maximum(energy, 1e-6)) / noise / np.sqrt(1 + 2 / 9 * shot))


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
    return residual[:, None], weight


def _gram(columns: Stack, weight: Stack) -> Floats:
    return ((columns * weight[:, None]) @ columns.swapaxes(1, 2)).astype(np.float64)


def _tolerance(blobs: Blobs) -> Floats:
    """The variance of a pixel about the model, in units of the blob's height."""
    return np.asarray((blobs["noise"] / blobs["values"][:, HEIGHT]) ** 2 + _MISMATCH**2)


def _advance(values: Floats, step: Floats) -> Floats:
    """Take as much of each step as the linear model can be trusted for."""
    step = step / np.maximum(abs(step / [0.7, 0.8, 0.8, 0.35, 0.6, 0.6]).max(axis=1, keepdims=True), 1)
    step[:, HEIGHT] *= values[:, HEIGHT]
    step[:, X : Y + 1] *= np.exp(values[:, [SIZE]])
    moved: Floats = values + step
    moved[:, SIZE] = np.maximum(moved[:, SIZE], np.log(_LEAST_SIGMA))
    return moved
