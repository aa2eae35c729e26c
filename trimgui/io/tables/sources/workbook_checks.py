"""Refusing a workbook that would exhaust memory, before the library lays each sheet out as a full rectangle."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from trimgui.data.progress import Progress
from trimgui.io.limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, MAX_WORKBOOK_PACKING
from trimgui.io.tables.wording import NOT_A_TABLE, STAGE, Unreadable, damaged, past_limit

_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>/]*>""")
# Two of the .xls records NUMBER, RK or LABELSST in a row (type, length, row, column), the second past column 255.
_CELL = rb"(?:\x03\x02\x0e\x00%s.{10}|[\x7e\xfd][\x02\x00]\x0a\x00%s.{6})"
_STRAY_CELL = re.compile(_CELL % (b"....", b"....") + _CELL % (rb"...[^\x00]", rb"...[^\x00]"), re.DOTALL)
_SMALL = 2**23


def check_workbook(path: Path, progress: Progress) -> None:
    if path.stat().st_size > MAX_WORKBOOK_BYTES:
        raise past_limit(MAX_WORKBOOK_BYTES, "bytes")
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            _check_old_workbook(file)
            return
    try:
        with zipfile.ZipFile(path) as archive:
            _check_archive(archive, path.stat().st_size, progress)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise damaged("it does not unpack") from error


def check_sheet_size(height: int, width: int) -> None:
    if height * width > MAX_SHEET_CELLS:
        raise past_limit(MAX_SHEET_CELLS, "cells in a sheet, counting the empty ones between")


def _check_old_workbook(file: BinaryIO) -> None:
    """Look for a cell in a column that the format does not have. Sectors may lie in any order, so each stands alone."""
    file.seek(0)
    for sector in iter(lambda: file.read(512), b""):
        if _STRAY_CELL.search(sector):
            raise damaged("a cell lies outside its sheet")


def _check_archive(archive: zipfile.ZipFile, size: int, progress: Progress) -> None:
    if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
        raise Unreadable(NOT_A_TABLE)
    unpacked = sum(member.file_size for member in archive.infolist())
    allowed = min(MAX_WORKBOOK_BYTES, max(_SMALL, size * MAX_WORKBOOK_PACKING))
    if unpacked > allowed:
        raise past_limit(allowed, "bytes once unpacked")
    done = longest_text = text_cells = 0
    for member in archive.infolist():
        height = width = text = 0
        for chunk in _chunks(archive, member):
            done += len(chunk)
            progress(STAGE, 0.5 * done / unpacked)
            if "sharedstrings" in member.filename.lower():
                first, *others = map(len, chunk.split(b"</si>"))
                longest_text = max(longest_text, text + first, *others)
                text = others[-1] if others else text + first
            elif cells := _FILLED_CELL.findall(chunk):
                letters, digits = (set(part) for part in zip(*cells, strict=True))
                height, width = max(height, *map(int, digits)), max(width, *map(_column_number, letters))
                text_cells += chunk.count(b't="s"')
            check_sheet_size(height, width)
            if longest_text * text_cells > 2 * MAX_WORKBOOK_BYTES:  # each cell gets its own copy of a shared text
                raise past_limit(MAX_WORKBOOK_BYTES, "bytes once unpacked")


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Pieces that end between tags. Reading to the end also finds a member that understates its size."""
    with archive.open(member) as file:
        unfinished = b""
        while data := file.read(2**16):
            data = unfinished + data
            cut = data.rfind(b"<", -1000)
            data, unfinished = (data[:cut], data[cut:]) if cut > 0 else (data, b"")
            yield data
        yield unfinished


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))
