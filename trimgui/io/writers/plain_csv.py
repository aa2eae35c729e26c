"""Any other CSV: measurements, scores and summaries."""

import csv
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.io.atomic import atomic_path
from trimgui.io.writers.rows import BLOCK_ROWS

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: Path, columns: Mapping[str, NDArray[Any] | Sequence[Any]], decimal_comma: bool = False) -> None:
    """Write columns of equal length. NaN and None are empty cells, and no text can act as a spreadsheet formula."""
    point = "," if decimal_comma else "."
    # A file name that is not valid Unicode must not lose the whole table, hence `errors`.
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, delimiter=";" if decimal_comma else ",", lineterminator="\n")
        writer.writerow(map(as_text, columns))
        for start in range(0, max(map(len, columns.values()), default=0), BLOCK_ROWS):
            block = (column[start : start + BLOCK_ROWS] for column in columns.values())
            cells = [[_cell(v, point) for v in (c.tolist() if isinstance(c, np.ndarray) else c)] for c in block]
            writer.writerows(zip(*cells, strict=True))


def _cell(value: object, point: str) -> str:
    if isinstance(value, float | np.floating):
        return f"{value + 0.0:.10g}".replace(".", point) if math.isfinite(value) else ""
    if isinstance(value, int | np.integer | np.bool_):
        return str(value)
    return "" if value is None else as_text(str(value))


def as_text(text: str) -> str:
    """Spreadsheets take a cell for text when it starts with an apostrophe. A line break could start a new cell."""
    text = " ".join(text.splitlines())
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
