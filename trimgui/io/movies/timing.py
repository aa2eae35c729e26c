"""The frame interval, from what a file states and from when its frames were really taken."""

from collections.abc import Callable

import numpy as np

from trimgui.data.arrays import Floats

_MOST_STAMPS = 300
_AGREEMENT = 0.02
_EVEN = 0.5
_MOSTLY = 0.7
_FEW_STEPS = 4


def frame_interval(
    stated: float | None, time_of_frame: Callable[[int], float | None], frame_count: int
) -> tuple[float | None, list[str]]:
    """The interval in seconds, with notes. A microscope that cannot keep up still states what it was asked for."""
    steps = _steps(time_of_frame, frame_count)
    if not len(steps) or steps.mean() <= 0:
        return stated, []
    typical = np.sort(steps)[(len(steps) - 1) // 2]
    # The mean of the ordinary steps is blind both to pauses and to stamps that were rounded to milliseconds.
    # Where few steps are ordinary, the stamps tell when a buffer was emptied, and only their mean has a meaning.
    ordinary = np.abs(steps - typical) <= _EVEN * typical
    mostly_even = typical > 0 and ordinary.mean() > _MOSTLY
    measured = float(f"{(steps[ordinary] if mostly_even else steps).mean():.6g}")
    notes = []
    if not ordinary.all():
        notes.append(
            f"The frames are unevenly spaced, from {steps.min():.3g} to {steps.max():.3g} s apart; "
            "TRIM takes them as evenly spaced."
        )
    if stated is None:
        return measured, [f"The frame interval of {measured:.4g} s was taken from the frames' time stamps.", *notes]
    if abs(measured - stated) <= _AGREEMENT * stated:
        return stated, notes
    return measured, [
        f"The file states a frame interval of {stated:.4g} s, but its time stamps are {measured:.4g} s apart; "
        "the time stamps are used.",
        *notes,
    ]


def _steps(time_of_frame: Callable[[int], float | None], frame_count: int) -> Floats:
    """Seconds per frame between stamps. A stamp can cost a read, so a long movie is sampled."""
    frames = np.unique(np.linspace(0, frame_count - 1, _MOST_STAMPS).round().astype(int))
    times = np.array([time_of_frame(int(frame)) for frame in frames], float)
    known = np.isfinite(times)
    steps: Floats = np.diff(times[known]) / np.diff(frames[known])
    # The first frame is often late, while the stage and the shutter get ready.
    return steps[1:] if len(steps) > _FEW_STEPS else steps
