"""Which frames were sampled and when, and the way between those and the frames that a tracker sees."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, expand_ranges, group_bounds, is_among
from trimgui.data.clock import EVEN, Clock
from trimgui.data.frame_faults import NO_FAULTS, FrameFaults
from trimgui.data.parameters import QUANTITIES
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, NO_SPOT, NO_STATE, Tracks

_RATES = [quantity.name for quantity in QUANTITIES if quantity.per_time]
_FRAMES_TO_TELL_A_STEP = 4
_MOST_LISTED = 10**6
_LONGEST_KNOWN_STEP = 3
"""In frames. As in the linker, what an organelle did in a longer absence is unknown."""


@dataclass(frozen=True, eq=False)
class Axes:
    """The sampled frames are `frames` where those are listed, and otherwise `offset + step * k` for every k.

    A tracker sees k, or the place in the list, so that the frames between are no gaps; its unit of time is the usual
    time from one to the next. They are always listed where the `clock` is uneven.
    `z_scale` is the distance between slices in pixel widths, and None where z did not come from slices.
    A tracker sees neither the unusable frames of the `faults` nor their jumps.
    """

    step: int = 1
    offset: int = 0
    frames: Ints | None = None
    clock: Clock = EVEN
    z_scale: float | None = None
    faults: FrameFaults = NO_FAULTS

    @classmethod
    def of_movie(cls, clock: Clock = EVEN) -> "Axes":
        return cls() if clock.is_even else cls(frames=np.arange(clock.frames[-1] + 1), clock=clock)

    @classmethod
    def of_table(cls, frame: Ints, clock: Clock = EVEN) -> "Axes":
        """For points in these frames. Tracking by hand often takes only every nth."""
        used = np.unique(frame[group_bounds(frame)[:-1]])
        step = int(np.gcd.reduce(np.diff(used))) if len(used) >= _FRAMES_TO_TELL_A_STEP else 1
        if not len(used):
            return cls()
        if clock.is_even:
            return cls(step, int(used[0]) % step)
        first = used[0] - max(used[0] - clock.frames[0], 0) // step * step
        last = max(used[-1], clock.frames[-1])
        frames = np.arange(first, last + 1, step) if (last - first) // step < _MOST_LISTED else used
        return cls(step, int(first), frames, clock)

    def without(self, faults: FrameFaults, used: Ints) -> "Axes":
        """For spots in the frames `used`."""
        if not len(faults.unusable):
            return replace(self, faults=faults)
        frames = self.frames
        if frames is None:
            known = np.append(used, faults.unusable)
            frames = np.arange(known.min(), known.max() + 1, self.step)
        return replace(self, frames=frames[~is_among(frames, faults.unusable)], faults=faults)

    @cached_property
    def pace(self) -> float:
        """The usual time from one sampled frame to the next, in frame intervals."""
        if self.frames is None or len(self.frames) < 2:
            return float(self.step)
        elapsed = np.sort(np.diff(self.clock.at(self.frames)))
        return float(elapsed[(len(elapsed) - 1) // 2])

    @cached_property
    def times(self) -> Floats | None:
        """What a tracker takes: the time of each of its frames, the usual step being 1. None where they are even."""
        if self.frames is None:
            return None
        times = self.clock.between(self.frames[:1], self.frames) / self.pace
        return None if np.allclose(np.diff(times), 1) else times

    def is_sampled(self, frame: int) -> bool:
        return (frame - self.offset) % self.step == 0 if self.frames is None else frame in self.frames

    def index_of(self, frame: Ints) -> Ints:
        """The tracker's number for each frame, or for the last sampled one before it."""
        if self.frames is None:
            return (frame - self.offset) // self.step
        return np.maximum(np.searchsorted(self.frames, frame, "right") - 1, 0)

    def frame_of(self, index: Ints) -> Ints:
        return index * self.step + self.offset if self.frames is None else self.frames[index]

    def thin_spots(self, spots: Spots) -> Spots:
        return replace(self.faults.shifted_spots(spots, -1), frame=self.index_of(spots.frame))

    def thin_tracks(self, tracks: Tracks) -> Tracks:
        """Row for row: one in an unusable frame repeats the frame before."""
        tracks = self.faults.shifted_tracks(tracks, -1)
        return replace(tracks, frame=self.index_of(tracks.frame), velocity=tracks.velocity * self.pace, clock=EVEN)

    def thin_values(self, values: Mapping[str, float]) -> dict[str, float]:
        return {name: value * self.pace if name in _RATES else value for name, value in values.items()}

    def restore_tracks(self, tracks: Tracks) -> Tracks:
        """The step across a jump becomes a `GAP`, so that no reader of the positions takes it for motion."""
        frame = self.frame_of(tracks.frame)
        tracks = replace(tracks, frame=frame, velocity=tracks.velocity / self.pace, clock=self.clock)
        if self.faults == NO_FAULTS or not len(tracks):
            return tracks
        tracks = _with_rows_in(tracks, self.faults.unusable)
        return self.faults.shifted_tracks(_with_gaps(tracks, self.faults), +1)

    def restore(self, result: Result) -> Result:
        count = result.cardinality
        learned = result.parameters
        if learned and learned.diffusion_z is not None:
            learned = replace(learned, diffusion_z=learned.diffusion_z / self.pace)
        return replace(
            result,
            spots=self.faults.shifted_spots(replace(result.spots, frame=self.frame_of(result.spots.frame)), +1),
            faults=self.faults,
            tracks=self.restore_tracks(result.tracks),
            cardinality=count and replace(count, frame=self.frame_of(count.frame)),
            parameters=learned and replace(learned, **{name: getattr(learned, name) / self.pace for name in _RATES}),
        )


def _with_rows_in(tracks: Tracks, frames: Ints) -> Tracks:
    """With an interpolated row in each of these `frames` that a track passes through."""
    before = np.arange(len(tracks)) - 1
    before[tracks.bounds[:-1]] += 1
    passed = np.searchsorted(frames, tracks.frame[before])
    count = np.searchsorted(frames, tracks.frame) - passed
    # Each row brings those of the step that arrives at it.
    row, place = expand_ranges(passed, count + 1)
    new = np.flatnonzero(place < (passed + count)[row])
    filled = tracks.take(row)
    start = before[row[new]]
    end = row[new]
    filled.frame[new] = frames[place[new]]
    share = (tracks.clock.at(filled.frame[new]) - tracks.time[start]) / (tracks.time[end] - tracks.time[start])
    filled.position[new] = tracks.position[start] + share[:, None] * (tracks.position[end] - tracks.position[start])
    filled.spot[new] = NO_SPOT
    for column in (filled.measured, filled.link_probability, *filled.features.values()):
        column[new] = np.nan
    return filled


def _with_gaps(tracks: Tracks, faults: FrameFaults) -> Tracks:
    """Marks the steps between detections that hold a jump, or that unusable frames have made long."""
    start, end = tracks.links()
    first = tracks.frame[start]
    last = tracks.frame[end]

    def holds(frames: Ints | tuple[int, ...]) -> Flags:
        return np.asarray(np.searchsorted(frames, last, "right") > np.searchsorted(frames, first, "right"))

    unknown = holds(faults.jump_frames) | (holds(faults.unusable) & (end - start > _LONGEST_KNOWN_STEP))
    # A first row repeats the state of the second.
    start = start[unknown] + ~is_among(start[unknown], tracks.bounds)
    rows = expand_ranges(start, end[unknown] + 1 - start)[1]
    state = tracks.state.copy()
    state[rows] = np.where(state[rows] == NO_STATE, NO_STATE, GAP)
    return replace(tracks, state=state)
