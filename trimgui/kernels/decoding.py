"""The kernel that tells runs from pauses."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.arrays import Flags, Floats
from trimgui.kernels.library import FLAGS, FLOATS, INT, REAL, Kernel, array

_PARTS = 5
_MOST_AXES = 3
_MOST_HYPOTHESES = 16
_HYPOTHESIS = np.dtype([("score", np.float64), ("filter", np.float64, (_PARTS, _MOST_AXES))])
_TABLES = "transition", "first_score", "first_filter", "diffusion", "error", "acceleration"


class _Decoder(ctypes.Structure):
    _fields_ = (
        *((name, INT) for name in ("axes", "hypotheses", "classes")),
        *((name, ctypes.c_void_p) for name in _TABLES),
        *((name, REAL) for name in ("resting_speed2", "least_speed2", "tail", "log_peak", "impossible")),
    )


_forward = Kernel(
    "forward", ctypes.POINTER(_Decoder), INT, INT, FLOATS, FLOATS, FLAGS, FLAGS, array(_HYPOTHESIS), array(np.int8)
)


def suits(hypotheses: int) -> bool:
    return hypotheses <= _MOST_HYPOTHESES


def forward(
    step: Floats, elapsed: Floats, fresh: Flags, too_long: Flags, **model: Any
) -> tuple[Floats, Floats, NDArray[np.int8]]:
    """`step` is (length, d, windows), and the others (length, windows). `model` is the rest of `Decoder` in C."""
    length, axes, windows = step.shape
    tables = {name: np.ascontiguousarray(model.pop(name), np.float64) for name in _TABLES}
    count = len(tables["first_score"])
    decoder = _Decoder(axes, count, **model, **{name: table.ctypes.data for name, table in tables.items()})
    last = np.empty((windows, count), _HYPOTHESIS)
    before = np.zeros((windows, length, count), np.int8)
    by_window = (np.ascontiguousarray(np.moveaxis(each, -1, 0)) for each in (step, elapsed, fresh, too_long))
    _forward(decoder, windows, length, *by_window, last, before)
    return last["score"].T, last["filter"][..., :axes].transpose(2, 3, 1, 0), before.transpose(1, 2, 0)
