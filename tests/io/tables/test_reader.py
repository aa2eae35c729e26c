import json

import numpy as np
import pytest

from tests.io.tables.helpers import points, read, refusal, save
from trimgui.data.calibration import Calibration
from trimgui.data.errors import Cancelled
from trimgui.io.limits import MAX_COLUMNS, MAX_LINE_BYTES, MAX_POINTS, MAX_TITLE_ROWS
from trimgui.io.tables import TABLE_SUFFIXES, describe_table, read_table

GOOD = "frame,x,y\n0,1,2\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a movie or a table"),
        ("Dear colleague,\nhere are 12 cells, 3 of them dead.\n", "not a movie or a table"),
        ("frame,x,y\n", "no points"),
        (GOOD + "1,abc,3\n", "“abc” in row 3 under “x”"),
        (GOOD + "\n" * 700 + "1,2,-inf\n", "“-inf” in row 703 under “y”"),
        ("track,t,x,y\na,0,1,2\na,inf,1,2\n", "“inf” in row 3"),
        (GOOD + "1,1_0,3\n", "not a number"),
        (GOOD + "1e30,2,3\n", "past TRIM's limit"),
        (GOOD + "1,2,3\n2,3,4,5,6\n", "more values in row 4"),
        (GOOD + "1,2", "last row is incomplete"),
        (GOOD * 200 + "\0" * 100, "not text"),
        ('frame,x,y,remark\n0,1,2,"5 inch\n1,2,3,\n2,3,4,\n', "quotation mark in line 2"),
        (GOOD + "a,b,c\n" * 11_000, "most of its rows"),
        ("frame,x [px],y [nm]\n0,1,2\n", "one unit"),
        (GOOD + "1" * (MAX_LINE_BYTES + 100_000), "characters in a line"),
        (GOOD + "1," * (MAX_COLUMNS + 1) + "\n", "columns"),
        (GOOD + "1\n" * (MAX_POINTS + 1000), "5,000,000 rows"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_refusals(tmp_path, content, cause):
    assert cause in refusal(save(tmp_path, content))


def test_what_is_no_file(tmp_path):
    assert "does not exist" in refusal(tmp_path / "gone.csv")
    assert "is a folder" in refusal(tmp_path)


def test_huge_frame_numbers_are_exact(tmp_path):
    assert points(read(tmp_path, GOOD + "999999999999999,3,4\n")) == [(0, 1, 2), (999_999_999_999_999, 3, 4)]


def test_reading_reports_progress_and_can_be_cancelled(tmp_path):
    shares = []

    def cancel_halfway(stage, share):
        shares.append(share)
        if share > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_table(save(tmp_path, GOOD + "1,2,3\n" * 100_000), None, cancel_halfway)
    assert shares == sorted(shares)
    assert shares[-1] < 0.7


def test_description_follows_the_calibration(tmp_path):
    table = read(tmp_path, "track,frame,x_px,y_px\n1,4,2,8\n1,9,6,4\n2,9,4,6\n")
    described = describe_table(table, Calibration(0.5, 2.0))
    expected = {"points": 3, "tracks": 2, "frames": 2, "x_range": [1, 3], "y_range": [2, 4], "unit": "um"}
    assert json.loads(json.dumps(described)) == expected | {
        "format": "table",
        "interval_s": 2,
        "z_range": None,
        "notes": [],
    }


def test_public_tables(public_data):
    listed = json.loads((public_data / "files.json").read_text(encoding="utf-8"))
    tables = {
        name: entry["expect"] for name, entry in listed.items() if "expect" in entry and name.endswith(TABLE_SUFFIXES)
    }
    assert tables
    for name, expected in tables.items():
        if expected.get("refused"):
            refusal(public_data / name)
            continue
        found = describe_table(read_table(public_data / name), Calibration())
        for key, value in expected.items():
            exact = isinstance(value, int | str | None)
            assert found[key] == value if exact else np.allclose(found[key], value, 2e-4, 1e-4), (name, key)


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize("count", [MAX_TITLE_ROWS + 1, 260, 2000])
def test_refusals_name_the_limit(tmp_path, separator, count):
    table = GOOD.replace(",", separator)
    assert points(read(tmp_path, "a remark\n" * MAX_TITLE_ROWS + table)) == [(0, 1, 2)]
    for remark in ("a remark\n", f"Setting{separator}5\n", f"Range{separator}5{separator}7\n")[: 2 + (count < 300)]:
        assert "more than 200 rows above its titles" in refusal(save(tmp_path, remark * count + table))
    wide = table.replace("\n", f"{separator}7" * (MAX_COLUMNS + count) + "\n")
    assert "more than 10,000 columns" in refusal(save(tmp_path, wide))
