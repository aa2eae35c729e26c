"""The spots in a canonical form, so that links cannot depend on unit, origin, turn, first frame or order of rows."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges
from trimgui.data.clock import EVEN, Clock
from trimgui.data.spots import Spots
from trimgui.linking.scene.appearance import false_odds, likeness_features, relative_noise, strength_classes
from trimgui.linking.scene.coordinates import Coordinates, canonical
from trimgui.linking.scene.density import spot_density
from trimgui.linking.scene.vectors import Vectors

LONGEST_LINK = 3
"""In frames, for the links from frame to frame. A longer one crosses a long gap."""
SPANS = range(1, LONGEST_LINK + 1)
LONGEST_GAP_LINK = 40
"""In frames, for a link across a long gap."""

MARGIN_CLASSES = 6
_MARGIN_WIDTH = 0.5
"""Of each class, in typical steps."""

_TIME_GRID = 2.0**20
"""Rounding to this many parts of an interval removes the bits in which times differ from unit to unit."""
_NEVER_EMPTY = 4
"""Frames that usually hold this many spots are not empty by chance."""
_PER_SPOT = ("row", "frame", "density", "noise", "strength", "margin", "false_odds", "features")


@dataclass(frozen=True, eq=False)
class Scene:
    """Spots sorted by frame and position. Lengths count in typical steps, and times in usual frame intervals.

    row          (n,) each spot's row in the input
    frame        (n,) from 0; stretches of empty frames that no link can cross are shortened
    position     (d, n)
    density      (n,) spots per area, or volume, in a frame
    noise        (n,) the position variance over the typical one
    margin       (n,) the class of its distance from the field's nearest side; the last is the interior
    strength, false_odds, features    see `appearance`
    observed     per frame, offset by `LONGEST_LINK`: whether an organelle could have been seen in it
    frame_time, frame_number   per frame, offset likewise: its time, and its number in the input
    """

    row: Ints
    frame: Ints
    position: Vectors
    density: Floats
    noise: Floats
    strength: Ints
    margin: Ints
    false_odds: Floats
    features: Floats
    observed: Flags
    frame_time: Floats
    frame_number: Ints
    coordinates: Coordinates

    def __len__(self) -> int:
        return len(self.row)

    @property
    def dimensions(self) -> int:
        return len(self.position)

    def at(self, spots: Ints) -> Vectors:
        return self.position.take(spots, axis=1)

    def time_of(self, frame: Ints) -> Floats:
        return self.frame_time[frame + LONGEST_LINK]

    def stored_frame(self, frame: Ints) -> Ints:
        return self.frame_number[frame + LONGEST_LINK]

    def was_observed(self, frame: Ints) -> Flags:
        return self.observed[frame + LONGEST_LINK]

    def is_observed(self, offset: int) -> Flags:
        """For each spot, whether the frame `offset` after its own was observed."""
        return self.observed[self.frame + (LONGEST_LINK + offset)]

    def observed_between(self, source: Ints, target: Ints) -> Ints:
        """How many observed frames lie between each two spots."""
        observed = np.cumsum(self.observed)[LONGEST_LINK:]
        return np.asarray(observed[self.frame[target] - 1] - observed[self.frame[source]])

    def elapsed(self, offset: int) -> Floats:
        """For each spot, the time between its own frame and that `offset` after it."""
        return np.abs(self.time_of(self.frame + offset) - self.time_of(self.frame))

    def take(self, rows: Ints) -> "Scene":
        """A part of the scene, which knows nothing of the frames before and after it."""
        part = replace(self, position=self.at(rows), **{name: getattr(self, name)[rows] for name in _PER_SPOT})
        frames = np.arange(len(self.observed)) - LONGEST_LINK
        return replace(part, observed=self.observed & (frames >= part.frame[0]) & (frames <= part.frame[-1]))


def clock_of(times: Floats | None) -> Clock:
    """From the time of each frame, as trackers are given it."""
    return EVEN if times is None else Clock.of(np.arange(len(times)), np.round(times * _TIME_GRID) / _TIME_GRID)


def make_scene(spots: Spots, clock: Clock = EVEN, scale: Floats | None = None) -> Scene:
    """`scale` is given when a model that was learned on another scene will be used on this one."""
    used, index = np.unique(spots.frame, return_inverse=True)
    lengths = np.append(np.minimum(np.diff(used), LONGEST_GAP_LINK + 1), 1)
    frame = (np.cumsum(lengths) - lengths)[index]
    position, coordinates = canonical(frame, spots.position, scale)
    row = np.lexsort((*spots.features.values(), *position[::-1], frame))
    spots = spots.take(row)
    frame = frame[row]
    position = position.take(row, axis=1)
    beyond = np.arange(1, LONGEST_LINK + 1)
    stored_frames = np.concatenate([used[0] - beyond[::-1], expand_ranges(used, lengths)[1], used[-1] + beyond])
    return Scene(
        row=row,
        frame=frame,
        position=position,
        density=spot_density(frame, position, coordinates.spacing),
        noise=relative_noise(spots),
        strength=strength_classes(spots),
        margin=_margin_classes(position) if scale is None else np.full(len(row), MARGIN_CLASSES - 1),
        false_odds=false_odds(spots),
        features=likeness_features(spots),
        observed=_observed(frame),
        frame_time=clock.between(used[:1], stored_frames),
        frame_number=stored_frames,
        coordinates=coordinates,
    )


def _margin_classes(position: Vectors) -> Ints:
    inside = np.minimum(position, position.max(axis=1, keepdims=True) - position).min(axis=0)
    return np.asarray(np.minimum(inside / _MARGIN_WIDTH, MARGIN_CLASSES - 1), np.int64)


def _observed(frame: Ints) -> Flags:
    """Among full frames an empty one is a dropped frame, not every organelle missed at once."""
    counts = np.bincount(frame)
    observed = counts > 0 if np.median(counts[counts > 0]) >= _NEVER_EMPTY else np.ones(len(counts), bool)
    return np.pad(observed, LONGEST_LINK)
