import openpyxl
import pytest

from trimgui.data.errors import TrimError
from trimgui.data.settings import ReadOptions
from trimgui.io.tables import read_table


def save(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def save_workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def read(folder, content, name="table.csv", **columns):
    return read_table(save(folder, content, name), ReadOptions(columns=columns))


def points(table):
    """(frame, x, y) in the file's order."""
    return [(frame, *xy) for frame, xy in zip(table.spots.frame.tolist(), table.spots.xy.tolist(), strict=True)]


def tracks(table):
    """Each track's frames, by id."""
    return {int(label): table.tracks.frame[table.tracks.rows_of(label)].tolist() for label in table.tracks.ids}


def noted(table, words):
    return any(words in note for note in table.notes)


def refusal(path, options=None):
    """The message, which must be one sentence that names the file."""
    with pytest.raises(TrimError) as caught:
        read_table(path, options)
    message = str(caught.value)
    assert message.startswith(path.name)
    assert message.endswith(".")
    assert "\n" not in message
    return message
