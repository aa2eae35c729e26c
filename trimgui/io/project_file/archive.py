"""The zip file itself: one JSON document and NumPy arrays, with nothing that can run as code."""

import io
import json
import math
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from trimgui.io.fields import BadField, Fields
from trimgui.io.project_file.layout import DOCUMENT, Column

MAX_DOCUMENT_BYTES = 32 * 2**20
# Packed integers shrink a thousandfold, but floats are stored as they are, so a whole project shrinks far less.
_MOST_SHRINKAGE = 20
_ALWAYS_UNPACKED_BYTES = 256 * 2**20


def write_archive(path: Path, document: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        _add(archive, DOCUMENT, json.dumps(document, indent=1).encode(), packed=True)
        for name, array in arrays.items():
            buffer = io.BytesIO()
            npy.write_array(buffer, array, version=(1, 0), allow_pickle=False)
            _add(archive, f"{name}.npy", buffer.getvalue(), packed=array.dtype.kind == "i")


def _add(archive: zipfile.ZipFile, name: str, data: bytes, packed: bool) -> None:
    """With no date and no system in the entry, the same project gives the same bytes."""
    entry = zipfile.ZipInfo(name)
    entry.create_system = 0
    archive.writestr(entry, data, zipfile.ZIP_DEFLATED if packed else zipfile.ZIP_STORED, compresslevel=1)


class Archive:
    """Reads an open project, and trusts none of the sizes that it states."""

    def __init__(self, archive: zipfile.ZipFile, file_bytes: int) -> None:
        self._archive = archive
        self._names = set(archive.namelist())
        unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > max(_ALWAYS_UNPACKED_BYTES, _MOST_SHRINKAGE * file_bytes):
            raise BadField("it unpacks to far more than a project of its size can hold")

    def document(self) -> Fields:
        if DOCUMENT not in self._names:
            raise BadField(f"{DOCUMENT} is missing")
        if self._archive.getinfo(DOCUMENT).file_size > MAX_DOCUMENT_BYTES:
            raise BadField(f"{DOCUMENT} is too large")
        return Fields(json.loads(self._read(DOCUMENT)))

    def columns(self, folder: str, layout: Mapping[str, Column], fields: Fields) -> dict[str, Any]:
        """The arrays of one table. `fields` lists the stored ones, so that a lost optional column is noticed."""
        stored = fields.texts("columns")
        columns = {
            name: self.array(f"{folder}/{name}", column)
            for name, column in layout.items()
            if name in stored or not column.optional
        }
        if len({len(values) for values in columns.values()}) > 1:
            raise BadField(f"the columns of {folder} differ in length")
        if len({values.shape[1] for values in columns.values() if values.ndim == 2}) > 1:
            raise BadField(f"the columns of {folder} differ in their number of axes")
        return columns

    def array(self, name: str, column: Column) -> NDArray[Any]:
        if f"{name}.npy" not in self._names:
            raise BadField(f"{name} is missing")
        data = self._read(f"{name}.npy")
        header = io.BytesIO(data)
        npy.read_magic(header)
        shape, by_column, dtype = npy.read_array_header_1_0(header)
        fits = len(data) - header.tell() == math.prod(shape) * dtype.itemsize
        if not (fits and shape and shape[1:] in column.row_shapes and dtype == np.dtype(column.dtype)):
            raise BadField(f"{name} has the wrong type or shape")
        return np.frombuffer(data, dtype, offset=header.tell()).reshape(shape, order="F" if by_column else "C").copy()

    def _read(self, name: str) -> bytes:
        with self._archive.open(name) as member:
            return member.read(self._archive.getinfo(name).file_size + 1)
