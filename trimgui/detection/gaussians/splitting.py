"""Telling two touching spots from one long one."""

import numpy as np

from trimgui.detection.gaussians.blobs import (
    HEIGHT,
    IN_PLANE,
    SHEAR,
    SIZE,
    STRETCH,
    Blobs,
    Shape,
    axes,
    direction,
    elongation,
)
from trimgui.detection.gaussians.canvas import Canvas
from trimgui.detection.gaussians.fitting import fit, misfit
from trimgui.detection.gaussians.least_squares import shape_cost
from trimgui.detection.gaussians.seeds import RESOLVED_SIGMAS

_SECOND_SPOT_COST = 6.0  # in χ²
_ODD_SPREADS = 3.0
_LEAST_ODD = 0.2


def split_pairs(canvas: Canvas, blobs: Blobs, shape: Shape, threshold: float) -> Blobs:
    """Replace each blob that is oddly long for this movie by two, where two explain its pixels much better."""
    odd = max(_ODD_SPREADS * shape.stretch_spread, _LEAST_ODD)
    short, long = axes(blobs["values"])
    # Two spots that each pass the threshold, side by side and as wide as the usual one.
    pair_like = (blobs["score"] > np.sqrt(2) * threshold) & (long > shape.sigma) & (short < 2 * shape.sigma)
    rows = np.flatnonzero((elongation(blobs["values"]) > odd) & pair_like)
    if not len(rows):
        return blobs
    parents = blobs[rows]
    as_one = misfit(canvas, parents, shape) + shape_cost(parents["values"], shape)
    halves = _halves(parents)
    canvas.exchange(parents, halves)
    halves = fit(canvas, halves, shape, np.ones(len(halves), bool))
    as_two = misfit(canvas, parents, shape) + shape_cost(halves["values"], shape).reshape(-1, 2).sum(axis=1)
    gap = np.linalg.norm(shape.rounded(halves[::2]) - shape.rounded(halves[1::2]), axis=1)
    split = (as_two + _SECOND_SPOT_COST < as_one) & (gap > RESOLVED_SIGMAS * shape.sigma)
    # The halves of a rod are long themselves.
    sound = (halves["score"] > threshold) & (elongation(halves["values"]) < odd)
    split &= sound.reshape(-1, 2).all(axis=1)
    canvas.exchange(halves[~split.repeat(2)], parents[~split])
    return np.concatenate([np.delete(blobs, rows[split]), halves[split.repeat(2)]])


def _halves(parents: Blobs) -> Blobs:
    """For each parent, two round blobs that together have its light and its second moments."""
    short, long = axes(parents["values"])
    shift = np.sqrt(long**2 - short**2)[:, None] * direction(parents["values"])
    halves = parents.repeat(2)
    values = halves["values"]
    values[::2, IN_PLANE] += shift
    values[1::2, IN_PLANE] -= shift
    values[:, HEIGHT] *= (long / short / 2).repeat(2)
    values[:, SIZE] = np.log(short).repeat(2)
    values[:, [STRETCH, SHEAR]] = 0
    return halves
