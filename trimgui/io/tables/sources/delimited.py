"""Text tables: finding the separator, and splitting lines into cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from trimgui.io.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from trimgui.io.tables.columns import names_a_position, unwrapped
from trimgui.io.tables.numerals import is_number
from trimgui.io.tables.sources.grid import Grid, Row
from trimgui.io.tables.sources.text import TextFile
from trimgui.io.tables.wording import Unreadable, damaged, past_limit

_SEPARATORS = "\t;,| "
_TRIED_COLUMNS = MAX_COLUMNS // 2
_WORD = re.compile(r'"[^"]*"|\S+(?: [\[(][^\s\])]*[\])])?')  # a unit in brackets stays with its title


def delimited_grid(text: TextFile) -> Grid:
    tail = text.survey("\n")
    head = text.head.split("\n")[: MAX_TITLE_ROWS + 100]
    separator = max(_SEPARATORS, key=lambda candidate: _fit(head, candidate))
    check_last_row(tail, separator)
    return Grid(_split_lines(text.lines(), separator), separator)


def check_last_row(tail: str, separator: str) -> None:
    """A file that was cut short ends, with no line break, in a row that starts like the others but is shorter."""
    *above, last = [_split_line(line, separator) for line in tail.rsplit("\n", 3)[-3:]]
    if not above or not last or len(last) >= min(map(len, above)):
        return
    first = last[0].strip()
    if is_number(first) or (above[-1][0].startswith(first[:2]) and (first or len(last) > 1)):
        raise damaged("its last row is incomplete")


def _split_lines(lines: Iterable[str], separator: str) -> Iterator[Row]:
    for row in map(_words, lines) if separator == " " else _cells(lines, separator):
        if len(row) > MAX_COLUMNS:
            raise past_limit(MAX_COLUMNS, "columns")
        yield row


def _split_line(line: str, separator: str) -> Row:
    return next(_split_lines([line], separator))


def _fit(head: list[str], separator: str) -> tuple[bool, bool, int]:
    """The right separator shows titles for x and y, and the most numbers. Spaces come last: they hide empty cells."""
    rows: list[Row] = []
    with suppress(Unreadable):  # Rows that are too wide are cut here, and refused when they are read.
        rows.extend(_split_line(separator.join(line.split(separator)[:_TRIED_COLUMNS]), separator) for line in head)
    numbers = [sum(is_number(cell) and not cell.endswith(",") for cell in islice(row, 100)) for row in rows]
    wordy = (row for row, count in zip(rows, numbers, strict=True) if count < 2)
    titled = any(numbers) and any(names_a_position(unwrapped(row)) for row in wordy)
    return titled, titled and separator != " " and max(numbers) > 1, sum(numbers)


def _words(line: str) -> Row:
    return [word.strip('"') for word in _WORD.findall(line.lstrip("#% "))] if not _is_remark(line) else [line]


def _is_remark(line: str) -> bool:
    return line.startswith(("#", "%")) and not names_a_position(_WORD.findall(line))


def _cells(lines: Iterable[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1:
                _check_quotes(row, separator, line + 1)
            line = reader.line_num
            # Excel, given the wrong separator, saves a whole line as one quoted cell.
            wrapped = len(row) == 1 and separator in row[0] and "\n" not in row[0]
            yield next(csv.reader(row, delimiter=separator)) if wrapped else row
    except csv.Error as error:
        raise damaged(f"a cell in line {line + 1} does not end") from error


def _check_quotes(row: Row, separator: str, line: int) -> None:
    """A cell may hold line breaks, but a stray quotation mark swallows whole rows of numbers."""
    further_lines = (text for cell in row for text in cell.split("\n")[1:])
    if any(sum(map(is_number, text.split(separator))) >= 2 for text in further_lines):
        raise damaged(f"a quotation mark in line {line} is not closed")
