import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import roifile
import tifffile

from trimgui.cli import COMMANDS, main
from trimgui.cli.parser import make_parser
from trimgui.pipeline.reporting import summarise
from trimgui.simulation.examples import make_example

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def trim(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    truth = make_example("paper").truth
    rows = zip(truth.track_id, truth.frame + 5, *truth.xy.round(4).T, strict=True)
    Path("points.csv").write_text("track,frame,x,y\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("method", ["whole-movie", "filter", "paper"])
def test_each_method_tracks_a_table(trim, method):
    trim(f"track points.csv -o out.csv --method {method} --pixel-size 1 --interval 1")
    rows = rows_of("out.csv")
    assert rows[0]["frame"] == "5"
    assert {row["state"] for row in rows} <= ({"run", "pause"} if method == "whole-movie" else {""})
    assert json.loads(trim("score out.csv points.csv --pixel-size 1 --json").out)["link_f1"] > 0.9


def test_no_calibration_is_invented_and_two_runs_give_the_same_bytes(trim):
    trim("track points.csv -o a.csv")
    trim("track points.csv -o b.csv")
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    assert {"x_px", "speed_px_frame"} <= set(rows_of("a.csv")[0])
    assert "time_s" not in rows_of("a.csv")[0]


def test_repeated_points_are_linked_once(trim):
    header, *rows = Path("points.csv").read_text().splitlines()
    Path("thrice.csv").write_text("\n".join([header, *rows * 3]))
    trim("track points.csv -o once.csv")
    assert "points repeat" in trim("track thrice.csv -o out.csv").err
    assert Path("out.csv").read_bytes() == Path("once.csv").read_bytes()


def test_a_project_converts_to_the_bytes_of_a_direct_run(trim):
    trim("track points.csv -o direct.csv --interval 2")
    trim("track points.csv -o saved.trim --interval 2")
    trim("convert saved.trim -o converted.csv")
    assert Path("converted.csv").read_bytes() == Path("direct.csv").read_bytes()
    assert json.loads(trim("info saved.trim --json").out)["tracks"] == 12
    assert json.loads(trim("score saved.trim direct.csv --json").out)["link_f1"] == 1


def test_an_option_overrides_the_settings_file(trim):
    Path("s.toml").write_text('method = "filter"\n[calibration]\npixel_size_um = 2\ninterval_s = 3\n')
    trim("track points.csv -o out.csv --settings s.toml --interval 10")
    row = rows_of("out.csv")[0]
    assert (row["state"], float(row["time_s"])) == ("", 50)
    assert float(row["measured_x_um"]) == pytest.approx(2 * float(rows_of("points.csv")[0]["x"]))


def test_a_region_keeps_tracks_inside_it(trim):
    roifile.ImagejRoi.frompoints([[0, 0], [200, 0], [200, 200], [0, 200]]).tofile("cell.roi")
    trim("track points.csv -o out.csv --region cell.roi")
    measured = [float(row[key]) for row in rows_of("out.csv") for key in ("measured_x_px", "measured_y_px") if row[key]]
    assert min(measured) >= -1 and max(measured) <= 200


def test_a_report_measures_a_tables_own_tracks_and_not_its_reference(trim, monkeypatch):
    monkeypatch.setattr("trimgui.cli.commands.report.write_report", lambda project, *_, **__: reported.append(project))
    reported = []
    Path("moved.csv").write_text("track,frame,x,y\n" + "".join(f"7,{k},{k},2\n" for k in range(5)))
    Path("true.csv").write_text("track,frame,x,y\n" + "".join(f"1,{k},{3 * k},2\n" for k in range(5)))
    trim("report moved.csv -o report --reference true.csv")
    summary = summarise(reported[0])
    assert (summary["mean_speed_px_frame"], summary["tracked_by_trim"]) == (1, False)
    assert (summary["mean_ospa_px"], summary["ospa_against"]) == (4, "reference")


def test_a_list_of_conditions_among_the_inputs_is_none_of_them(trim):
    Path("conditions.csv").write_text("input,condition\npoints.csv,treated\n")
    assert trim("batch . --conditions conditions.csv --list").out.splitlines()[1:] == [
        f"{Path('points.csv').absolute()},treated"
    ]


def test_info_in_words_and_named_columns(trim):
    Path("odd.csv").write_text("when,left,top\n1,2,3\n2,2.5,3\n")
    assert "--columns" in trim("info odd.csv", 2).err
    assert "2 to 2.5" in trim("info odd.csv --columns frame=when,x=left,y=top").out


def test_a_reference_that_counts_from_one_is_pointed_out(trim):
    for first in (0, 1):
        Path(f"{first}.csv").write_text("track,frame,x,y\n" + "".join(f"1,{first + k},{9 * k},0\n" for k in range(5)))
    assert "--shift -1" in trim("score 0.csv 1.csv").err
    assert json.loads(trim("score 0.csv 1.csv --shift -1 --json").out)["ospa"] == 0


@pytest.mark.parametrize(
    ("frames", "words"),
    [
        (np.full((6, 64, 64), 7), "as the images are blank"),
        (np.random.default_rng(0).poisson(50, (6, 64, 64)), "as nothing stands out"),
    ],
)
def test_a_movie_of_nothing_says_so(trim, frames, words):
    tifffile.imwrite("blank.tif", frames.astype(np.uint16))
    assert words in trim("track blank.tif -o out.csv").err
    assert rows_of("out.csv") == []


def test_demo_writes_a_movie_that_tracks_to_the_same_bytes(trim):
    assert "Link F1" in trim("demo -o demo").out
    assert json.loads(Path("demo/score.json").read_text())["link_f1"] > 0.9
    trim("track demo/movie.tif -o again.csv")
    assert Path("again.csv").read_bytes() == Path("demo/tracks.csv").read_bytes()


def test_report_and_batch(trim):
    trim("report points.csv -o report --pixel-size 1 --interval 1")
    assert json.loads(Path("report/summary.json").read_text())["run_share"] > 0.9
    Path("broken.tif").write_text("no image")
    assert "broken.tif" in trim("batch points.csv broken.tif -o all", 1).err
    assert len(rows_of("all/movies.csv")) == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("track missing.csv -o out.csv", "missing.csv"),
        ("track empty.csv -o out.csv", "empty"),
        ("track points.csv -o out.docx", ".csv, .xml, .trim, .trackmate.xml"),
        ("track points.csv -o points.csv", "never overwrites"),
        ("track points.csv -o nowhere/out.csv", "does not exist"),
        ("track points.csv -o out.csv --interval 0", "above zero"),
        ("track points.csv -o out.csv --pixel-size inf", "above zero"),
        ("track points.csv -o out.csv --channel 0", "from 1"),
        ("track points.csv -o out.csv --columns left", "ROLE=NAME"),
        ("track points.csv", "--output"),
        ("trak points.csv", "invalid choice"),
    ],
)
def test_a_refusal_is_one_plain_sentence(trim, line, cause):
    Path("empty.csv").touch()
    before = Path("points.csv").read_bytes()
    (sentence,) = trim(line, 2).err.splitlines()
    assert cause in sentence and sentence.endswith(".")
    assert Path("points.csv").read_bytes() == before and not Path("out.csv").exists()


def test_a_fault_of_ours_goes_to_the_log(trim, monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_log_path", lambda *_, **__: tmp_path)
    monkeypatch.setattr("trimgui.cli.commands.info.describe", lambda *_, **__: 1 / 0)
    assert "Traceback" not in trim("info points.csv", 1).err
    assert "ZeroDivisionError" in Path("command.log").read_text()


def test_main_py_knows_every_command():
    assert all(command in make_parser().format_help() for command in COMMANDS)
    assert set(COMMANDS) == {path.stem.replace("_", "-") for path in (ROOT / "trimgui/cli/commands").glob("[a-z]*.py")}


def test_commands_never_import_qt(trim):
    command = [sys.executable, "-X", "importtime", ROOT / "main.py", "track", "points.csv", "-o", "out.trim"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "trimgui.linking" in imported and "PySide6" not in imported


def test_self_test(tmp_path):
    done = subprocess.run(
        [sys.executable, ROOT / "main.py", "self-test", "-o", tmp_path], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    assert (tmp_path / "project.trim").exists()
