"""Frame numbers and the frame interval, from a frame column, a time column, or both."""

from dataclasses import dataclass, replace

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.clock import EVEN, Clock, uneven_note, usual_step
from trimgui.data.wording import counted
from trimgui.io.limits import MAX_FRAME_NUMBER, MAX_FRAMES
from trimgui.io.tables.points import Points
from trimgui.io.tables.programs import TRIM
from trimgui.io.tables.units import is_frames, seconds_in
from trimgui.io.tables.wording import past_limit, quoted

_UNEVEN = 0.25
"""The share of an interval by which a time may be off before it is worth a note."""
_CROWD = 3
"""With this many points at a usual time, a time with none was not recorded."""
_MOSTLY_FILLED = 0.8
_NO_UNIT = "{} states no unit of time, so the frame interval is unknown."


@dataclass(frozen=True)
class Timing:
    """`counted` says that the frames were worked out from times. `interval_notes` concern the interval alone."""

    frame: Ints
    interval_s: float | None = None
    counted: bool = False
    frame_notes: tuple[str, ...] = ()
    interval_notes: tuple[str, ...] = ()
    clock: Clock = EVEN


def find_timing(points: Points, in_pixels: bool) -> Timing:
    seconds = seconds_in(points.units.get("time", ""))
    if "frame" in points.values:
        timing = _from_frames(points, seconds)
    elif "point" in points.values and not points.values["time"].any() and (points.values["point"] > 1).any():
        return _from_point_numbers(points)
    else:
        timing = _from_times(points, seconds)
    if timing.interval_s == 1 and points.program.default_second:
        note = "The file's interval of 1 s is what its program writes for a movie that has none"
        if not in_pixels:
            return replace(timing, interval_notes=(f"{note}; check it, and enter the true one if it differs.",))
        return replace(timing, interval_s=None, interval_notes=(f"{note}, and was not used.",), clock=EVEN)
    if points.program.flat_index and timing.interval_s is None and (step := _usual_step(points)) > 1:
        advice = "if the movie has channels or slices, Manual Tracking counted those too, so lay the table over it"
        return replace(timing, interval_notes=(f"The slice numbers rise in steps of {step:g}; {advice}.",))
    return timing


def _usual_step(points: Points) -> float:
    steps = np.diff(points.values.get("frame", []))
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0


def _from_point_numbers(points: Points) -> Timing:
    """MTrackJ's time is the frame times the interval, so it is 0 throughout for a movie that has none."""
    note = (
        "All times are 0, as MTrackJ writes them for a movie with no frame interval, so each track's points were "
        "taken as successive frames from 0; open MTrackJ's .mdf file for their true frames."
    )
    return Timing(np.nan_to_num(points.values["point"], nan=1).astype(np.int64) - 1, counted=True, frame_notes=(note,))


def _from_frames(points: Points, seconds: float | None) -> Timing:
    frame = points.values["frame"].astype(np.int64)
    time = points.values.get("time", np.full(len(frame), np.nan))
    title = quoted(points.titles.get("time", ""))
    if "time" in points.values and points.program.open_ended and len(np.unique(frame)) > 1:
        if not np.isfinite(time).any():
            return Timing(frame, interval_notes=(f"{title} holds no times that TRIM can read, and was not used.",))
        if (
            seconds is None
            and not is_frames(points.units["time"])
            and np.nanmax(time - frame) > np.nanmin(time - frame)
        ):
            return Timing(frame, interval_notes=(_NO_UNIT.format(title),))
    if seconds is None:
        return Timing(frame)
    if points.interval is not None:
        return Timing(frame, _interval(points.interval * seconds, 17))
    timed = np.isfinite(time)
    frames = frame[timed]
    time = time[timed]
    distinct, which = np.unique(frames, return_inverse=True)
    if points.program is TRIM and frames.any():  # Its times count from frame 0, which gives the interval most exactly.
        farthest = np.abs(frames).argmax()
        step = time[farthest] / frames[farthest]
        if np.allclose(time, step * frames, rtol=1e-13, atol=0):
            return Timing(frame, _interval(step * seconds))
    if len(distinct) < 2:
        return Timing(frame)
    # Where the points of one frame differ in time, as a stack's slices do, the frame's is the earliest.
    earliest = np.full(len(distinct), np.inf)
    np.minimum.at(earliest, which, time)
    timing = _stamped(Timing(frame), distinct, earliest * seconds)
    if points.program is TRIM and timing.interval_s and timing.clock.is_even and not timing.interval_notes:
        # Its times count from frame 0, so any offset is a pause in the recording before the first track began.
        stamps = earliest[[0, -1]] * seconds / timing.interval_s
        if not np.allclose(stamps, distinct[[0, -1]], rtol=1e-6):
            return replace(timing, clock=Clock(tuple(distinct[[0, -1]].tolist()), tuple(stamps.tolist())))
    return timing


def _stamped(timing: Timing, frames: Ints, seconds: Floats) -> Timing:
    """With the interval and the clock that these frames' times give."""
    steps = np.diff(seconds) / np.diff(frames)
    mean = float((seconds[-1] - seconds[0]) / (frames[-1] - frames[0]))
    off = float(np.abs(seconds - seconds[0] - mean * (frames - frames[0])).max())
    interval = _interval(mean if off <= _UNEVEN * abs(mean) else usual_step(steps))
    if interval is None or (steps <= 0).any():
        outcome = f"frames are taken as {interval:.6g} s apart" if interval else "they give no interval"
        return replace(
            timing, interval_s=interval, interval_notes=(f"The times do not rise with the frames; {outcome}.",)
        )
    origin = seconds[0] if abs(seconds[0]) > MAX_FRAMES * interval else 0  # a date
    exact = off <= 4 * np.spacing(np.abs(seconds).max())
    clock = EVEN if exact else Clock.of(frames, (seconds - origin) / interval)
    return replace(
        timing, interval_s=interval, clock=clock, interval_notes=() if clock.is_steady else (uneven_note(steps),)
    )


def _from_times(points: Points, seconds: float | None) -> Timing:
    time = points.values["time"]
    title = quoted(points.titles["time"])
    distinct, which, counts = np.unique(time, return_inverse=True, return_counts=True)
    frames, step, error = _count_frames(distinct)
    whole = bool((distinct == np.rint(distinct)).all())
    if seconds is None and whole and (is_frames(points.units["time"]) or step is None or step < 1.5):
        stated = is_frames(points.units["time"])
        note = f"{title} states no unit and holds whole numbers, so it was read as frame numbers."
        return Timing(time.astype(np.int64), frame_notes=() if stated else (note,))
    if step is None:
        return Timing(frames[which], counted=True)
    used, first, place = np.unique(frames, return_index=True, return_inverse=True)
    empty = int(used[-1] - used[0]) + 1 - len(used)
    notes = [f"There is no frame column, so frames were counted from {title} in steps of {step:.6g}."]
    if np.median(counts) >= _CROWD and (error > _UNEVEN or len(used) < _MOSTLY_FILLED * (len(used) + empty)):
        used = used[0] + np.arange(len(used))
        notes = [f"There is no frame column, so each time in {title} is one frame."]
    elif empty:
        notes.append(f"{counted(empty, 'time point has', 'time points have')} no rows, and counted as empty.")
    timing = _stamped(Timing(used[place][which], None, True, tuple(notes)), used, distinct[first] * (seconds or 1))
    if seconds is None:
        return replace(timing, interval_s=None, interval_notes=(_NO_UNIT.format(title),))
    return timing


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
