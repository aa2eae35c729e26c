import pytest

from tests.io.tables.helpers import points, read, tracks
from trimgui.data.errors import UnknownColumns

UNKNOWN = "Messung 3\nBild;links (µm);oben (µm);track\n1;2,5;3,5;7\n2;4,5;5,5;7\n"


def asked(folder, text, **columns):
    with pytest.raises(UnknownColumns) as caught:
        read(folder, text, **columns)
    return caught.value


def test_unknown_columns_are_named_and_previewed(tmp_path):
    error = asked(tmp_path, UNKNOWN)
    assert "“Bild”, “links (µm)”, “oben (µm)”, “track”" in str(error)
    assert "--columns frame=NAME,x=NAME,y=NAME" in str(error)
    assert error.preview.rows == (("1", "2,5", "3,5", "7"), ("2", "4,5", "5,5", "7"))
    assert error.preview.guessed == {"track": "track"}


def test_assigned_columns_keep_their_unit_and_the_other_guesses(tmp_path):
    table = read(tmp_path, UNKNOWN, frame="bild", x="links (µm)", y="3")
    assert (points(table), table.spots.unit, tracks(table)) == ([(1, 2.5, 3.5), (2, 4.5, 5.5)], "um", {7: [1, 2]})
    assert read(tmp_path, UNKNOWN, frame="1", x="2", y="3", track="").tracks is None


def test_a_table_without_titles_loses_no_row(tmp_path):
    text = "0 1.5 2.5\n1 3.5 4.5\n"
    first, second, third = asked(tmp_path, text).preview.header
    assert points(read(tmp_path, text, frame=first, x=third, y=second)) == [(0, 2.5, 1.5), (1, 4.5, 3.5)]


def test_repeated_titles_can_be_told_apart(tmp_path):
    text = "frame,x,y,x,y\n0,1,2,3,4\n"
    assert points(read(tmp_path, text)) == [(0, 1, 2), (0, 3, 4)]
    assert points(read(tmp_path, text, x="x (column 4)", y="y (column 5)")) == [(0, 3, 4)]
    assert "several columns that could be x" in str(asked(tmp_path, "frame,x,y,x\n0,1,2,3\n"))


def test_titles_in_a_windows_code_page(tmp_path):
    titles = ("номер кадра", "положение по горизонтали", "положение по вертикали")
    assert asked(tmp_path, (";".join(titles) + "\n1;2;3\n").encode("cp1251")).preview.header == titles


def test_a_chosen_time_replaces_a_guessed_frame(tmp_path):
    assert points(read(tmp_path, "slice,when (s),x,y\n1,0,1,1\n1,5,2,2\n", time="when (s)")) == [(0, 1, 1), (1, 2, 2)]


@pytest.mark.parametrize(
    ("text", "columns", "cause"),
    [
        ("x,y\n1,2\n", {}, "knows as frame"),
        ("frame,x,y\n0.5,1,2\n", {}, "suits a time"),
        ("frame,x,y\n0,1,5,2,5\n1,2,5,3,5\n", {}, "do not line up"),
        ("frame,x,y\n1,1.5,2.5,9\n2,2.5,3.5,9\n", {}, "do not line up"),
        ("Track n Slice n X Y A B\n1 1 5 6 0 0\n", {}, "do not line up"),
        ("frame,Δx,Δy\n0,1,2\n", {}, "knows as x or y"),
        ("frame,x,y\n0,1,2\n", {"x": "across"}, "no column named “across”"),
        ("frame,x,y\n0,1,2\n", {"x": "y", "y": "y"}, "one column for two"),
    ],
)
def test_doubt_is_put_to_the_user(tmp_path, text, columns, cause):
    assert cause in str(asked(tmp_path, text, **columns))
