"""Looking at the movie where the linker expects a hidden organelle, which is often there, too faint to be found."""

import numpy as np

from trimgui.data.arrays import Floats, Ints, group_bounds
from trimgui.data.axes import Axes
from trimgui.data.movie import Image
from trimgui.data.project import Project
from trimgui.data.spots import Spots
from trimgui.linking import Look

_GRID = np.linspace(-2, 2, 11)
"""Where a patch is sampled along x and y, in radii."""
_KEPT_BYTES = 100_000_000
"""The linker looks twice, and decoding a frame costs more than looking at it."""


def second_look(project: Project, axes: Axes, spots: Spots) -> Look | None:
    """For the trackers' frames and positions. None where the spots were not found in the movie."""
    movie = project.movie
    search = project.spot_search
    if movie is None or search is None or not project.is_searched or spots.unit != "px":
        return None
    sign = -1 if search.polarity == "dark" else 1
    kept: dict[int, Image] = {}

    def read(frame: int) -> Image:
        image = kept[frame] if frame in kept else movie.read_frame(frame)
        # A plane may be a view that keeps all the channels of its frame alive.
        if frame not in kept and (len(kept) + 1) * image.nbytes <= _KEPT_BYTES:
            kept[frame] = image.copy()
        return image

    def look(index: Ints, position: Floats) -> Floats:
        frame = axes.frame_of(index)
        xy = position[:, :2] + axes.faults.offset_at(frame, 2)
        score = np.empty(len(frame))
        order = np.argsort(frame, kind="stable")
        for rows in np.split(order, group_bounds(frame[order])[1:-1]):
            score[rows] = sign * spot_correlation(read(int(frame[rows[0]])), xy[rows], search.radius_px)
        return score

    return look


def spot_correlation(image: Image, xy: Floats, radius: float) -> Floats:
    """Of the patch around each place with a Gaussian spot, so that gain and background do not matter.

    NaN outside the image, and 0 where it is flat.
    """
    height, width = image.shape
    column, row = (np.rint(axis[:, None] + radius * _GRID).astype(np.int64) for axis in xy.T)
    pixels = np.clip(row, 0, height - 1)[:, :, None] * width + np.clip(column, 0, width - 1)[:, None, :]
    patch = image.take(pixels).astype(np.float64)
    patch -= patch.mean(axis=(1, 2), keepdims=True)
    # The spot is the outer product of these two.
    across, down = (
        np.exp(-(((pixel - axis[:, None]) / radius) ** 2)) for pixel, axis in zip((column, row), xy.T, strict=True)
    )
    overlap = np.einsum("nr,nr->n", np.einsum("nrc,nc->nr", patch, across), down)
    spot_energy = (across**2).sum(axis=1) * (down**2).sum(axis=1)
    spot_energy -= (across.sum(axis=1) * down.sum(axis=1) / len(_GRID)) ** 2
    length = np.sqrt(np.einsum("nrc,nrc->n", patch, patch) * np.maximum(spot_energy, 0))
    inside = ((xy > -0.5) & (xy < (width - 0.5, height - 0.5))).all(axis=1)
    return np.where(inside, overlap / np.where(length > 0, length, np.inf), np.nan)
