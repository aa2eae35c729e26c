"""From a path to a table. The content decides how a file is read, as ImageJ's “.xls” is text."""

from pathlib import Path

from trimgui.data.errors import TrimError, UnknownColumns
from trimgui.data.progress import Progress, no_progress
from trimgui.data.settings import ReadOptions
from trimgui.data.table import PointTable
from trimgui.io.limits import MAX_TABLE_BYTES
from trimgui.io.tables.assembly import FileTable, assemble
from trimgui.io.tables.geff import read_geff
from trimgui.io.tables.points import Points, read_points
from trimgui.io.tables.roles import Unassigned
from trimgui.io.tables.sources.blocks import is_mdf, is_mosaic_report, mdf_grid, mosaic_grid, with_icy_tracks
from trimgui.io.tables.sources.delimited import delimited_grid
from trimgui.io.tables.sources.text import TextFile
from trimgui.io.tables.sources.xml_stream import is_xml
from trimgui.io.tables.wording import NOT_A_TABLE, Unreadable, past_limit
from trimgui.io.tables.xml_formats import read_xml
from trimgui.io.zarr_stores import store_of

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".xml", ".mdf")

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_table(path: Path, options: ReadOptions | None = None, progress: Progress = no_progress) -> PointTable:
    """Read any coordinate file, or refuse it in one sentence; `UnknownColumns` asks for `options.columns`."""
    path = store_of(path) or path
    name = path.name or str(path)
    try:
        return _read(path, options or ReadOptions(), progress)
    except Unassigned as error:
        raise UnknownColumns(f"{name} {error}", error.preview) from None
    except Unreadable as error:
        raise TrimError(f"{name} {error}") from error
    except (FileNotFoundError, NotADirectoryError) as error:
        raise TrimError(f"{name} does not exist; check its name and folder.") from error
    except OSError as error:
        advice = "close it in other programs, and check that you may read it"
        raise TrimError(f"{name} could not be read ({error.strerror or error}); {advice}.") from error


def _read(path: Path, options: ReadOptions, progress: Progress) -> FileTable:
    size = path.stat().st_size
    if store_of(path):
        return assemble(read_geff(path), progress)
    if path.is_dir():
        raise Unreadable("is a folder without numbered TIFF or PNG frames; choose a movie or a table.")
    if not path.is_file():
        raise Unreadable(NOT_A_TABLE)
    with path.open("rb") as file:
        if file.read(4) in _WORKBOOK_STARTS:
            from trimgui.io.tables.sheets import read_workbook

            return read_workbook(path, options, progress)
        text = TextFile(file, progress)
        if size > MAX_TABLE_BYTES:
            raise past_limit(MAX_TABLE_BYTES, "bytes")
        if options.sheet not in (None, 1):
            raise Unreadable(f"is not a workbook, so it has no sheet {options.sheet}; leave the sheet out.")
        return assemble(_read_text(text, options), progress)


def _read_text(text: TextFile, options: ReadOptions) -> Points:
    if is_xml(text):
        return read_xml(text)
    if is_mdf(text):
        return read_points(mdf_grid(text), {})
    if is_mosaic_report(text):
        return read_points(mosaic_grid(text), {})
    return read_points(with_icy_tracks(delimited_grid(text)), options.columns)
