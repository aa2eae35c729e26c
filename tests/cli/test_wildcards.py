import os
from argparse import Namespace
from pathlib import Path

import pytest
from roifile import ImagejRoi

from tests.batch.helpers import rows_of, save_points
from trimgui.cli import main
from trimgui.cli.wildcards import expand_wildcards
from trimgui.io.project_file import read_project


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "._a.csv", "day [1]/c1.csv", "day [1]/c22.csv", "day 1/c3.csv"):
        save_points(tmp_path / name)


def expanded(*names):
    arguments = Namespace(input=[Path(name) for name in names], output=Path("*.csv"))
    expand_wildcards(arguments)
    assert arguments.output == Path("*.csv")
    return arguments.input


def test_a_batch_tracks_what_a_pattern_matches():
    assert main(["batch", "*.csv", "-o", "out", "--workers", "1"]) == 0
    assert [Path(row["input"]).name for row in rows_of(Path("out/movies.csv"))] == ["a.csv", "b.csv"]


def test_brackets_are_plain_characters_and_other_names_stay_as_given(tmp_path):
    assert expanded("day [1]/c?.csv", "absent.csv") == [Path("day [1]/c1.csv"), Path("absent.csv")]
    assert expanded(tmp_path / "*" / "c?.csv") == [tmp_path / "day 1/c3.csv", tmp_path / "day [1]/c1.csv"]
    if os.name != "nt":  # Windows allows no such name.
        save_points(Path("?.csv"))
        assert expanded("?.csv") == [Path("?.csv")]


def test_a_single_input_takes_one_match_and_refuses_several_or_none(capsys):
    assert main(["info", "a*"]) == 0
    assert main(["info", "*.csv"]) == 2
    assert "*.csv matches 2 files" in capsys.readouterr().err
    assert main(["batch", "*.tif", "-o", "out"]) == 2
    assert "No file matches *.tif" in capsys.readouterr().err


def test_a_star_in_a_region_stands_for_each_inputs_name():
    for name in ("a", "b"):
        roi = ImagejRoi.frompoints([[-500, -500], [500, -500], [500, 500], [-500, 500]], name=f"cell {name}")
        roi.tofile(f"{name}_cell.roi")
    assert main(["track", "b.csv", "-o", "b.trim", "--region", "*_cell.roi"]) == 0
    assert [region.name for region in read_project(Path("b.trim")).settings.questions.regions] == ["cell b"]
    assert main(["batch", "?.csv", "-o", "out", "--region", "*_cell.roi", "--workers", "1"]) == 0
    assert [rows_of(path)[0]["region"] for path in sorted(Path("out").rglob("regions.csv"))] == ["cell a", "cell b"]
