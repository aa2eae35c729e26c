import datetime
import struct
import zipfile

import openpyxl
import pytest

from tests.io.tables.helpers import noted, points, refusal, save, save_workbook
from trimgui.data.errors import UnknownColumns
from trimgui.data.settings import ReadOptions
from trimgui.io.tables import read_table

TITLES = ["frame", "x", "y"]


def test_the_first_sheet_with_positions_is_read_unless_one_is_chosen(tmp_path):
    areas = [["area", "time", "id"], [1, 2, 3]]
    path = save_workbook(tmp_path, Empty=[], Area=areas, Control=[TITLES, [0, 1, 2]], Drug=[TITLES, [0, 3, 4]])
    table = read_table(path)
    assert (points(table), table.sheet, table.sheet_names) == ([(0, 1, 2)], 3, ("Empty", "Area", "Control", "Drug"))
    assert noted(table, "4 sheets; sheet 3, “Control”, was read")
    assert points(read_table(path, ReadOptions(sheet=4))) == [(0, 3, 4)]
    assert "from 1 to 4" in refusal(path, ReadOptions(sheet=5))
    assert "on sheet 1" in refusal(path, ReadOptions(sheet=1))


def test_unknown_columns_on_a_later_sheet(tmp_path):
    path = save_workbook(tmp_path, Notes=[["by hand"]], Data=[["a", "b", "c"], [0, 1.5, 2]])
    with pytest.raises(UnknownColumns) as caught:
        read_table(path)
    assert caught.value.preview.rows == (("0", "1.5", "2"),)
    assert points(read_table(path, ReadOptions(columns={"frame": "a", "x": "b", "y": "c"}))) == [(0, 1.5, 2)]


def test_a_position_that_excel_made_a_date_is_refused_by_its_row(tmp_path):
    rows = [[], [], TITLES, [0, 1, 2], [1, datetime.date(2024, 5, 1), 2]]
    assert "“2024-05-01” in row 5" in refusal(save_workbook(tmp_path, Data=rows, Other=[TITLES, [0, 1, 2]]))


def test_the_content_decides_and_not_the_extension(tmp_path):
    path = save_workbook(tmp_path, Data=[TITLES, [0, 1, 2]]).rename(tmp_path / "book.xls")
    assert points(read_table(path)) == [(0, 1, 2)]


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    assert "cells in a sheet" in refusal(tmp_path / "far.xlsx")


def test_a_far_cell_in_an_old_workbook(tmp_path):
    cells = b"".join(struct.pack("<5Hd", 0x203, 14, 9, column, 0, 1.0) for column in (1, 5000))
    assert "outside its sheet" in refusal(save(tmp_path, b"\xd0\xcf\x11\xe0".ljust(512) + cells, "far.xls"))


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"xl/workbook.xml": b" " * 20_000_000}, "once unpacked"),
        (
            {
                "xl/workbook.xml": b"",
                "xl/sharedStrings.xml": b"<si>" + b"a" * 1_000_000 + b"</si>",
                "xl/worksheets/sheet1.xml": b'<c r="A1" t="s"><v>0</v></c>' * 5000,
            },
            "once unpacked",
        ),
        ({"word/document.xml": b"text"}, "not a movie or a table"),
        ({"xl/workbook.xml": b"text"}, "damaged"),
    ],
)
def test_archives_that_are_no_sound_workbook(tmp_path, members, cause):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    assert cause in refusal(tmp_path / "a.xlsx")


def test_a_truncated_workbook(tmp_path):
    whole = save_workbook(tmp_path, Data=[TITLES, [0, 1, 2]]).read_bytes()
    assert "cut short" in refusal(save(tmp_path, whole[:-200], "cut.xlsx"))
