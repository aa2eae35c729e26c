"""The area that each body covers, as points, and how much of it other bodies cover a frame later or earlier."""

from dataclasses import dataclass

import numpy as np

from trimgui.analysis.rasterising import grid_within
from trimgui.branching.bodies import Bodies, student
from trimgui.data.arrays import Floats, Ints, expand_ranges, is_among, sums
from trimgui.data.outlines import Outlines

POINTS_ACROSS = 3
"""A body of the usual width."""
MOST_POINTS = 3_000_000
"""In a movie; beyond it they are set further apart."""
_OCTAGON = np.column_stack([np.cos(np.arange(8) * np.pi / 4), np.sin(np.arange(8) * np.pi / 4)])


@dataclass(frozen=True, eq=False)
class Footprints:
    """Spot k has the points `xy[bounds[k]:bounds[k + 1]]`: a grid within its outline, or within its length."""

    xy: Floats
    bounds: Ints
    spacing: float

    def __getitem__(self, spot: int) -> Floats:
        return self.xy[self.bounds[spot] : self.bounds[spot + 1]]

    def points_of(self, spots: Ints) -> tuple[Ints, Floats]:
        """Each point's spot, and its place."""
        owner, rows = expand_ranges(self.bounds[spots], np.diff(self.bounds)[spots])
        return spots[owner], self.xy[rows]

    @classmethod
    def of(cls, bodies: Bodies, outlines: Outlines | None) -> "Footprints":
        outlines = outlines or Outlines.none(len(bodies))
        diameter = np.where(np.diff(outlines.bounds) > 0, 0, bodies.length)
        area = float(bodies.length @ np.maximum(bodies.width, diameter))
        spacing = max(float(np.median(bodies.width)) / POINTS_ACROSS, np.sqrt(area / MOST_POINTS))
        parts: list[tuple[Ints, Floats]] = [(np.zeros(0, np.int64), np.zeros((0, 2)))]
        if spacing > 0:
            octagons = bodies.position[:, None, :2] + diameter[:, None, None] / 2 * _OCTAGON
            discs = Outlines(octagons.reshape(-1, 2), len(_OCTAGON) * np.arange(len(bodies) + 1))
            grids = (grid_within(shapes, spacing) for shapes in (outlines, discs))
            parts += [(owner, cells.astype(np.float64) * spacing) for owner, cells in grids]
        specks = np.setdiff1d(np.arange(len(bodies)), np.concatenate([owner for owner, _ in parts]))
        owner, xy = map(np.concatenate, zip(*parts, (specks, bodies.position[specks, :2]), strict=True))
        order = np.argsort(owner, kind="stable")
        return cls(xy[order], np.searchsorted(owner[order], np.arange(len(bodies) + 1)), spacing)


def covered_shares(
    footprints: Footprints, bodies: Bodies, spots: Ints, direction: int, reach: float
) -> dict[tuple[int, int], float]:
    """For each of `spots`, the share of it that each spot of the next (+1) or the last (−1) frame accounts for.

    Each point goes to the nearest body there, and counts less the further that is, on the scale of `reach`.
    """
    from scipy.spatial import cKDTree

    others = np.flatnonzero(is_among(bodies.frame, bodies.frame[spots] + direction) & np.isfinite(bodies.mass))
    if not len(others):
        return {}
    # One tree holds all frames, set further apart than any two places are.
    extent = float(np.linalg.norm(np.ptp(bodies.position, axis=0))) + reach
    # Outlines are flat, so a difference in depth is measured against the length that a body may have along z.
    depth = bodies.position[:, 2:] * reach / np.hypot(reach, np.median(bodies.length) / 2)

    def laid_out(owner: Ints, xy: Floats, later: int) -> Floats:
        return np.column_stack([(bodies.frame[owner] - bodies.frame.min() + later) * 2 * extent, xy, depth[owner]])

    other, places = footprints.points_of(others)
    tree = cKDTree(laid_out(other, places, 0), balanced_tree=False, compact_nodes=False)
    owner, xy = footprints.points_of(spots)
    distance, nearest = tree.query(laid_out(owner, xy, direction), distance_upper_bound=extent)
    found = np.isfinite(distance)
    gap = np.maximum(distance[found] - footprints.spacing, 0)
    weight = student(gap, reach) / student(0.0, reach) / np.diff(footprints.bounds)[owner[found]]
    codes, pair = np.unique(owner[found] * len(bodies) + other[nearest[found]], return_inverse=True)
    pairs = zip(*(end.tolist() for end in np.divmod(codes, len(bodies))), strict=True)
    return dict(zip(pairs, sums(pair, weight, len(codes)).tolist(), strict=True))
