"""Loading the kernels and calling them. A call releases the GIL."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from trimgui.kernels.naming import library_path

INT = ctypes.c_int64
REAL = ctypes.c_double

_wanted = True


def compiled() -> bool:
    """Whether to use the kernels. They are absent where no compiler could be had, and on old processors."""
    return _wanted and _library() is not None


@contextmanager
def without_kernels() -> Iterator[None]:
    """Meanwhile every thread runs the numpy reference."""
    global _wanted
    before = _wanted
    _wanted = False
    try:
        yield
    finally:
        _wanted = before


def array(dtype: DTypeLike) -> Any:
    """The type of an argument that takes a contiguous array, and refuses any other."""
    return np.ctypeslib.ndpointer(np.dtype(dtype), flags=("C_CONTIGUOUS", "ALIGNED"))


SINGLES, FLOATS, INTS, FLAGS = (array(dtype) for dtype in (np.float32, np.float64, np.int64, np.bool_))


class Kernel:
    """A C function with arguments of these types. It returns a count, which is negative if memory ran out."""

    def __init__(self, name: str, *types: Any) -> None:
        self._name = name
        self._prototype = ctypes.CFUNCTYPE(INT, *types)

    def __call__(self, *arguments: Any) -> int:
        library = _library()
        assert library is not None
        count: int = self._prototype((self._name, library))(*arguments)
        if count < 0:
            raise MemoryError
        return count


@cache
def _library() -> ctypes.CDLL | None:
    try:
        library = ctypes.CDLL(str(library_path()))
    except OSError:
        return None
    return library if library.suits_processor() else None
