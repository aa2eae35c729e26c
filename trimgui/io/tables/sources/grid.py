"""What every kind of file is turned into."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from trimgui.io.tables.programs import Program

Row = Sequence[Any]
"""Cells: text, or a workbook's numbers and dates."""


@dataclass(frozen=True)
class Grid:
    """Rows that can be read once. Empty ones are included, so that a message can give a row's number.

    `separator` is that of a text table. `program` is set where the kind of file already tells it.
    """

    rows: Iterator[Row]
    separator: str = ""
    program: Program | None = None
    row_name: str = "row"
    first_number: int = 1
