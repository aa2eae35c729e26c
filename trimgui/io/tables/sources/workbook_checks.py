"""Refusing a workbook that would exhaust memory, before the library lays each sheet out as a full rectangle."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, BinaryIO

from trimgui.data.progress import Progress
from trimgui.io.limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, MAX_WORKBOOK_PACKING
from trimgui.io.tables.sources.xls_extents import sheet_extents
from trimgui.io.tables.wording import NOT_A_TABLE, STAGE, Unreadable, damaged, past_limit

_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>/]*>""")
_UNNAMED_CELL = re.compile(rb"""<(?:\w+:)?c(?=[\s/>])(?![^<>]*\sr=["'])""")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s/>])([^<>]*)>")
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})["']""")
_SMALL = 2**23


def check_workbook(path: Path, progress: Progress) -> None:
    if path.stat().st_size > MAX_WORKBOOK_BYTES:
        raise past_limit(MAX_WORKBOOK_BYTES, "bytes")
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            _check_old_workbook(file, progress)
            return
    try:
        with zipfile.ZipFile(path) as archive:
            _check_archive(archive, path.stat().st_size, progress)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise damaged("it does not unpack") from error


def check_sheet_size(height: int, width: int) -> None:
    if height * width > MAX_SHEET_CELLS:
        raise past_limit(MAX_SHEET_CELLS, "cells in a sheet, counting the empty ones between")


def _check_old_workbook(file: BinaryIO, progress: Progress) -> None:
    """The library lays out all of its sheets at once."""
    cells = 0
    for height, width in sheet_extents(file, progress):
        cells += height * width
        if cells > MAX_SHEET_CELLS:
            raise past_limit(MAX_SHEET_CELLS, "cells in its sheets, counting the empty ones between")


def _check_archive(archive: zipfile.ZipFile, size: int, progress: Progress) -> None:
    if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
        raise Unreadable(NOT_A_TABLE)
    unpacked = sum(member.file_size for member in archive.infolist())
    allowed = min(MAX_WORKBOOK_BYTES, max(_SMALL, size * MAX_WORKBOOK_PACKING))
    if unpacked > allowed:
        raise past_limit(allowed, "bytes once unpacked")
    survey = _Survey(unpacked, progress)
    for member in archive.infolist():
        with archive.open(member) as file:
            if "sharedstrings" in member.filename.lower():
                survey.check_texts(file)
            else:
                survey.check_cells(file)


class _Survey:
    """Reads each member of an archive to its end, which also finds one that understates its size."""

    def __init__(self, unpacked: int, progress: Progress) -> None:
        self._unpacked = unpacked
        self._progress = progress
        self._done = self._longest_text = self._text_cells = 0

    def check_texts(self, file: IO[bytes]) -> None:
        text = 0
        for chunk in self._chunks(file):
            first, *others = map(len, chunk.split(b"</si>"))
            self._longest_text = max(self._longest_text, text + first, *others)
            text = others[-1] if others else text + first
            self._check_copies()

    def check_cells(self, file: IO[bytes]) -> None:
        height = width = 0
        unnamed = False
        for chunk in self._chunks(file):
            if cells := _FILLED_CELL.findall(chunk):
                letters, digits = (set(part) for part in zip(*cells, strict=True))
                height = max(height, *map(int, digits))
                width = max(width, *map(_column_number, letters))
            unnamed = unnamed or bool(_UNNAMED_CELL.search(chunk))
            self._text_cells += chunk.count(b't="s"')
            check_sheet_size(height, width)
            self._check_copies()
        if unnamed:
            file.seek(0)
            _check_by_counting(self._chunks(file))

    def _check_copies(self) -> None:
        """Each cell gets its own copy of a shared text."""
        if self._longest_text * self._text_cells > 2 * MAX_WORKBOOK_BYTES:
            raise past_limit(MAX_WORKBOOK_BYTES, "bytes once unpacked")

    def _chunks(self, file: IO[bytes]) -> Iterator[bytes]:
        """Pieces that end between tags."""
        unfinished = b""
        while data := file.read(2**16):
            self._done += len(data)
            self._progress(STAGE, 0.5 * min(1.0, self._done / self._unpacked))
            data = unfinished + data
            cut = data.rfind(b"<", -1000)
            data, unfinished = (data[:cut], data[cut:]) if cut > 0 else (data, b"")
            yield data
        yield unfinished


def _check_by_counting(chunks: Iterator[bytes]) -> None:
    """A row or cell need not name its place, and then follows the one before."""
    row = column = height = width = 0
    for chunk in chunks:
        for tag, attributes in _ROW_OR_CELL.findall(chunk):
            place = _PLACE.search(attributes)
            if tag == b"row":
                row = int(place[2]) if place else row + 1
                column = 0
                continue
            column = _column_number(place[1]) if place else column + 1
            if not attributes.endswith(b"/"):
                height = max(height, int(place[2]) if place else row)
                width = max(width, column)
        check_sheet_size(height, width)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))
