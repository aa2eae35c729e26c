"""Each channel's signal at the objects, less its local background."""

import numpy as np

from trimgui.analysis.rasterising import edges_of, grid_within
from trimgui.data.arrays import Floats, Ints, group_bounds, sums
from trimgui.data.movie import Image, Movie
from trimgui.data.outlines import Outlines
from trimgui.data.progress import Progress, no_progress
from trimgui.data.questions import INTENSITY_PREFIX
from trimgui.data.spots import Spots

DISC_RADII = 1.75
"""A disc of this many spot radii, which is 2.5 σ, holds 95% of a Gaussian spot's light."""
LEAST_DISC_PX = 2.5
RING_GAP_PX, RING_WIDTH_PX = 1.0, 3.0
"""The ring round an object in which the background is measured."""
_LEAST_CORNERS = 3
_MOST_PIXELS = 2_000_000
"""In the discs that are measured at once."""


def measure_channels(
    movie: Movie, spots: Spots, radius: float, z_scale: float | None = None, progress: Progress = no_progress
) -> dict[str, Floats]:
    """Summed within each spot's outline, or else in a disc that is the same for all spots of this `radius`.

    With a z and the slices' spacing `z_scale`, the sum is over the nearest slice and its two neighbours; otherwise a
    stack is projected. A channel is NaN in frames in which it was not recorded.
    """
    numbers = range(1, len(movie.channel_names) + 1)
    channels = [movie.with_channel(number) for number in numbers]
    frames = [_frames_in(channel, movie) for channel in channels]
    signals = np.full((len(channels), len(spots)), np.nan)
    order = np.argsort(spots.frame, kind="stable")
    bounds = group_bounds(spots.frame[order])
    for done, rows in enumerate(np.split(order, bounds[1:-1]) if len(order) else []):
        progress("Measuring the channels", done / len(bounds))
        here = spots.take(rows)
        frame = int(spots.frame[rows[0]])
        for signal, channel, own_frames in zip(signals, channels, frames, strict=True):
            if 0 <= frame < movie.frame_count and own_frames[frame] >= 0:
                deep = z_scale if spots.dimensions == 3 and channel.slices == movie.slices > 1 else None
                signal[rows] = _measure_frame(channel, int(own_frames[frame]), here, radius, deep)
    return {f"{INTENSITY_PREFIX}{number}": signal for number, signal in zip(numbers, signals, strict=True)}


def _frames_in(channel: Movie, movie: Movie) -> Ints:
    """For each of the movie's frames, the channel's frame of that time, or -1."""
    frames = np.arange(movie.frame_count)
    own = movie.calibration
    theirs = channel.calibration
    if channel.frame_count == movie.frame_count:
        return frames
    if own.interval_s and theirs.interval_s:
        place = theirs.clock.frame_at(own.clock.stamp_at(frames) * own.interval_s / theirs.interval_s)
        nearest = np.rint(place).astype(np.int64)
        at_that_time = abs(place - nearest) * theirs.interval_s < own.interval_s / 2
        return np.where(at_that_time & (nearest >= 0) & (nearest < channel.frame_count), nearest, -1)
    # A recording that was stopped within a time point leaves one channel a frame short.
    stopped = abs(channel.frame_count - movie.frame_count) == 1
    return np.where(stopped & (frames < channel.frame_count), frames, -1)


def _measure_frame(channel: Movie, frame: int, spots: Spots, radius: float, z_scale: float | None) -> Floats:
    if z_scale is None:
        return _measure_plane(channel.read_frame(frame), spots, radius)
    volume = channel.read(frame)
    signal = np.zeros(len(spots))
    nearest = np.clip(np.rint(spots.position[:, 2] / z_scale), 0, len(volume) - 1)
    for number, plane in enumerate(volume):
        if len(rows := np.flatnonzero(abs(nearest - number) <= 1)):
            signal[rows] += _measure_plane(plane, spots.take(rows), radius)
    return signal


def _measure_plane(image: Image, spots: Spots, radius: float) -> Floats:
    signal = np.full(len(spots), np.nan)
    disc = max(DISC_RADII * radius, LEAST_DISC_PX)
    outlined = (
        np.zeros(len(spots), bool) if spots.outlines is None else np.diff(spots.outlines.bounds) >= _LEAST_CORNERS
    )
    if spots.outlines is not None and outlined.any():
        signal[outlined] = _within_outlines(image, spots.outlines.take(outlined))
    rows = np.flatnonzero(~outlined)
    block = int(_MOST_PIXELS / (2 * (disc + RING_GAP_PX + RING_WIDTH_PX)) ** 2) + 1
    for start in range(0, len(rows), block):
        signal[rows[start : start + block]] = _within_discs(image, spots.xy[rows[start : start + block]], disc)
    return signal


def _within_discs(image: Image, xy: Floats, radius: float) -> Floats:
    """Pixels on the rim count in part, so that the sum does not jump as a spot moves."""
    outer = radius + RING_GAP_PX + RING_WIDTH_PX
    grid = np.mgrid[(slice(-int(outer) - 1, int(outer) + 2),) * 2].reshape(2, -1).T
    pixels = np.rint(xy).astype(np.int64)[:, None] + grid
    distance = np.linalg.norm(pixels - xy[:, None], axis=2)
    values = _values_at(image, pixels)
    ring = (distance >= radius + RING_GAP_PX) & (distance <= outer) & np.isfinite(values)
    background = _medians(np.nonzero(ring)[0], values[ring], len(xy))
    weight = np.clip(radius + 0.5 - distance, 0, 1) * np.isfinite(values)
    return np.where(weight.any(axis=1), (weight * (np.nan_to_num(values) - background[:, None])).sum(axis=1), np.nan)


def _within_outlines(image: Image, outlines: Outlines) -> Floats:
    """The pixels whose centres lie inside. The background is taken on a line round the outside."""
    count = len(outlines)
    of, pixels = grid_within(outlines)
    inside = _values_at(image, pixels)
    of = of[np.isfinite(inside)]
    inside = inside[np.isfinite(inside)]
    start = outlines.corners
    owner, end = edges_of(outlines)
    shift = end - start
    # The sign of the shoelace sum tells which way round an outline runs, and so which side of an edge is outside.
    turning = np.sign(sums(owner, start[:, 0] * shift[:, 1] - start[:, 1] * shift[:, 0], count))[owner]
    outward = shift[:, ::-1] * [1, -1] * (turning / np.maximum(np.hypot(*shift.T), np.finfo(float).tiny))[:, None]
    steps = RING_GAP_PX + np.arange(1, RING_WIDTH_PX + 1)
    around = _values_at(image, np.rint(start + shift / 2 + steps[:, None, None] * outward).astype(np.int64))
    background = _medians(np.broadcast_to(owner, around.shape)[np.isfinite(around)], around[np.isfinite(around)], count)
    return sums(of, inside, count) - np.bincount(of, minlength=count) * background


def _values_at(image: Image, pixels: Ints) -> Floats:
    """At each x and y; NaN off the image."""
    x, y = np.moveaxis(pixels, -1, 0)
    held_x = np.clip(x, 0, image.shape[1] - 1)
    held_y = np.clip(y, 0, image.shape[0] - 1)
    return np.where((x == held_x) & (y == held_y), image[held_y, held_x].astype(np.float64), np.nan)


def _medians(group: Ints, values: Floats, count: int) -> Floats:
    ordered = np.append(values[np.lexsort((values, group))], np.nan)
    sizes = np.bincount(group, minlength=count)
    start = np.cumsum(sizes) - sizes
    return np.where(sizes > 0, (ordered[start + (sizes - 1) // 2] + ordered[start + sizes // 2]) / 2, np.nan)
