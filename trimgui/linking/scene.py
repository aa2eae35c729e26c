"""The spots in a canonical form, so that links cannot depend on unit, origin, first frame or order of rows."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.spots import Spots
from trimgui.linking.appearance import likeness_features, relative_noise, strength_classes
from trimgui.linking.neighbours import Neighbours, Vectors, as_vectors

LONGEST_LINK = 3
"""In frames, so a gap is at most two."""
SPANS = range(1, LONGEST_LINK + 1)

_GRID = 2.0**34
_SAMPLE = 5000
_MOST_CELLS = 2**30
_BLUR, _BLUR_REACH = 1.5, 4
_NEVER_EMPTY = 4


@dataclass(frozen=True, eq=False)
class Scene:
    """Spots sorted by frame and position. Lengths count in typical steps, each `length` stored units long.

    `row` leads back to the input. Long stretches of empty frames are shortened. `observed` says of each frame, offset
    by `LONGEST_LINK`, whether an organelle could have been seen in it. `density` is spots per area and frame.
    `least_noise` is the variance that rounded coordinates have.
    """

    row: Ints
    frame: Ints
    position: Vectors
    density: Floats
    noise: Floats
    strength: Ints
    doubt: Floats
    features: Floats
    observed: Flags
    length: float
    least_noise: float

    def __len__(self) -> int:
        return len(self.row)

    def is_observed(self, offset: int) -> Flags:
        """For each spot, whether the frame `offset` after its own was observed."""
        return self.observed[self.frame + (LONGEST_LINK + offset)]

    def take(self, rows: Ints) -> "Scene":
        """A part of the scene, which knows nothing of the frames before and after it."""
        names = ("row", "frame", "position", "density", "noise", "strength", "doubt", "features")
        part = replace(self, **{name: getattr(self, name)[rows] for name in names})
        frames = np.arange(len(self.observed)) - LONGEST_LINK
        return replace(part, observed=self.observed & (frames >= part.frame[0]) & (frames <= part.frame[-1]))


def make_scene(spots: Spots, length: float | None = None) -> Scene:
    """`length` is given when a model that was learned on another scene will be used on this one."""
    extent = float(np.ptp(spots.xy, axis=0).max()) or length or 1.0
    # A fine grid removes the last bits, in which the same points differ from unit to unit.
    xy = np.round((spots.xy - spots.xy.min(axis=0)) / extent * _GRID) / _GRID
    row = np.lexsort((*spots.features.values(), xy[:, 1], xy[:, 0], spots.frame))
    spots, position = spots.take(row), as_vectors(xy[row])
    frame = np.concatenate([[0], np.cumsum(np.minimum(np.diff(spots.frame), LONGEST_LINK + 1))])
    step, spacing = _step_and_spacing(frame, position)
    unit = length / extent if length else step
    strength, doubt = strength_classes(spots)
    return Scene(
        row=row,
        frame=frame,
        position=position / unit,
        density=_density(frame, position, max(spacing, 2 * step)) * unit**2,
        noise=relative_noise(spots),
        strength=strength,
        doubt=doubt,
        features=likeness_features(spots),
        observed=_observed(frame),
        length=unit * extent,
        least_noise=_rounding_variance(xy, step, spacing) / unit**2,
    )


def _step_and_spacing(frame: Ints, position: Vectors) -> tuple[float, float]:
    """Typical distances to the nearest and the next nearest spot of the following frame."""
    sample = slice(None, None, len(frame) // _SAMPLE + 1)
    nearest, second = Neighbours(frame, position).nearest(frame[sample] + 1, position[sample], 2)[0].T
    moved, apart = nearest[np.isfinite(nearest) & (nearest > 0)], second[np.isfinite(second) & (second > 0)]
    spacing = float(np.median(apart)) if len(apart) > len(second) / 4 else 1.0
    step = float(np.median(moved)) if len(moved) > len(nearest) / 4 else spacing / 30
    return step, spacing if len(apart) > len(second) / 4 else max(spacing, 10 * step)


def _rounding_variance(xy: Floats, step: float, spacing: float) -> float:
    """Clicked coordinates are whole pixels. Without this floor their many zero steps make learning collapse."""
    differences = np.concatenate([np.diff(np.unique(values)) for values in xy.T])
    quantum = min(float(differences.min(initial=np.inf)), spacing / 5, step)
    return max(quantum, step / 100) ** 2 / 12


def _density(frame: Ints, position: Vectors, cell: float) -> Floats:
    """Births and false spots belong where spots are, and a cell may fill little of its image.

    A blurred histogram, of which only the occupied cells are held: one far-off point must not coarsen it.
    """
    sides = np.maximum([position.real.max(), position.imag.max()], 3 * cell)
    shape = np.minimum(sides / cell, _MOST_CELLS).astype(np.int64)
    column, row = (
        np.minimum(np.column_stack([position.real, position.imag]) * (shape / sides), shape - 1).astype(np.int64).T
    )
    stride = 2 * _MOST_CELLS
    cells, index, counts = np.unique(column * stride + row, return_inverse=True, return_counts=True)
    cell_column, cell_row = np.divmod(cells, stride)
    total, covered = np.zeros(len(cells)), np.zeros(len(cells))
    for across, down in product(range(-_BLUR_REACH, _BLUR_REACH + 1), repeat=2):
        weight, wanted = np.exp(-0.5 * (across**2 + down**2) / _BLUR**2), cells + (across * stride + down)
        found = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
        total += weight * counts[found] * (cells[found] == wanted)
        column, row = cell_column + across, cell_row + down
        covered += weight * ((column >= 0) & (column < shape[0]) & (row >= 0) & (row < shape[1]))
    return np.asarray((total / covered)[index] / (np.prod(sides / shape) * len(frame)) * np.bincount(frame)[frame])


def _observed(frame: Ints) -> Flags:
    """Among full frames an empty one is a dropped frame, not every organelle missed at once."""
    counts = np.bincount(frame)
    observed = counts > 0 if np.median(counts[counts > 0]) >= _NEVER_EMPTY else np.ones(len(counts), bool)
    return np.pad(observed, LONGEST_LINK)
