"""Frame numbers and the frame interval, from a frame column, a time column, or both."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.wording import counted
from trimgui.io.limits import MAX_FRAME_NUMBER, MAX_FRAMES
from trimgui.io.tables.points import Points
from trimgui.io.tables.programs import TRIM
from trimgui.io.tables.units import is_frames, seconds_in
from trimgui.io.tables.wording import past_limit, quoted

_UNEVEN = 0.25
"""The share of an interval by which a time may be off before it is worth a note."""


@dataclass(frozen=True)
class Timing:
    """`counted` says that the frames were worked out from times. `interval_notes` concern the interval alone."""

    frame: Ints
    interval_s: float | None = None
    counted: bool = False
    frame_notes: tuple[str, ...] = ()
    interval_notes: tuple[str, ...] = ()


def find_timing(points: Points, in_pixels: bool) -> Timing:
    seconds = seconds_in(points.units.get("time", ""))
    timing = _from_frames(points, seconds) if "frame" in points.values else _from_times(points, seconds)
    if timing.interval_s == 1 and in_pixels and points.program.default_second:
        note = "The file's interval of 1 s is what its program writes for an uncalibrated movie, and was not used."
        return replace(timing, interval_s=None, interval_notes=(note,))
    return timing


def _from_frames(points: Points, seconds: float | None) -> Timing:
    frame = points.values["frame"].astype(np.int64)
    if seconds is None:
        return Timing(frame)
    if points.interval is not None:
        return Timing(frame, _interval(points.interval * seconds, 17))
    time = points.values.get("time", np.full(len(frame), np.nan))
    timed = np.isfinite(time)
    frames, time = frame[timed], time[timed]
    if points.program is TRIM and len(frames):  # its times count from frame 0
        frames, time = np.append(frames, 0), np.append(time, 0.0)
    distinct, first = np.unique(frames, return_index=True)
    if len(distinct) < 2:
        return Timing(frame)
    step = (time[first[-1]] - time[first[0]]) / (distinct[-1] - distinct[0])
    if np.abs(time - time[first[0]] - step * (frames - distinct[0])).max() <= _UNEVEN * abs(step):
        return Timing(frame, _interval(step * seconds))
    interval = _interval(float(np.median(np.diff(time[first]) / np.diff(distinct))) * seconds)
    outcome = f"their usual step, {interval:.6g} s, is the interval" if interval else "they give no interval"
    return Timing(frame, interval, interval_notes=(f"The times do not rise evenly with the frames; {outcome}.",))


def _from_times(points: Points, seconds: float | None) -> Timing:
    time, title = points.values["time"], quoted(points.titles["time"])
    distinct, which = np.unique(time, return_inverse=True)
    frames, step, error = _count_frames(distinct)
    whole = bool((distinct == np.rint(distinct)).all())
    if seconds is None and whole and (is_frames(points.units["time"]) or step is None or step < 1.5):
        stated = is_frames(points.units["time"])
        note = f"{title} states no unit and holds whole numbers, so it was read as frame numbers."
        return Timing(time.astype(np.int64), frame_notes=() if stated else (note,))
    if step is None:
        return Timing(frames[which], counted=True)
    notes = [f"There is no frame column, so frames were counted from {title} in steps of {step:.6g}."]
    if error > _UNEVEN:
        notes.append("The time points are unevenly spaced, but TRIM takes all frames to be one interval apart.")
    if empty := int(frames[-1] - frames[0]) + 1 - len(np.unique(frames)):
        notes.append(f"{counted(empty, 'time point has', 'time points have')} no rows, and counted as empty.")
    if seconds is None:
        unknown = f"{title} states no unit of time, so the frame interval is unknown."
        return Timing(frames[which], None, True, tuple(notes), (unknown,))
    return Timing(frames[which], _interval(step * seconds), True, tuple(notes))


def _count_frames(times: Floats) -> tuple[Ints, float | None, float]:
    """For sorted times: their frames, the step from frame to frame, and the worst miss as a share of the step.

    Each gap is rounded on its own, so that a clock that drifts or jitters never puts two time points in one frame.
    """
    gaps = np.diff(times)
    real = gaps > 1e-13 * np.maximum(np.abs(times[1:]), 1)  # 0.3 and 0.30000000000000004 are one time
    if not real.any():
        return np.zeros(len(times), np.int64), None, 0.0
    steps = np.where(real, np.maximum(np.rint(gaps / _single_step(gaps[real])), 1), 0)
    if steps.sum() > MAX_FRAME_NUMBER:
        raise past_limit(MAX_FRAME_NUMBER, "frames")
    step = float(np.ptp(times) / steps.sum())
    first = np.rint(times[0] / step) if abs(times[0]) < MAX_FRAMES * step else 0  # a date is no frame number
    frames = first + np.concatenate([[0], np.cumsum(steps)])
    return frames.astype(np.int64), step, float(np.abs(gaps / step - steps).max())


def _single_step(gaps: Floats) -> float:
    """The shortest gap if the others are exact small multiples of it; else a usual short one, as one may be hasty."""
    multiples = gaps / gaps.min()
    if np.median(multiples) < 5.5 and np.abs(multiples - np.rint(multiples)).max() < 0.01:
        return float(gaps.min())
    short = np.quantile(gaps, 0.2, method="lower")
    return float(gaps[(gaps > 0.6 * short) & (gaps < 1.6 * short)].mean())


def _interval(seconds: float, digits: int = 12) -> float | None:
    """Without the last digits, which a division leaves; None where it is no interval."""
    return float(f"{seconds:.{digits}g}") if 0 < seconds < np.inf else None
