"""Excel workbooks, old and new."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import TypeVar

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from trimgui.data.progress import Progress
from trimgui.io.limits import MAX_COLUMNS
from trimgui.io.tables.sources.grid import Grid, Row
from trimgui.io.tables.sources.workbook_checks import check_sheet_size, check_workbook
from trimgui.io.tables.wording import STAGE, Unreadable, damaged, past_limit

T = TypeVar("T")


class Workbook:
    """`names` lists every sheet; `shown` numbers, from 1, those that Excel shows and that have cells."""

    def __init__(self, path: Path, progress: Progress) -> None:
        self._progress = progress
        check_workbook(path, progress)
        with path.open("rb") as file:  # given a path, the library would trust its extension
            self._book = self._run(lambda: CalamineWorkbook.from_filelike(file))
        self.names = tuple(self._book.sheet_names)
        self.shown = [
            number
            for number, sheet in enumerate(self._book.sheets_metadata, 1)
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]

    def grid(self, number: int) -> Grid:
        sheet = self._run(lambda: self._book.get_sheet_by_index(number - 1))
        if sheet.width > MAX_COLUMNS:
            raise past_limit(MAX_COLUMNS, "columns")
        check_sheet_size(sheet.height, sheet.width)
        return Grid(self._rows(sheet))

    def _rows(self, sheet: CalamineSheet) -> Iterator[Row]:
        if sheet.start is None:
            return
        for number, row in enumerate(sheet.iter_rows()):
            if number % 500 == 0:
                self._progress(STAGE, 0.5 + 0.5 * number / (sheet.total_height + 1))
            yield row

    def _run(self, work: Callable[[], T]) -> T:
        """The library has no callback, so it works on another thread while this one can still be cancelled."""
        pool = ThreadPoolExecutor(1)
        future = pool.submit(work)
        pool.shutdown(wait=False)
        while not wait([future], 0.1).done:
            self._progress(STAGE, 0.5)
        error = future.exception()  # a Rust panic, too, which is no Exception
        if isinstance(error, PasswordError):
            raise Unreadable("is protected by a password; save a copy without one.") from error
        if error is not None:
            raise damaged("it does not open as a workbook") from error
        return future.result()
