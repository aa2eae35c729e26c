"""Telling two touching spots from one long one."""

import numpy as np

from trimgui.data.arrays import Flags
from trimgui.detection.blobs import HEIGHT, SIZE, STRETCH, Blobs, Canvas, Shape, X, Y, axes, direction, elongation
from trimgui.detection.fitting import fit, misfit, shape_cost

_SECOND_SPOT_COST = 6.0  # in χ²
_LEAST_GAP_SIGMAS = 1.6
_ODD_SPREADS = 3.0


def split_pairs(canvas: Canvas, blobs: Blobs, shape: Shape, threshold: float) -> Blobs:
    """Replace each blob that is oddly long for this movie by two, where two explain its pixels much better."""
    rows = np.flatnonzero(_suspect(blobs, shape, threshold))
    if not len(rows):
        return blobs
    parents = blobs[rows]
    as_one = misfit(canvas, parents, shape) + shape_cost(parents["values"], shape)
    halves = _halves(parents)
    canvas.exchange(parents, halves)
    halves = fit(canvas, halves, shape, np.ones(len(halves), bool))
    as_two = misfit(canvas, parents, shape) + shape_cost(halves["values"], shape).reshape(-1, 2).sum(axis=1)
    gap = np.hypot(*(halves["values"][::2] - halves["values"][1::2])[:, X : Y + 1].T)
    split = (as_two + _SECOND_SPOT_COST < as_one) & (gap > _LEAST_GAP_SIGMAS * shape.sigma)
    # The halves of a rod are long themselves.
    sound = (halves["score"] > threshold) & (elongation(halves["values"]) < _odd_elongation(shape))
    split &= sound.reshape(-1, 2).all(axis=1)
    canvas.exchange(halves[~split.repeat(2)], parents[~split])
    return np.concatenate([np.delete(blobs, rows[split]), halves[split.repeat(2)]])


def _suspect(blobs: Blobs, shape: Shape, threshold: float) -> Flags:
    short, long = axes(blobs["values"])
    odd = elongation(blobs["values"]) > _odd_elongation(shape)
    sized = (long > 1.2 * shape.sigma) & (long < 3.2 * shape.sigma) & (short < 1.6 * shape.sigma)
    return np.asarray(odd & sized & (blobs["score"] > 1.5 * threshold))


def _odd_elongation(shape: Shape) -> float:
    return max(_ODD_SPREADS * shape.stretch_spread, 0.2)


def _halves(parents: Blobs) -> Blobs:
    """For each parent, two round blobs that together have its light and its second moments."""
    short, long = axes(parents["values"])
    shift = 0.9 * np.sqrt(long**2 - short**2)[:, None] * direction(parents["values"])
    halves = parents.repeat(2)
    values = halves["values"]
    values[::2, X : Y + 1] += shift
    values[1::2, X : Y + 1] -= shift
    values[:, HEIGHT] *= (long / short / 2).repeat(2)
    values[:, SIZE], values[:, STRETCH:] = np.log(short).repeat(2), 0
    return halves
