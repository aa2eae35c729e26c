"""Coordinates that do not depend on the unit, the origin or a turn about z, with a typical step 1 long on each axis."""

from dataclasses import dataclass

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.linking.scene.vectors import LATERAL, Vectors, axis_groups, group_squares
from trimgui.neighbours import Neighbours

_GRID = 2.0**34
"""Rounding to this many parts of the field removes the last bits, in which the same points differ from unit to unit."""
_SAMPLE = 5000
_MOST_EDGES = 256
_LEAST_FOUND_SHARE = 0.25
"""A median distance counts only if this share of the spots have such a neighbour."""
_STEPS_PER_FIELD = 30
"""Assumed where nothing moves."""
_LEAST_STEPS_PER_SPACING = 10
"""Assumed where organelles are alone in their frames."""
_AXIAL_ROUNDS = 4
_NEARER_SHARE = 0.75
"""Nearest neighbours beyond this quantile are mostly other organelles."""
_MOST_ANISOTROPY = 30.0
_QUANTA_PER_SPACING = 5
"""Coordinates that are coarser than this are a regular pattern, and not rounded."""
_MOST_QUANTA_PER_STEP = 100
UNIFORM_VARIANCE = 1 / 12


@dataclass(frozen=True, eq=False)
class Coordinates:
    """position = turn · (stored − origin) / scale, over the axes in which the spots vary.

    `scale` is (d,), in stored lengths. `spacing` is the typical distance between organelles, and `least_variance` the
    variance that rounding gives each group of axes, both in the new lengths.
    """

    origin: Floats
    turn: Floats
    scale: Floats
    spacing: float
    least_variance: Floats

    def of_stored(self, stored: Floats) -> Vectors:
        """From (n, d) in stored lengths."""
        return np.asarray(self.turn @ (stored[:, : len(self.scale)] - self.origin).T / self.scale[:, None])

    def to_stored(self, position: Vectors) -> Floats:
        return np.asarray((self.turn.T @ (position * self.scale[:, None])).T + self.origin)


def canonical(frame: Ints, stored: Floats, scale: Floats | None) -> tuple[Vectors, Coordinates]:
    """`scale` is given when a model that was learned on another scene will be used on this one."""
    dimensions = varying_axes(stored) if scale is None else len(scale)
    low = stored.min(axis=0)[:dimensions]
    extent = float(np.ptp(stored, axis=0).max()) or (1.0 if scale is None else float(scale[0]))
    rounded = np.ascontiguousarray(_on_grid((stored[:, :dimensions] - low) / extent).T)
    quanta = np.array([_quantum(rounded[group]) for group in axis_groups(dimensions)])

    turn = np.eye(dimensions)
    turn[:LATERAL, :LATERAL] = _field_axes(rounded[:LATERAL])
    position = _on_grid(np.einsum("ij,jn->in", turn, rounded))
    corner = position.min(axis=1)
    position -= corner[:, None]

    sample = np.lexsort((*position[::-1], frame))[:: len(frame) // _SAMPLE + 1]
    stretch = _axial_stretch(frame, position, sample, quanta) if scale is None else scale[0] / scale
    position *= stretch[:, None]
    step, spacing = _step_and_spacing(frame, position, sample)
    unit = step if scale is None else scale[0] / extent

    quanta *= [stretch[group][0] for group in axis_groups(dimensions)]
    quanta = np.maximum(np.minimum(quanta, min(spacing / _QUANTA_PER_SPACING, step)), step / _MOST_QUANTA_PER_STEP)
    return position / unit, Coordinates(
        origin=low + extent * (turn.T @ corner),
        turn=turn,
        scale=unit * extent / stretch,
        spacing=max(spacing, 2 * step) / unit,
        least_variance=UNIFORM_VARIANCE * (quanta / unit) ** 2,
    )


def varying_axes(stored: Floats) -> int:
    """A flat scene has two dimensions, even where it has a z."""
    return stored.shape[1] if (stored[:, LATERAL:] != stored[:1, LATERAL:]).any() else LATERAL


def _on_grid(values: Floats) -> Floats:
    return np.asarray(np.round(values * _GRID) / _GRID)


def _quantum(coordinates: Vectors) -> float:
    """Clicked coordinates are whole pixels. Without a floor, their many zero steps make the variances collapse."""
    return min(float(np.diff(np.unique(values)).min(initial=np.inf)) for values in coordinates)


def _field_axes(xy: Vectors) -> Floats:
    """The turn that lays the enclosing rectangle of least perimeter along x. One side is an edge of the hull."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        corners = xy[:, ConvexHull(xy.T).vertices]
    except QhullError:  # The points lie on one line.
        corners = xy[:, np.lexsort(xy)[[0, -1]]]
    edges = np.roll(corners, 1, axis=1) - corners
    edges = edges[:, np.argsort(-np.hypot(*edges), kind="stable")[:_MOST_EDGES]]
    angles = np.arctan2(edges[1], edges[0])
    turns = np.array([[np.cos(angles), np.sin(angles)], [-np.sin(angles), np.cos(angles)]]).transpose(2, 0, 1)
    sides = np.ptp(turns @ corners, axis=2)
    best = int(np.argmin(sides.sum(axis=1)))
    turn = turns[best] if sides[best, 0] >= sides[best, 1] else np.array([turns[best, 1], -turns[best, 0]])
    along = turn[0] @ xy
    return np.asarray(turn if along.mean() <= (along.min() + along.max()) / 2 else -turn)


def _axial_stretch(frame: Ints, position: Vectors, sample: Ints, quanta: Floats) -> Floats:
    """(d,): the factor on each axis that makes steps to the nearest spot of the next frame as long in z as in x."""
    stretch = np.ones(len(position))
    for _ in range(_AXIAL_ROUNDS if len(position) > LATERAL else 0):
        stretched = position * stretch[:, None]
        distance, row = Neighbours(frame, stretched).nearest(frame[sample] + 1, stretched[:, sample], 1)
        found = np.isfinite(distance[:, 0])
        if not found.any():
            break
        near = distance[:, 0] <= np.quantile(distance[found], _NEARER_SHARE)
        lateral, axial = group_squares(position[:, row[near, 0]] - position[:, sample[near]]).mean(axis=1)
        ratio = lateral / LATERAL / max(axial, 2 * UNIFORM_VARIANCE * quanta[-1] ** 2)
        stretch[LATERAL:] = np.clip(np.sqrt(ratio) or 1.0, 1 / _MOST_ANISOTROPY, _MOST_ANISOTROPY)
    return stretch


def _step_and_spacing(frame: Ints, position: Vectors, sample: Ints) -> tuple[float, float]:
    """Typical distances to the nearest and the next nearest spot of the following frame; the field is about 1 wide."""
    distances = Neighbours(frame, position).nearest(frame[sample] + 1, position[:, sample], 2)[0]
    step, spacing = (_median_distance(column) for column in distances.T)
    step = step or (spacing or 1.0) / _STEPS_PER_FIELD
    return step, spacing or max(1.0, _LEAST_STEPS_PER_SPACING * step)


def _median_distance(distance: Floats) -> float | None:
    known = distance[np.isfinite(distance) & (distance > 0)]
    return float(np.median(known)) if len(known) > _LEAST_FOUND_SHARE * len(distance) else None
