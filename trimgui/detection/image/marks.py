"""Burnt-in scale bars and time stamps.

Drawn marks have long, straight, one-pixel-sharp edges that stay put, and ink without noise. Optics give none of
that, so particles that merely never move are left alone. A clock's digits change, but stay in one line.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from trimgui.data.arrays import Flags
from trimgui.detection.image.filters import Stack, dilate
from trimgui.detection.image.pixels import around, select, where

Box = tuple[int, int, int, int]
"""Top, bottom, left and right, as for slicing."""

_STRAIGHT_PX = 5
_LETTER_GAP_PX = 12
_MARGIN_PX = 3
_THIN = 0.6  # the share of its box that a letter fills; a disc fills more
_LEAST_LETTERS = 4
_LEAST_STEP = 0.2  # of the movie's range
_STEP_NOISE_UNITS = 6  # in median steps
_NOISE_STRIDE = 5
_SHARP = 0.55  # of the contrast nearby; optics spread an edge over two pixels or more
_EVEN_EDGE = 0.75  # a drawn edge's least step over its greatest
# As shares of the step.
_INK_FLICKER = 0.04
_STEP_CHANGE = 0.4
_STEADY_FRAMES = 4
_TIE_BREAK = 1e-3
_OBLONG = 1.5
_SPECK_PX = 4
_LARGEST = 1 / 3  # of the frame
_WITH_CORNERS = np.ones((3, 3))


def covered(marks: Sequence[Box], corner: tuple[int, int], shape: tuple[int, ...]) -> Flags:
    """The marks as a mask, for the part of a frame that starts at row and column `corner`."""
    mask = np.zeros(shape[-2:], bool)
    for box in marks:
        top, bottom, left, right = np.maximum(np.subtract(box, np.repeat(corner, 2)), 0)
        mask[top:bottom, left:right] = True
    return mask


def find_marks(stack: Stack) -> tuple[Box, ...]:
    """Boxes about the drawn marks in planes (frames, rows, columns) from all over a movie, in clean units."""
    stack = np.nan_to_num(stack)
    usual = np.sort(stack, axis=0)[[len(stack) // 2]]
    ink = np.fmax(_ink(stack, usual), _ink(stack.swapaxes(1, 2), usual.swapaxes(1, 2)).T)
    strokes = ~np.isnan(ink)
    # The digits of a clock change, so a box takes in whatever is sharp beside the strokes in any frame.
    sharp = strokes | _sharp_anywhere(stack) | _sharp_anywhere(usual)
    if not sharp.any():
        return ()
    from scipy import ndimage

    words, _ = ndimage.label(dilate(dilate(sharp, _MARGIN_PX, (0,)), _LETTER_GAP_PX // 2, (1,)))
    drawn = set(np.unique(words[strokes]).tolist())
    return tuple(
        (rows.start, rows.stop, columns.start, columns.stop)
        for word, (rows, columns) in enumerate(ndimage.find_objects(words), 1)
        if words[rows, columns].size < _LARGEST * words.size
        and (
            (word in drawn and _is_mark(usual[0, rows, columns], ink[rows, columns]))
            or (
                words[rows, columns].shape[1] > 2 * (rows.stop - rows.start)
                and all(map(_is_text, stack[:, rows, columns]))
            )
        )
    )


def _ground(picture: Stack) -> float:
    return float(np.median(np.concatenate([picture[0], picture[-1], picture[:, 0], picture[:, -1]])))


def _is_text(picture: Stack) -> bool:
    """Whether several thin shapes stand side by side on one line."""
    from scipy import ndimage

    contrast = abs(picture - _ground(picture))
    inked = contrast > contrast.max() / 2
    feet = [
        rows.stop
        for rows, columns in ndimage.find_objects(ndimage.label(inked, _WITH_CORNERS)[0])
        if rows.stop - rows.start >= _STRAIGHT_PX and inked[rows, columns].mean() < _THIN
    ]
    return int(np.bincount(np.array(feet, np.int64), minlength=1).max()) >= _LEAST_LETTERS


def _is_mark(picture: Stack, ink: Stack) -> bool:
    """False for a cell that was cut out, whose "ink" is the blank about it, and for shapes all solid and compact."""
    from scipy import ndimage

    ground = _ground(picture)
    level = ink.flat[np.nanargmax(abs(ink - ground))]
    if abs(level - ground) < _LEAST_STEP:
        return False
    inked = abs(picture - level) <= abs(picture - ground)
    shapes = (inked[extent] for extent in ndimage.find_objects(ndimage.label(inked, _WITH_CORNERS)[0]))
    return any(
        max(shape.shape) > _OBLONG * min(shape.shape) or shape.mean() < _THIN
        for shape in shapes
        if shape.size > _SPECK_PX
    )


def _ink(stack: Stack, usual: Stack) -> Stack:
    """The level of the unchanging side where a straight, upright edge starts; NaN elsewhere."""
    steps = _sharp_steps(usual)[0]
    ink = np.full(steps.shape, np.nan, np.float32)
    if len(steps) < _STRAIGHT_PX or not steps.any():
        return ink
    row, column = np.nonzero(abs(sliding_window_view(steps, _STRAIGHT_PX, 0).sum(2, np.int8)) == _STRAIGHT_PX)
    rows = row[:, None] + np.arange(_STRAIGHT_PX)
    sides = np.stack([stack[:, rows, column[:, None] + shift] for shift in (0, 1)])
    levels = np.median(sides, axis=1)
    flicker = np.median(abs(sides - levels[:, None]), axis=1).mean(axis=2)
    rises = abs(levels[0] - levels[1])
    # The rim of a saturated spot may be as sharp, but it curves, so its steps differ.
    drawn = (rises.min(axis=1) > _EVEN_EDGE * rises.max(axis=1)) & (
        flicker.min(axis=0) < _INK_FLICKER * rises.mean(axis=1)
    )
    # In a few frames, two moving rims may meet by chance.
    steady = (abs(abs(sides[0] - sides[1]) - rises) < _STEP_CHANGE * rises).all(axis=2).sum(axis=0) >= min(
        len(stack), _STEADY_FRAMES
    )
    levels = levels.mean(axis=2)
    # Where neither side flickers, the ink is the one further from the movie's usual level, which is 0.
    side = np.argmin(flicker - _TIE_BREAK * abs(levels), axis=0), np.arange(len(row))
    ink[row, column] = np.where(drawn & steady, levels[side], np.nan)
    return ink


def _sharp_anywhere(stack: Stack) -> Flags:
    return np.asarray(_sharp_steps(stack).any(axis=0) | _sharp_steps(stack.swapaxes(1, 2)).any(axis=0).T)


def _sharp_steps(stack: Stack) -> NDArray[np.int8]:
    """1 or -1 where the step to the next column is large, and over half of all the contrast nearby."""
    step = np.diff(stack, axis=2)
    signs = np.zeros(stack.shape, np.int8)
    if step.size:
        pixels = where(
            abs(step)
            > max(_LEAST_STEP, _STEP_NOISE_UNITS * float(np.median(abs(step[:, ::_NOISE_STRIDE, ::_NOISE_STRIDE]))))
        )
        pixels = select(pixels, abs(step[pixels]) > _SHARP * np.ptp(around(stack, pixels, 2), axis=(1, 2)))
        signs[pixels] = np.sign(step[pixels])
    return signs
