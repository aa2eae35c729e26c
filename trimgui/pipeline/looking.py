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


def second_look(project: Project, axes: Axes, spots: Spots) -> Look | None:
    """For the trackers' frames and positions. None where the spots were not found in the movie."""
    movie, search = project.movie, project.spot_search
    if movie is None or search is None or not project.is_searched or spots.unit != "px":
        return None
    sign = -1 if search.polarity == "dark" else 1

    def look(index: Ints, position: Floats) -> Floats:
        frame = axes.frame_of(index)
        xy = position[:, :2] + axes.faults.offset_at(frame, 2)
        score = np.empty(len(frame))
        order = np.argsort(frame, kind="stable")
        for rows in np.split(order, group_bounds(frame[order])[1:-1]):
            score[rows] = sign * spot_correlation(movie.read_frame(int(frame[rows[0]])), xy[rows], search.radius_px)
        return score

    return look


def spot_correlation(image: Image, xy: Floats, radius: float) -> Floats:
    """Of the patch around each place with a Gaussian spot, so that gain and background do not matter.

    NaN outside the image, and 0 where it is flat.
    """
    height, width = image.shape
    column, row = (np.rint(axis[:, None] + radius * _GRID).astype(np.int64) for axis in xy.T)
    patch = image[np.clip(row, 0, height - 1)[:, :, None], np.clip(column, 0, width - 1)[:, None, :]]
    across, down = (
        np.exp(-(((pixel - axis[:, None]) / radius) ** 2)) for pixel, axis in zip((column, row), xy.T, strict=True)
    )
    seen, spot = (_standardised(values) for values in (patch, down[:, :, None] * across[:, None, :]))
    inside = ((xy > -0.5) & (xy < (width - 0.5, height - 0.5))).all(axis=1)
    return np.where(inside, (seen * spot).sum(axis=1), np.nan)


def _standardised(patches: Image) -> Floats:
    values = patches.reshape(len(patches), -1).astype(np.float64)
    values -= values.mean(axis=1, keepdims=True)
    length = np.linalg.norm(values, axis=1, keepdims=True)
    return np.asarray(values / np.where(length > 0, length, 1))
