import datetime
import io
import struct
import zipfile

import openpyxl
import pytest
import xlwt

from tests.io.tables.helpers import noted, points, refusal, save, save_workbook
from trimgui.data.errors import UnknownColumns
from trimgui.data.progress import no_progress
from trimgui.data.settings import ReadOptions
from trimgui.io.tables import read_table
from trimgui.io.tables.sources.xls_extents import sheet_extents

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


def with_sheet_data(folder, rows):
    """A workbook whose one sheet holds the XML `rows`."""
    with zipfile.ZipFile(save_workbook(folder, Data=[])) as whole, zipfile.ZipFile(folder / "a.xlsx", "w") as archive:
        for name in whole.namelist():
            sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
            archive.writestr(name, sheet if name.endswith("sheet1.xml") else whole.read(name))
    return folder / "a.xlsx"


def test_cells_that_do_not_name_their_place_are_counted(tmp_path):
    titles = "".join(f'<c t="inlineStr"><is><t>{title}</t></is></c>' for title in TITLES)
    table = f"<row>{titles}</row><row><c><v>0</v></c><c><v>1</v></c><c><v>2</v></c></row>"
    formatted = '<row r="1048576">' + '<c s="0"/>' * 16000
    assert points(read_table(with_sheet_data(tmp_path, f"{table}{formatted}</row>"))) == [(0, 1, 2)]
    assert "cells in a sheet" in refusal(with_sheet_data(tmp_path, f"{table}{formatted}<c><v>1</v></c></row>"))


def old_workbook(*sheets):
    """The bytes of an .xls file. Each sheet maps (row, column) to a value."""
    book, content = xlwt.Workbook(), io.BytesIO()
    for number, cells in enumerate(sheets):
        sheet = book.add_sheet(f"Sheet {number}")
        for place, value in cells.items():
            sheet.write(*place, value)
    book.save(content)
    return content.getvalue()


OLD_TABLE = {(0, 0): "frame", (0, 1): "x", (0, 2): "y", (1, 0): 0, (1, 1): 1, (1, 2): 2.123456789}


def test_an_old_workbook(tmp_path):
    table = read_table(save(tmp_path, old_workbook({}, {(9, 255): "note"}, OLD_TABLE), "a.xls"))
    assert (points(table), table.sheet) == ([(0, 1, 2.123456789)], 3)


@pytest.mark.parametrize(
    ("cells", "extent"),
    [
        ({}, (0, 0)),
        (OLD_TABLE, (2, 3)),
        ({(4, 7): 1, (4, 8): 2, (4, 9): 3}, (5, 10)),
        ({(65535, 255): True}, (65536, 256)),
    ],
)
def test_the_extent_of_an_old_sheet(cells, extent):
    assert list(sheet_extents(io.BytesIO(old_workbook(cells)), no_progress)) == [extent]


def test_the_sheets_of_an_old_workbook_count_together(tmp_path):
    far = {(0, 0): 1, (30_000, 255): 1}
    assert "cells in its sheets" in refusal(save(tmp_path, old_workbook(OLD_TABLE, far, far), "far.xls"))


@pytest.mark.parametrize(
    ("sound", "broken", "cause"),
    [
        (struct.pack("<4H", 0x203, 14, 1, 2), struct.pack("<4H", 0x203, 14, 1, 5000), "outside its sheet"),
        (struct.pack("<2H2I", 0x200, 14, 0, 2), struct.pack("<2H2I", 0x200, 14, 0, 2**31), "impossible size"),
        (struct.pack("<2H2I", 0x200, 14, 0, 2), struct.pack("<2H2I", 0x200, 14, 9, 2), "impossible size"),
        (struct.pack("<2H", 0x203, 14), struct.pack("<2H", 0x203, 60_000), "no end"),
    ],
)
def test_a_damaged_old_workbook(tmp_path, sound, broken, cause):
    assert cause in refusal(save(tmp_path, old_workbook(OLD_TABLE).replace(sound, broken), "a.xls"))


def test_a_truncated_old_workbook(tmp_path):
    assert "cut short" in refusal(save(tmp_path, old_workbook(OLD_TABLE)[:-700], "a.xls"))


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
