import csv

import numpy as np
import pytest

from trimgui.io.writers import write_csv


@pytest.mark.parametrize(
    ("comma", "text"),
    [(False, 'name,n,mean\n"a,b.tif",-1,-0.25\nµ;2,,\n'), (True, 'name;n;mean\na,b.tif;-1;-0,25\n"µ;2";;\n')],
)
def test_numbers_follow_the_convention_and_text_is_left_alone(tmp_path, comma, text):
    columns = {"name": ["a,b.tif", "µ;2"], "n": [-1, None], "mean": np.array([-0.25, np.nan])}
    write_csv(tmp_path / "a.csv", columns, comma)
    assert (tmp_path / "a.csv").read_bytes() == text.encode()


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "\r=A1"])
def test_a_name_never_becomes_a_formula(tmp_path, name):
    write_csv(tmp_path / "a.csv", {name: [name]})
    with (tmp_path / "a.csv").open(newline="", encoding="utf-8") as file:
        (title,), (cell,) = csv.reader(file)
    assert title == cell
    assert cell.startswith("'")
    assert cell.endswith(name.strip())
