"""Random numbers that stay the same from one release of numpy to the next."""

import zlib

import numpy as np
from numpy.random import RandomState

from trimgui.data.arrays import Floats


def random_stream(purpose: str, *seeds: int) -> RandomState:
    """A stream of its own for each purpose, so that one seed may serve a scene, its observer and its camera.

    Saved projects simulate their example again, and numpy freezes the streams of `RandomState` alone.
    """
    return RandomState([zlib.crc32(purpose.encode()), *seeds])


def unit_vectors(angle: Floats) -> Floats:
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)
