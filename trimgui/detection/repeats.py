"""Frames that are stored twice, as when a movie is converted to a video's higher rate."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Floats
from trimgui.detection.image.filters import Stack, block_means

MOST_COPIES = 6
"""A frame that stays for longer than this shows a scene at rest."""

_THUMBNAIL_SIDE = 128
_SAME = 0.2  # of the change between distinct frames; a video's copies differ a little
_ENCODED_ANEW = 0.5  # a copy that is a key frame differs more, which tells once a movie is known to repeat
_LEAST_SHARE = 0.1  # of the frames; a few still ones in a movie without noise are a pause


def thumbnails(frames: NDArray[Any]) -> Stack:
    """Small copies of (frames, slices, rows, columns), by which frames are compared."""
    with np.errstate(over="ignore", invalid="ignore"):
        small = block_means(frames, -(-max(frames.shape[-2:]) // _THUMBNAIL_SIDE)).astype(np.float32)
    return np.nan_to_num(small, posinf=0, neginf=0).reshape(len(frames), -1)


def changes(small: Stack) -> Floats:
    """How much each of the `thumbnails` after the first differs from the one before."""
    return np.asarray(abs(np.diff(small.astype(np.float64), axis=0)).mean(axis=1))


def is_copy(change: Floats, same: float = _SAME) -> Flags:
    """For each of the `changes`, whether it is tiny beside the largest ones shortly before and shortly after it."""
    if not len(change):
        return np.zeros(0, bool)
    largest = sliding_window_view(np.pad(change, MOST_COPIES, "reflect"), MOST_COPIES).max(axis=1)
    return np.asarray(change < same * np.minimum(largest[: len(change)], largest[MOST_COPIES + 1 :]))


def distinct_frames(change: Floats) -> tuple[int, ...] | None:
    """From the `changes` of a whole movie; None if it does not repeat its frames."""
    copies = is_copy(change)
    # The frames between two flashes or cuts also change little, but unlike copies they are not found all through.
    if np.count_nonzero(copies) < max(_LEAST_SHARE * len(change), 2) or not _all_through(copies):
        return None
    return tuple(np.flatnonzero(np.r_[True, ~is_copy(change, _ENCODED_ANEW)]).tolist())


def _all_through(copies: Flags) -> bool:
    return all(part.any() for part in np.array_split(copies, min(MOST_COPIES // 2, int(copies.sum()))))
