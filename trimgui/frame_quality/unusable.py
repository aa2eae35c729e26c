"""Frames that are blank or out of focus.

The number and size of the spots point out the frames worth a look, so that a sound movie is not read a second
time. The image then decides: a frame is unusable if it has lost most of the contrast that its neighbours have at the
organelles' size.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.data.movie import Image
from trimgui.data.progress import Progress, no_progress

LONGEST_STRETCH = 30
"""In frames. A longer change in the number of spots is taken for the scene's own."""
LEAST_USUAL_COUNT = 3
"""With fewer spots a frame, a fault cannot be told from organelles that hide."""
SUSPECT_RATIO = 0.75
"""A frame is looked at if the number or the size of its spots differs from the usual by this ratio."""
LOST_POWER = 1 / 4
"""Of the neighbours' power, which is half of their contrast."""
COARSE = 4
"""Blur leaves structure at this many times the organelles' size, where a blank frame has none either."""
BLANK_POWER = 1 / 25
"""Of the neighbours' power at the coarse size, which is a fifth of their contrast."""
NEIGHBOURS = 3
FALSE_ALARMS = 1e-3
"""Per table, if its numbers of points are Poisson."""


def empty_frames(counts: Ints) -> Ints:
    """Of a table with `counts` points in its successive frames, those that chance would not have left empty."""
    return np.flatnonzero((counts == 0) & (_usual(counts) > math.log(len(counts) / FALSE_ALARMS)))


def unusable_frames(
    counts: Ints, sizes: Floats, read: Callable[[int], Image], radius_px: float, progress: Progress = no_progress
) -> tuple[Ints, Ints]:
    """The blank and the blurred frames of a movie, given the number of spots in each frame and their mean size."""
    suspect = (_usual(counts) >= LEAST_USUAL_COUNT) & (_is_unusual(counts) | _is_unusual(sizes))
    sound = np.flatnonzero(~suspect & (counts > 0))
    if not len(sound):
        return sound, sound

    @cache
    def power(frame: int, size: float) -> float:
        return structure_power(read(frame), size)

    def has_lost(frame: int, size: float, share: float = LOST_POWER) -> bool:
        """Against the poorer side, so that a lasting change of gain is no fault."""
        at = int(np.searchsorted(sound, frame))
        sides = (sound[max(at - NEIGHBOURS, 0) : at].tolist(), sound[at : at + NEIGHBOURS].tolist())
        expected = [np.median([power(other, size) for other in side]) for side in sides if side]
        return bool(power(frame, size) < share * min(expected) > 0)

    # At an end of the movie the contrast never returns, so only a sudden loss is a fault; a slow one is bleaching.
    for edge, end in ((sound[0] - 1, slice(0, sound[0])), (sound[-1] + 1, slice(sound[-1] + 1, None))):
        if suspect[end].any() and not (has_lost(int(edge), radius_px) and counts[edge] < _usual(counts)[edge] / 2):
            suspect[end] = False

    blank: list[int] = []
    blurred: list[int] = []
    suspects = np.flatnonzero(suspect).tolist()
    for done, frame in enumerate(suspects):
        progress("Checking the frames", done / len(suspects))
        if has_lost(frame, radius_px):
            (blank if has_lost(frame, COARSE * radius_px, BLANK_POWER) else blurred).append(frame)
    return np.array(blank, np.int64), np.array(blurred, np.int64)


def structure_power(image: Image, size_px: float) -> float:
    """The variance of what the image shows at about this size, without its noise.

    The black and the white squares of a chessboard are two pictures of one scene with independent noise, so the mean
    product of the two, band-passed, holds the scene alone.
    """
    from scipy.ndimage import gaussian_filter

    rows, columns = (side // 2 * 2 for side in image.shape)
    if not rows or not columns:
        return 0.0
    pixels = np.nan_to_num(image[:rows, :columns].astype(np.float64), posinf=0, neginf=0)

    def band_passed(half: Floats) -> Floats:
        # Each half has pixels twice as wide.
        band: Floats = gaussian_filter(half, size_px / 4) - gaussian_filter(half, size_px / 2)
        return band

    black = band_passed(pixels[::2, ::2] + pixels[1::2, 1::2])
    white = band_passed(pixels[::2, 1::2] + pixels[1::2, ::2])
    return float(np.mean(black * white))


def _is_unusual(values: Floats | Ints) -> Flags:
    usual = _usual(values)
    unusual: Flags = np.minimum(values, usual) < SUSPECT_RATIO * np.maximum(values, usual)
    return unusual


def _usual(values: Floats | Ints) -> Floats:
    """The running median, mirrored at the ends, so that a fault in the first or last frames shows too."""
    reach = min(LONGEST_STRETCH, len(values) // 2)
    mirrored = np.pad(values.astype(np.float64), reach, mode="symmetric")
    usual: Floats = np.median(np.lib.stride_tricks.sliding_window_view(mirrored, 2 * reach + 1), axis=1)
    return usual
