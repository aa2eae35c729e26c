"""Tracks of two channels that travel together, and how many would by chance."""

import math
from dataclasses import dataclass

import numpy as np

from trimgui.analysis.quotients import quotients
from trimgui.analysis.resampling import Estimate
from trimgui.analysis.steps import column_sums, lengths, once_per_frame, ratio, track_index
from trimgui.data.arrays import Floats, Ints
from trimgui.data.calibration import Units
from trimgui.data.progress import Progress, no_progress
from trimgui.data.tracks import Tracks
from trimgui.questions.neighbours import close_pairs, located

NO_PARTNER = -1
REACH_UM, REACH_PX, LEAST_REACH_PX = 0.4, 3.0, 2.0
"""About what a light microscope resolves; two labels that lie closer look like one object."""
LEAST_FRAMES = 4
"""Two that merely pass each other are close for fewer."""
_Z_BLUR = 2.5
"""A microscope resolves z about this many times worse than x and y."""
_OFFSET_REACHES = 3
"""The largest offset between the channels that is looked for."""
_MOST_TRIED_OFFSETS, _OFFSET_ROUNDS = 1000, 20
"""The starts and the steps of the search for the commonest shift, which is a median shift."""
_LEAST_EXCESS, _LEAST_UNOPPOSED = 3, 3
"""An offset is real with so many standard deviations more pairs than its mirror, or so many pairs against none."""
_SHUFFLES = 20
_SHUFFLED_ROWS = 500_000
_SHUFFLE_REACHES = (4, 12)
_NEIGHBOURS = 8


@dataclass(frozen=True, eq=False)
class Comovement:
    """`partner` holds, for each track of the first channel, the id that it travels with longest, or `NO_PARTNER`.

    `offset` is how far the second channel lies from the first; it and the `reach` are in stored lengths.
    """

    partner: Ints
    reach: float
    offset: Floats
    measures: dict[str, Estimate]


def usual_reach(tracks: Tracks, second: Tracks, units: Units) -> float:
    """In stored lengths. The centres of two labels on a large organelle may be as far apart as its radius."""
    reach = REACH_UM / units.length_scale if units.length == "um" else REACH_PX
    radii = [radius[np.isfinite(radius)] for radius in (tracks.radius, second.radius)]
    return max(reach, LEAST_REACH_PX * (tracks.unit == "px"), *(float(np.median(r)) for r in radii if len(r)))


def measure_comovement(
    tracks: Tracks, second: Tracks, reach: float, offset: Floats | None = None, progress: Progress = no_progress
) -> Comovement:
    """Chance is the same share with each of the second channel's tracks moved aside, toward one of its neighbours.

    Neighbours lie where organelles can be, so a moved track stays within its cell, or along its axon.
    The `offset` between the channels is found unless it is given.
    """
    first = _Points.of(tracks)
    second = second.take(np.isin(second.track_id, located(second).ids))
    other = _Points.of(second)
    offset = _offset(first, other, reach) if offset is None else offset / _blur(tracks.dimensions)
    partner = _partners(first, other, other.position - offset, reach)
    points = np.bincount(track_index(tracks)[tracks.seen], minlength=len(tracks.ids))
    rng = np.random.default_rng(0)
    by_chance = np.zeros(len(points))
    shuffles = int(np.clip(_SHUFFLED_ROWS // max(len(tracks), len(second), 1), 2, _SHUFFLES))
    for done in range(shuffles):
        progress("Comparing the channels", done / shuffles)
        moved = other.position - offset + _shifts(other, reach, rng)[other.track]
        by_chance += (_partners(first, other, moved, reach) != NO_PARTNER) / shuffles
    terms = {
        "comoving_share": (points * (partner != NO_PARTNER), points),
        "comoving_share_by_chance": (points * by_chance, points),
    }
    ids = np.append(second.ids, NO_PARTNER)[partner]
    offset = offset * _blur(tracks.dimensions)
    return Comovement(ids, reach, offset, quotients(np.arange(len(points)), terms))


@dataclass(frozen=True, eq=False)
class _Points:
    """One row for each track and frame, with z shrunk to be as sharp as x and y. `track` counts `count` tracks."""

    count: int
    track: Ints
    frame: Ints
    position: Floats

    @classmethod
    def of(cls, tracks: Tracks) -> "_Points":
        rows = located(tracks)
        rows = rows.take(once_per_frame(rows, np.arange(len(rows))))
        track = np.searchsorted(tracks.ids, rows.track_id)
        return cls(len(tracks.ids), track, rows.frame, rows.position / _blur(tracks.dimensions))

    def rows_between(self, track: Ints, first: Ints, last: Ints) -> Ints:
        """How many rows each of those tracks has from its `first` frame to its `last`."""
        frames, rank = np.unique(self.frame, return_inverse=True)
        key = self.track * len(frames) + rank
        start = track * len(frames)
        low = np.searchsorted(frames, first)
        high = np.searchsorted(frames, last, "right")
        return np.searchsorted(key, start + high) - np.searchsorted(key, start + low)


def _blur(dimensions: int) -> Floats:
    return np.array([1, 1, _Z_BLUR])[:dimensions]


def _offset(first: _Points, second: _Points, reach: float) -> Floats:
    """The commonest shift from a track to a track near it; none unless far more pairs have it than its mirror."""
    one, other = close_pairs(first.frame, first.position, second.frame, second.position, _OFFSET_REACHES * reach)
    nothing = np.zeros(first.position.shape[1])
    shifts = second.position[other] - first.position[one]
    pair, frames = np.unique(
        first.track[one] * second.count + second.track[other], return_inverse=True, return_counts=True
    )[1:]
    if not (frames >= LEAST_FRAMES).any():
        return nothing
    from scipy.spatial import KDTree

    means = (column_sums(pair, shifts, 0) / frames[:, None])[frames >= LEAST_FRAMES]
    tree = KDTree(means)
    window = reach / 2
    tried = means[:: len(means) // _MOST_TRIED_OFFSETS + 1]
    offset = tried[tree.query_ball_point(tried, window, return_length=True).argmax()]
    for _ in range(_OFFSET_ROUNDS):
        offset = np.median(means[tree.query_ball_point(offset, window) or slice(None)], axis=0)
    shared, mirrored = tree.query_ball_point([offset, -offset], window, return_length=True)
    small = np.linalg.norm(offset) < window  # Then the mirror holds the same pairs, and the offset does no harm.
    significant = shared - mirrored >= _LEAST_EXCESS * math.sqrt(shared + mirrored) or (
        shared >= _LEAST_UNOPPOSED and not mirrored
    )
    return np.asarray(offset) if small or significant else nothing


def _partners(first: _Points, second: _Points, position: Floats, reach: float) -> Ints:
    """For each first track, the second track that it travels with longest.

    Two are companions if they are close in `LEAST_FRAMES` or more, and in over half of the frames that they share.
    A track travels with its companions if it is close to one of them in at least half of its own frames.
    """
    one, other = close_pairs(first.frame, first.position, second.frame, position, reach)
    partner = np.full(first.count, NO_PARTNER)
    if not len(one):
        return partner
    key, pair, close = np.unique(
        first.track[one] * second.count + second.track[other], return_inverse=True, return_counts=True
    )
    own, theirs = np.divmod(key, second.count)
    start = np.searchsorted(second.track, theirs)
    end = np.searchsorted(second.track, theirs, "right") - 1
    shared = first.rows_between(own, second.frame[start], second.frame[end])
    companions = (close >= LEAST_FRAMES) & (2 * close > shared)
    accompanied = np.bincount(first.track[np.unique(one[companions[pair]])], minlength=first.count)
    travels = 2 * accompanied >= np.bincount(first.track, minlength=first.count)
    chosen = np.flatnonzero(companions & travels[own])
    chosen = chosen[np.lexsort((-close[chosen], own[chosen]))]
    longest = chosen[np.diff(own[chosen], prepend=-1) != 0]
    partner[own[longest]] = theirs[longest]
    return partner


def _shifts(points: _Points, reach: float, rng: np.random.Generator) -> Floats:
    """For each track, a shift out of its own reach, along the line to one of its neighbours."""
    from scipy.spatial import KDTree

    heading = rng.normal(size=(points.count, points.position.shape[1]))
    heading[:, 2:] = 0
    if points.count > 1:
        centre = column_sums(points.track, points.position, 0) / np.bincount(points.track)[:, None]
        near = KDTree(centre).query(centre, list(range(2, min(_NEIGHBOURS + 1, points.count) + 1)))[1]
        toward = centre[near] - centre[:, None]
        # Those within reach may be this organelle at other times, and show no direction.
        far = np.linalg.norm(toward, axis=2) > _SHUFFLE_REACHES[0] * reach
        drawn = toward[np.arange(points.count), (rng.random(far.shape) + far).argmax(axis=1)]
        anywhere = centre[rng.permutation(points.count)] - centre
        drawn = np.where(far.any(axis=1)[:, None], drawn, anywhere)
        heading = np.where((lengths(drawn) > reach)[:, None], drawn, heading)
    return np.asarray(heading * ratio(rng.uniform(*_SHUFFLE_REACHES, points.count) * reach, lengths(heading))[:, None])
