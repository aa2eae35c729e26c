"""The kernels of the Gaussian fit. Blobs are the rows of `detection.gaussians.blobs.BLOB`."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.kernels.library import FLAGS, FLOATS, INT, INTS, REAL, Kernel

Blobs = NDArray[np.void]


class CanvasLayout(ctypes.Structure):
    """`Canvas` in blobs.h."""

    _fields_ = (
        ("first_pixel", ctypes.c_void_p),
        ("extent", INT * 3),
        ("strides", INT * 4),
        ("reaches", INT * 4),
        ("depth", INT),
        ("least_sigmas", REAL),
        ("least_exponent", REAL),
    )


class FitModel(ctypes.Structure):
    """`Model` in patches.h."""

    _fields_ = (
        *((name, REAL) for name in ("sigma", "depth", "size_spread", "stretch_spread", "shot", "tail", "mismatch")),
        *((name, REAL) for name in ("least_weight", "settled", "finest_step", "place_stiffness")),
        *((name, REAL) for name in ("neighbour_stiffness", "slack", "least_sigma")),
        ("longest_step", REAL * 8),
        ("rough", INT),
        ("rounds", INT),
    )


_CANVAS = ctypes.POINTER(CanvasLayout)
_MODEL = ctypes.POINTER(FitModel)
_BLOBS: Any = np.ctypeslib.ndpointer(ndim=1, flags="C_CONTIGUOUS")
_paint = Kernel("paint_blobs", _CANVAS, _BLOBS, INT, REAL)
_settle = Kernel("settle_blobs", _CANVAS, _MODEL, _BLOBS, INT, INTS, FLAGS, FLAGS, FLAGS)
_products = Kernel("blob_products", _CANVAS, _MODEL, _BLOBS, INT, FLOATS)


def paint(canvas: CanvasLayout, blobs: Blobs, sign: int) -> None:
    _paint(canvas, np.ascontiguousarray(blobs), len(blobs), sign)


def settle(canvas: CanvasLayout, model: FitModel, blobs: Blobs, neighbour: Ints, moving: Flags) -> tuple[Flags, Flags]:
    moved, lost = np.zeros((2, len(blobs)), bool)
    _settle(canvas, model, blobs, len(blobs), neighbour, moving.copy(), moved, lost)
    return moved, lost


def products(canvas: CanvasLayout, model: FitModel, blobs: Blobs) -> Floats:
    result = np.empty((len(blobs), 2, 2))
    _products(canvas, model, np.ascontiguousarray(blobs), len(blobs), result)
    return result
