"""The frame interval and each frame's time, from what a file states and from when its frames were really taken."""

from collections.abc import Callable

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.clock import EVEN, Clock, uneven_note, usual_step

_SAMPLED_STAMPS = 1000
_AGREEMENT = 0.02
_FEW_STEPS = 4
_BURST_SHARE = 0.25
"""Steps shorter than this share of the mean may be a buffer being emptied."""
_BURST_STEP_S = 0.005
"""No slower than this does a computer take frames from a buffer."""
_LEAST_BURSTS = 5

TimeOf = Callable[[int], float | None]


def frame_times(stated: float | None, time_of: TimeOf, frame_count: int) -> tuple[float | None, Clock, list[str]]:
    """The usual interval in seconds, the clock, and notes. A microscope that cannot keep up states its plan."""
    frames, seconds = _stamps(time_of, frame_count)
    if len(frames) < 2 or seconds[-1] <= seconds[0]:
        return stated, EVEN, []
    steps = np.diff(seconds) / np.diff(frames)
    mean = float((seconds[-1] - seconds[0]) / (frames[-1] - frames[0]))
    if (steps <= 0).any() or _come_in_bursts(steps, mean, stated):
        interval, notes = _interval(stated, mean)
        return (
            interval,
            EVEN,
            [*notes, "The time stamps do not tell when each frame was taken; frames are evenly spaced."],
        )
    # The first frame is often late, while the stage and the shutter get ready.
    interval, notes = _interval(stated, usual_step(steps[1:] if len(steps) > _FEW_STEPS else steps))
    frames, stamps = _to_the_ends(frames, seconds / interval, frame_count)
    clock = Clock.of(frames, stamps - stamps[0])
    if not clock.is_steady:
        notes.append(uneven_note(steps))
    return interval, clock, notes


def _interval(stated: float | None, measured: float) -> tuple[float, list[str]]:
    measured = float(f"{measured:.6g}")
    if stated is None:
        return measured, [f"The frame interval of {measured:.4g} s was taken from the frames' time stamps."]
    if abs(measured - stated) <= _AGREEMENT * stated:
        return stated, []
    return measured, [
        f"The file states a frame interval of {stated:.4g} s, but its time stamps are {measured:.4g} s apart; "
        "the time stamps are used."
    ]


def _come_in_bursts(steps: Floats, mean: float, stated: float | None) -> bool:
    """Then the stamps tell when a buffer was emptied, and only their mean has a meaning."""
    short = steps < _BURST_SHARE * mean
    if np.count_nonzero(short[1:] & ~short[:-1]) < _LEAST_BURSTS:
        return False
    quickest = float(np.median(steps[short]))
    return quickest < (_BURST_STEP_S if stated is None else _BURST_SHARE * stated)


def _stamps(time_of: TimeOf, frame_count: int) -> tuple[Ints, Floats]:
    """The frames that have one, and their stamps. Each can cost a read, so a long movie at one rate is only sampled."""

    def read(frames: Ints) -> tuple[Ints, Floats]:
        seconds = np.array([time_of(int(frame)) for frame in frames], float)
        return frames[np.isfinite(seconds)], seconds[np.isfinite(seconds)]

    frames, seconds = read(np.unique(np.linspace(0, frame_count - 1, _SAMPLED_STAMPS).round().astype(np.int64)))
    if frame_count <= _SAMPLED_STAMPS or len(frames) < 2:
        return frames, seconds
    step = (seconds[-1] - seconds[0]) / (frames[-1] - frames[0])
    return (frames, seconds) if np.ptp(seconds - step * frames) <= step / 4 else read(np.arange(frame_count))


def _to_the_ends(frames: Ints, stamps: Floats, frame_count: int) -> tuple[Ints, Floats]:
    """With a stamp for the first and the last frame, where those have none."""
    whole = np.union1d(frames, [0, frame_count - 1])
    return whole, Clock(tuple(frames.tolist()), tuple(stamps.tolist())).stamp_at(whole)
