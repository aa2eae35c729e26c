"""The one callback that long work takes."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with a stage in the user's words and the share done, several times a second. It cancels by raising."""


def no_progress(stage: str, share: float) -> None:
    """For callers that neither watch nor cancel."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one part of the work, whose 0 to 1 is the whole's `start` to `end`."""
    return lambda stage, share: progress(stage, start + (end - start) * share)
