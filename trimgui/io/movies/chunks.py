"""Planes of arrays whose compressed chunks span several, as in HDF5 and Zarr."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from trimgui.data.movie import Image

_KEPT_BYTES = 128 * 2**20

Block = tuple[slice, ...]


class Slabs:
    """Keeps the planes that were unpacked along with the one that was asked for, since they are asked for next."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Hashable, Image] = OrderedDict()
        self._lock = threading.Lock()

    def plane(
        self, array: Hashable, place: Sequence[int], chunk: Sequence[int], nbytes: int, read: Callable[[Block], Image]
    ) -> Image:
        """`place` and `chunk` run along the axes before rows and columns, and so does the block that `read` gets."""
        spans = list[int]()
        room = max(1, _KEPT_BYTES // nbytes)
        for size in reversed(chunk):
            spans.insert(0, min(size, room))
            room //= spans[0]
        starts = [at // span * span for at, span in zip(place, spans, strict=True)]
        block = tuple(slice(start, start + span) for start, span in zip(starts, spans, strict=True))
        within = tuple(at - start for at, start in zip(place, starts, strict=True))
        if all(span == 1 for span in spans):
            return np.asarray(read(block)[within])
        with self._lock:
            key = (array, *starts)
            if key not in self._kept:
                self._kept[key] = read(block)
            self._kept.move_to_end(key)
            while sum(slab.nbytes for slab in self._kept.values()) > _KEPT_BYTES and len(self._kept) > 1:
                self._kept.popitem(last=False)
            plane: Image = self._kept[key][within].copy()
            return plane
