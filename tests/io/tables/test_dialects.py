"""However a table is saved, it reads as the clean one does."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.io.tables.helpers import noted, points, read, save, save_workbook, tracks
from trimgui.data.errors import TrimError
from trimgui.io.tables import read_table

positions = st.floats(-1e6, 1e6) | st.integers(-99_999, 99_999).map(lambda number: number / 1000)
rows = st.lists(st.tuples(st.integers(0, 5), st.integers(-3, 10**12), positions, positions), min_size=1, max_size=8)


@given(
    rows=rows,
    order=st.permutations(range(4)),
    marks=st.sampled_from([",.", "\t.", "\t,", ";,", ";.", "|.", " ."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac-roman"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    case=st.sampled_from([str, str.upper, str.title]),
    title=st.sampled_from(["", "Experiment 12, cell 3", "sep=;", "# saved 2024"]),
    quote=st.sampled_from(["", '"']),
    closed=st.booleans(),
)
def test_any_dialect(tmp_path_factory, rows, order, marks, encoding, line_end, case, title, quote, closed):
    separator, point = marks
    titles = [case(name) + unit for name, unit in (("track", ""), ("frame", ""), ("x", " (µm)"), ("y", " (µm)"))]
    cells = [titles, *([repr(value).replace(".", point) for value in row] for row in rows)]
    lines = [title, *(separator.join(quote + row[place] + quote for place in order) for row in cells)]
    text = line_end.join(lines) + line_end * closed
    table = read(tmp_path_factory.mktemp("dialect"), text.encode(encoding))
    assert points(table) == [row[1:] for row in rows]
    assert (table.spots.unit, set(tracks(table))) == ("um", {row[0] for row in rows})


@given(rows=rows, as_text=st.booleans(), margin=st.integers(0, 2))
def test_any_workbook(tmp_path_factory, rows, as_text, margin):
    rows = [(track, frame, round(x, 4), round(y, 4)) for track, frame, x, y in rows]
    cells = [["Track", "Frame", "X", "Y"], *([repr(value) if as_text else value for value in row] for row in rows)]
    sheet = [["Cell 3"], [], *([None] * margin + row for row in cells)]
    assert points(read_table(save_workbook(tmp_path_factory.mktemp("book"), Data=sheet))) == [row[1:] for row in rows]


@given(st.lists(st.sampled_from([*'0123,,,;\t\n\n\n". -e', "x", "y", "t", "nan", "1e308", "frame", "<"]), max_size=60))
def test_any_rows_are_read_or_refused_plainly(tmp_path_factory, pieces):
    path = save(tmp_path_factory.mktemp("noise"), "t,x,y\n1,2,3\n" + "".join(pieces))
    try:
        assert points(read_table(path))[0][1:] == (2, 3)
    except TrimError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "frame;x;y\n1;1.234,5;2\n2;7,25;1.000\n",
        'frame,x,y\n1,"1,234.5",2\n2,7.25,"1,000"\n',
        "frame;x;y\n1;1\u00a0234,5;2\n2;7,25;1\u00a0000\n",
        'frame,x,y\n1,"1234,5",2\n2,"7,25",1000\n',
        "frame , x , y,\n 1 , 1234.5 , 2 ,\n 2 , 7.25 , 1e3 ,\n,,,\n",
        "frame,x,y\n1,1234.5,2\nframe,x,y\n\nsecond cell\n2,7.25,1000\nTotal,1241.75,1002\nthe end",
        '"frame,x,y"\n"1,1234.5,2"\n"2,7.25,1000"\n',
        '"frame,x,y";;\n1;1234,5;2\n2;7,25;1000\n',
        "frame,Position,\n,X,Y\n1,1234.5,2\n2,7.25,1000\n",
        "# frame x y\n# run 7 of 9 at 20 C\n1   1234.5  2\n2   7.25  1000\n",
        'frame,x,y,remark\n1,1234.5,2,"two\nlines"\n2,7.25,1000\n',
        "frame,x [px],y [px]\n1,1234.5 px,2 px\n2,7.25 px,1000 px\n",
    ],
)
def test_the_same_two_points(tmp_path, text):
    assert points(read(tmp_path, text)) == [(1, 1234.5, 2), (2, 7.25, 1000)]


def test_a_mark_that_could_mean_either_is_noted(tmp_path):
    decimal = read(tmp_path, "frame\tx\ty\n1\t1,234\t5,678\n")
    thousands = read(tmp_path, "frame\tx\ty\n1\t999\t5\n2\t998\t5\n3\t1,234\t5\n")
    assert (points(decimal), noted(decimal, "decimal marks")) == ([(1, 1.234, 5.678)], True)
    assert (points(thousands)[2], noted(thousands, "separate thousands")) == ((3, 1234, 5), True)


def test_a_comma_in_a_label_does_not_turn_decimals_into_thousands(tmp_path):
    assert points(read(tmp_path, 'well,frame,x,y,circ\n"1,2",1,349.601,673.246,0.674\n')) == [(1, 349.601, 673.246)]


def test_one_stray_point_does_not_turn_thousands_into_decimals(tmp_path):
    text = "frame;x;y;note\n" + "1;1.234;0,5;\n" * 9 + "2;1.235;0,5;1.5\n"
    assert points(read(tmp_path, text))[0] == (1, 1234, 0.5)


def test_rows_without_a_position_are_counted(tmp_path):
    table = read(tmp_path, "frame,x,y\n0,1,2\n1,,\n2,NaN,3\n,,\n3,#N/A,NA\n,4,5\n")
    assert points(table) == [(0, 1, 2)]
    assert noted(table, "4 rows without a position")


@pytest.mark.parametrize(
    ("title", "unit", "x"),
    [
        ("{}_um", "um", 1500),
        ("{} / nm", "um", 1.5),
        ("Position {} in mm", "um", 1.5e6),
        ("{} [Âµm]", "um", 1500),
        ("{}（μm）", "um", 1500),
        ("centroid_{} (pixels)", "px", 1500),
    ],
)
def test_units_in_titles(tmp_path, title, unit, x):
    table = read(tmp_path, f"frame,{title.format('x')},{title.format('y')}\n0,1500,0\n")
    assert (table.spots.unit, table.spots.xy[0, 0]) == (unit, x)


def test_of_pixels_and_micrometres_the_latter_are_read(tmp_path):
    assert points(read(tmp_path, "frame,x_px,y_px,x_um,y_um\n0,10,20,1,2\n")) == [(0, 1, 2)]


@pytest.mark.parametrize(
    ("titles", "depths", "expected", "note"),
    [
        ("x_um,y_um,z_um", (0, 0, 0), None, None),
        ("x_um,y_um,z_nm", (500, 250, 0), [0.5, 0.25, 0], None),
        ("x,y,z", (3, 1, 2), [3, 1, 2], "count slices"),
        ("x,y,z", (1, 2, 3), None, "only repeats the frame number"),
        ("x_um,y_um,z_um", (3, "", 2), None, "1 point has no"),
        ("x_um,y_um,z_px", (3, 1, 2), None, "another kind of unit"),
    ],
)
def test_z_is_used_where_it_varies_and_can_be_trusted(tmp_path, titles, depths, expected, note):
    table = read(tmp_path, f"frame,{titles}\n" + "".join(f"{frame},1,2,{z}\n" for frame, z in enumerate(depths)))
    assert table.spots.position[:, 2:].ravel().tolist() == (expected or [])
    assert note is None or noted(table, note)
