"""How far the cells of each sheet of an old (.xls) workbook reach, found from its records ([MS-XLS] 2.4)."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

import olefile

from trimgui.data.progress import Progress
from trimgui.io.tables.wording import STAGE, damaged

_HEAD = _CELL = struct.Struct("<HH")
_BEGIN = 0x809
_END = 0x0A
_PASSWORD = 0x2F
_SHEET = 0x85
_DIMENSIONS = 0x200
_ROW_OF_NUMBERS = 0xBD
_SINGLE_CELLS = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
_ROWS = 2**16
_COLUMNS = 2**8
_RECORDS_PER_REPORT = 50_000


def sheet_extents(file: BinaryIO, progress: Progress) -> Iterator[tuple[int, int]]:
    """Each sheet's height and width. An encrypted workbook gives none."""
    try:
        stream = _workbook_stream(file)
    except Exception as error:  # the library meets damage with errors of many kinds
        raise damaged("it does not open as a workbook") from error
    try:
        for start in _sheet_starts(stream, progress) if stream else ():
            yield _extent(stream, start, progress)
    except struct.error as error:
        raise damaged("a sheet has no end") from error


def _workbook_stream(file: BinaryIO) -> bytes:
    with olefile.OleFileIO(file) as container:
        names = [name for name in ("Workbook", "Book") if container.exists(name)]
        return bytes(container.openstream(names[0]).read()) if names else b""


def _records(stream: bytes, at: int, progress: Progress) -> Iterator[tuple[int, int, int]]:
    """The kind, start and size of each record of one part of the workbook, without the charts inside it."""
    depth = 0
    while True:
        progress(STAGE, 0.5 * min(1.0, at / len(stream)))
        for _ in range(_RECORDS_PER_REPORT):
            kind, size = _HEAD.unpack_from(stream, at)
            depth += (kind == _BEGIN) - (kind == _END)
            if depth < 1:
                if kind != _END:
                    raise damaged("a sheet has no start")
                return
            if depth == 1:
                yield kind, at + _HEAD.size, size
            at += _HEAD.size + size


def _sheet_starts(stream: bytes, progress: Progress) -> list[int]:
    starts = []
    for kind, at, _ in _records(stream, 0, progress):
        if kind == _PASSWORD:
            return []
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", stream, at)[0])
    return starts


def _extent(stream: bytes, start: int, progress: Progress) -> tuple[int, int]:
    last_row = last_column = -1
    for kind, at, size in _records(stream, start, progress):
        if kind in _SINGLE_CELLS or kind == _ROW_OF_NUMBERS:
            row, column = _CELL.unpack_from(stream, at)
            if kind == _ROW_OF_NUMBERS:
                column += size // 6 - 2
            if column >= _COLUMNS:
                raise damaged("a cell lies outside its sheet")
            last_row = max(last_row, row)
            last_column = max(last_column, column)
        elif kind == _DIMENSIONS:
            _check_stated_size(stream, at, size)
    return last_row + 1, last_column + 1


def _check_stated_size(stream: bytes, at: int, size: int) -> None:
    """The reader sets memory aside for this size, and ends the whole program if there is not that much.

    Programs that write workbooks state it carelessly, so it only has to be harmless.
    """
    top, bottom, _, right = struct.unpack_from("<4H" if size == 10 else "<2I2H", stream, at)
    if bottom and right and not 0 <= (bottom - top) * right <= 2 * _ROWS * _COLUMNS:
        raise damaged("a sheet states an impossible size")
