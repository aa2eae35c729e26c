"""Objects from a label or binary movie, as segmentation programs write them."""

from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.data.errors import TrimError
from trimgui.data.movie import Image, Movie
from trimgui.data.progress import Progress, no_progress
from trimgui.data.region import Region
from trimgui.data.result import SpotSearch
from trimgui.data.spots import Spots
from trimgui.detection.batches import search_frames
from trimgui.detection.image.filters import dilate
from trimgui.detection.image.pixels import Pixels, where
from trimgui.detection.outlines.measuring import Regions, measure
from trimgui.detection.sample import read_stack, spread_frames
from trimgui.detection.search import apparent_radius, in_space

NOTE = "This movie is a mask, so each of its labelled pieces was taken as an object."
EMPTY = "The masks hold no objects; check that the segmentation found some."

_FLAT = 0.9  # of the pairs of neighbouring pixels within a mask's objects, at least this share is equal
_SURROUND_PX = 3


def is_mask(movie: Movie) -> bool:
    """Whether the frames are flat pieces on a flat ground, which no camera gives."""
    planes = np.stack([movie.read_frame(frame) for frame in spread_frames(movie)])
    inside = planes != _background(planes)
    pairs, equal = _neighbours(planes, inside)
    # Single photons on black are flat too, but do not hold together.
    return bool(inside.any() and equal > _FLAT * pairs and equal > inside.sum() and _is_even_ground(inside))


def spots_of_masks(
    masks: Movie,
    movie: Movie | None,
    region: Region | None = None,
    progress: Progress = no_progress,
    z_scale: float | None = None,
    workers: int = 0,
) -> tuple[Spots, SpotSearch]:
    """An object for each label, or for each connected piece of a binary mask. Intensities are those of `movie`.

    With `z_scale`, the distance between slices in pixels, masks of several slices give a z in pixels.
    """
    if movie is not None:
        _check_size(masks, movie)
    planes = np.stack([read_stack(masks, frame, True) for frame in spread_frames(masks)])
    ground = _background(planes)
    pairs, equal = _neighbours(planes, planes != ground)
    if equal < pairs / 2:
        raise TrimError("These masks hold grey levels, not labels; export a label or binary image of the objects.")
    z_scale = z_scale if masks.slices > 1 else None

    def search(frames: NDArray[Any], first: int, _stop: Event) -> Spots:
        parts = [_objects(labels, ground, first + k, movie, z_scale) for k, labels in enumerate(frames)]
        return in_space(Spots.concatenate(parts), z_scale)

    # Still objects give equal masks, which are no sign of frames that were stored twice.
    spots, _ = search_frames(masks, True, search, progress, workers)
    if region is not None:
        spots = spots.take(region.contains(spots.xy))
    radius = float(np.median(apparent_radius(spots))) if len(spots) else 1.0
    notes = (NOTE,) * (movie is None)
    warnings = (EMPTY,) * (not len(spots))
    return spots, SpotSearch(radius, "bright", 0.0, "masks", notes=notes, warnings=warnings)


def _check_size(masks: Movie, movie: Movie) -> None:
    if (masks.width, masks.height) != (movie.width, movie.height):
        raise TrimError(
            f"The masks are {masks.width} x {masks.height} pixels and the movie is {movie.width} x {movie.height}; "
            "choose the masks that were made from this movie."
        )
    if masks.frame_count != movie.frame_count:
        raise TrimError(
            f"The masks and the movie differ in their number of frames, {masks.frame_count} and {movie.frame_count}; "
            "give one mask for each frame."
        )


def _background(planes: Image) -> Any:
    """0 among labels. A mask of two values may be inverted, or count from 1; its ground is the commoner at its edge."""
    if planes.min() == 0 and ((planes != 0) & (planes != planes.max())).any():
        return 0
    edges = (planes[..., 0], planes[..., -1], planes[..., 0, :], planes[..., -1, :])
    values, counts = np.unique(np.concatenate([edge.ravel() for edge in edges]), return_counts=True)
    return values[counts.argmax()]


def _neighbours(planes: Image, inside: Flags) -> tuple[int, int]:
    """How many pairs of neighbouring pixels lie inside objects, and how many of those are equal."""
    pairs = equal = 0
    for values, flags in ((planes, inside), (planes.swapaxes(-1, -2), inside.swapaxes(-1, -2))):
        both = flags[..., 1:] & flags[..., :-1]
        pairs += int(both.sum())
        equal += int((both & (values[..., 1:] == values[..., :-1])).sum())
    return pairs, equal


def _is_even_ground(inside: Flags) -> bool:
    """False for noise of two values, in which neighbours differ as often as not."""
    share = inside.mean()
    return bool((inside[..., 1:] != inside[..., :-1]).mean() < 2 * share * (1 - share) / 2)


def _objects(labels: Image, ground: Any, frame: int, movie: Movie | None, z_scale: float | None) -> Spots:
    inside = (labels != ground) & (labels == labels)
    pixels = where(inside)
    number = _numbers(labels, inside, pixels)
    ones = np.ones(len(number))
    light = ones if movie is None else _light(read_stack(movie, frame, movie.slices == len(labels)), pixels, number)
    return measure(Regions(number, (np.full(len(number), frame), *pixels), ones, light, ones), z_scale or 0.0)


def _numbers(labels: Image, inside: Flags, pixels: Pixels) -> Ints:
    """Each pixel's object, from 0. A value that most often marks several pieces is a class, and not an object."""
    from scipy import ndimage

    piece = ndimage.label(inside, ndimage.generate_binary_structure(inside.ndim, 2))[0][pixels].astype(np.int64)
    values, value = np.unique(labels[pixels], return_inverse=True)
    parts, part = np.unique(piece * len(values) + value, return_inverse=True)
    by_value = len(values) > 2 and np.median(np.bincount(parts % len(values))) == 1
    return np.asarray(value if by_value else part, np.int64)


def _light(image: Image, pixels: Pixels, number: Ints) -> Floats:
    """Each pixel's signal above what surrounds its object; positive for dark objects too."""
    count = int(number.max(initial=-1)) + 1
    pixels = (np.minimum(pixels[0], len(image) - 1), *pixels[1:])
    owner = np.zeros(image.shape, np.int32)
    owner[pixels] = number + 1
    # The pixels next to an object still hold some of its light.
    near = dilate(owner, 1)
    around = np.where(near > 0, 0, dilate(near, _SURROUND_PX))
    rim = where(around > 0)
    area = np.maximum(np.bincount(around[rim] - 1, minlength=count), 1)
    ground = sums(around[rim] - 1, np.nan_to_num(image[rim].astype(np.float64)), count) / area
    light = np.nan_to_num(image[pixels].astype(np.float64) - ground[number])
    return np.asarray(light if light.sum() >= 0 else -light)
