"""Looking again where an organelle is expected, for it is often there, under the threshold."""

import numpy as np

from trimgui.data.arrays import Floats, Ints
from trimgui.data.movie import Movie
from trimgui.data.result import SpotSearch
from trimgui.detection.gaussians.blobs import Shape
from trimgui.detection.image.cleaning import measure_levels
from trimgui.detection.image.filters import band_pass, block_means, in_tiles, interpolate, nearest_pixels
from trimgui.detection.image.noise import SMOOTH, TILE, texture
from trimgui.detection.sample import prepare
from trimgui.detection.survey import SIGNS, binning_for


def score_places(movie: Movie, search: SpotSearch, frame: Ints, position: Floats) -> Floats:
    """The height of a spot of the usual width at each place (x, y in pixels), over the local noise and texture.

    Where there is nothing, the scores have a mean of 0 and a standard deviation of about 1. Stacks are projected.
    """
    binning = binning_for(search.radius_px / np.sqrt(2))
    band = Shape(search.radius_px / np.sqrt(2) / binning).band
    places = np.column_stack([(position[:, :2] - (binning - 1) / 2) / binning, np.zeros(len(frame))])
    scores = np.zeros(len(frame))
    for number in np.unique(frame).tolist():
        plane, rows = movie.read_frame(number)[None, None], np.flatnonzero(frame == number)
        response = band_pass(block_means(prepare(plane, (0, 0), measure_levels(plane), ())[0], binning), *band)
        only = np.zeros(len(rows), np.int64)
        noise = texture(response)[in_tiles(nearest_pixels(response.shape, only, places[rows]), TILE)]
        scores[rows] = SIGNS[search.polarity] * interpolate(response, only, places[rows]) / np.maximum(noise, SMOOTH)
    return scores
