import csv
import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.analysis.motion import brownian_steps, project_of, stop_and_go, tracks_of, walk
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.movie import Movie
from trimgui.data.project import Source
from trimgui.data.result import Cardinality
from trimgui.data.settings import Settings, TrackFilter
from trimgui.data.tracks import NO_STATE, RUN, Tracks
from trimgui.pipeline.opening import open_input, with_second_file
from trimgui.pipeline.reporting import report_files, summarise, write_report, write_tables
from trimgui.pipeline.results import export
from trimgui.pipeline.tracking import track
from trimgui.report.inventory import INVENTORY_FILE

ROOT = Path(__file__).resolve().parents[2]
STEADIED = Settings(subtract_drift=True)
ROWS = [(1, 0, 0, 0), (1, 1, 0, 0), (1, 2, 3, 0), (1, 3, 3, 4), (2, 5, 9, 9)]
BY_HAND = project_of(tracks_of(ROWS, [0, 0, 1, 1, 0]), Calibration(2, 0.5))


def table(path):
    with path.open(encoding="utf-8") as file:
        return {name: list(cells) for name, *cells in zip(*csv.reader(file), strict=True)}


def drifting(count):
    shaking = np.random.default_rng(3).normal(0.3, 0.5, (1500 // count, 2))
    return walk(brownian_steps(count, len(shaking), 0.1) + shaking, error=0.05)


def test_track_summary_worked_by_hand(tmp_path):
    write_tables(BY_HAND, tmp_path)
    assert (tmp_path / "track_summary.csv").read_text().splitlines()[1:] == [
        "1,0,3,4,1.5,14,10,0.7142857143,9.333333333,16,0.6666666667,1,14,",
        "2,5,5,1,0,0,0,,,,,0,,",
    ]
    assert (tmp_path / "runs.csv").read_text().splitlines()[1:] == [
        "1,pause,0,1,0.5,0,0,0,,1,1,0",
        "1,run,1,3,1,14,10,14,53.13010235,1,0,1",
    ]


def test_frames_hold_the_count_its_band_and_the_error(tmp_path):
    frames = np.array([0, 1, 2, 3, 5])
    ones = np.ones(5, np.int64)
    result = replace(BY_HAND.result, cardinality=Cardinality(frames, 2 * ones, 2.0 * ones, ones, 3 * ones))
    reference = replace(result.tracks, position=result.tracks.xy + np.array([0.3, 0.4]))
    write_tables(replace(BY_HAND, result=result, reference=reference), tmp_path)
    columns = table(tmp_path / "frames.csv")
    assert columns["time_s"] == ["0", "0.5", "1", "1.5", "2", "2.5"]
    assert ["".join(columns[name]) for name in ("count", "count_low", "count_high", "tracks", "running")] == [
        *("222202", "111101", "333303", "111101", "001100")
    ]
    assert columns["ospa_um"] == ["1", "1", "1", "1", "", "1"]


def test_tracks_csv_is_the_export_and_the_filter_applies_everywhere(tmp_path):
    project = project_of(drifting(30), settings=STEADIED, filter=TrackFilter(displacement=(21, None)))
    summary = write_tables(project, tmp_path / "report")
    export(project, tmp_path / "export.csv")
    assert (tmp_path / "report/tracks.csv").read_bytes() == (tmp_path / "export.csv").read_bytes()
    ids = set(table(tmp_path / "export.csv")["track_id"])
    assert set(table(tmp_path / "report/runs.csv")["track_id"]) == ids
    assert 0 < summary["tracks"] == len(ids) == 30 - summary["tracks_left_out"] < 30
    assert summary == json.loads((tmp_path / "report/summary.json").read_text()) == summarise(project)


def test_a_method_without_modes_is_measured_but_its_export_stays_as_it_is(tmp_path):
    tracks = stop_and_go(count=20)
    project = project_of(replace(tracks, state=np.full(len(tracks), NO_STATE)))
    assert write_tables(project, tmp_path, decimal_comma=True)["run_share"] == pytest.approx(0.4, abs=0.02)
    export(project, tmp_path / "export.csv", decimal_comma=True)
    assert (tmp_path / "tracks.csv").read_bytes() == (tmp_path / "export.csv").read_bytes()


@pytest.mark.parametrize("method", ["imported", "by-hand"])
def test_corrected_tracks_from_elsewhere_gain_their_runs_and_pauses(tmp_path, method):
    tracks = stop_and_go(count=20)
    project = project_of(replace(tracks, state=np.full(len(tracks), NO_STATE)))
    write_tables(replace(project, result=replace(project.result, method=method)), tmp_path)
    called = np.array(table(tmp_path / "tracks.csv")["state"]) == "run"
    assert np.mean(called == (tracks.state == RUN)) > 0.98


@pytest.mark.parametrize("count", [3, 30])
def test_subtracting_drift_leaves_the_diffusion_of_few_organelles_as_of_many(count):
    project = project_of(drifting(count))
    assert summarise(project)["diffusion_px2_frame"] > 0.2
    assert summarise(replace(project, settings=STEADIED))["diffusion_px2_frame"] == pytest.approx(0.1, rel=0.15)


def test_runs_and_pauses_are_called_again_once_a_fast_drift_is_off(tmp_path):
    still = stop_and_go()
    moved = still.xy + still.frame[:, None] * [1.5, 1]
    tracks = replace(still, position=moved, measured=moved, state=np.full(len(still), RUN))
    summary = write_tables(project_of(tracks, settings=STEADIED), tmp_path)
    assert (summary["run_speed_px_frame"], summary["run_share"]) == pytest.approx((2, 0.4), rel=0.02)
    assert summary["diffusion_px2_frame"] == pytest.approx(0.02, rel=0.1)
    assert summary["drift_px"] == pytest.approx(60 * np.hypot(1.5, 1), rel=0.01)


def test_without_a_calibration_no_micrometre_is_invented(tmp_path):
    summary = write_tables(project_of(stop_and_go()), tmp_path)
    assert summary["diffusion_um2_s"] is summary["run_speed_um_s"] is None
    assert (summary["run_speed_px_frame"], summary["run_share"]) == pytest.approx((2, 0.4), rel=0.02)
    assert not [name for file in tmp_path.glob("*.csv") for name in table(file) if re.search("_um|_s$", name)]


def test_imported_tracks_with_gaps_and_repeated_frames_get_runs(tmp_path):
    tracks = stop_and_go(unit="um")
    tracks = tracks.take(np.sort(np.r_[np.flatnonzero(np.arange(len(tracks)) % 17), 5, 300]))
    tracks = replace(tracks, state=np.full(len(tracks), NO_STATE))
    summary = write_tables(project_of(tracks, Calibration(None, 2), result=None, reference=tracks), tmp_path)
    assert (summary["run_speed_um_s"], summary["run_share"]) == pytest.approx((1, 0.4), rel=0.05)
    assert summary["diffusion_um2_s"] == pytest.approx(0.01, rel=0.15)
    assert set(table(tmp_path / "tracks.csv")["state"]) == {"run", "pause"}
    assert set(table(tmp_path / "frames.csv")["count_low"]) == {""}


def test_frame_numbers_far_apart_cost_no_memory(tmp_path):
    write_tables(project_of(tracks_of([(0, 0, 0, 0), (0, 1, 1, 0), (0, 10**14, 2, 0)], [0] * 3)), tmp_path)
    assert table(tmp_path / "frames.csv")["frame"] == ["0", "1", str(10**14)]


def test_a_whole_report_whose_every_name_is_in_the_manual(tmp_path):
    source = Source(movie_path=tmp_path / "根 $\\bad{$.tif")
    project = project_of(
        stop_and_go(8, 20), Calibration(1, 1), movie=Movie.from_array(np.ones((21, 9, 9))), source=source
    )
    summary = write_report(project, tmp_path, figure_format="svg")
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {path.relative_to(tmp_path).as_posix() for path in files} == {
        *report_files(project, "svg"),
        INVENTORY_FILE,
    }
    assert b"/Count 6" in (tmp_path / "report.pdf").read_bytes()
    names = {*summary, *summary["accelerations"]["x"], *(path.name.removesuffix(".svg") for path in files)}
    names |= {name for path in files if path.suffix == ".csv" and path.name != "tracks.csv" for name in table(path)}
    manual = set(re.findall("`([^`]+)`", (ROOT / "docs/measurements.md").read_text(encoding="utf-8")))
    assert not {name for name in names - manual if re.sub("_(low|high)$", "", name) not in manual}


def test_no_tracks_give_a_report_of_nulls(tmp_path):
    summary = write_report(project_of(Tracks.empty(), Calibration(1, 1)), tmp_path, figure_format="svg")
    assert (summary["tracks"], summary["run_share"], summary["diffusion_um2_s"]) == (0, None, None)
    assert table(tmp_path / "runs.csv")["state"] == []


def test_refusals_come_before_anything_is_written(tmp_path):
    (mine := tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(TrimError, match="would overwrite the input"):
        write_report(replace(BY_HAND, source=Source(table_path=mine)), tmp_path)
    with pytest.raises(TrimError, match="a file has that name"):
        write_report(BY_HAND, mine)
    with pytest.raises(TrimError, match="png, svg or pdf"):
        write_report(BY_HAND, tmp_path, figure_format="gif")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_importing_it_loads_no_heavy_library():
    heavy = "{'matplotlib', 'scipy.stats', 'tifffile'}"
    code = f"import sys, trimgui.pipeline.reporting; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"


def test_beads_in_water_diffuse_as_published_and_do_not_run(public_data):
    project = open_input(public_data / "movies/beads_in_water")
    summary = summarise(
        track(replace(project, calibration=Calibration(0.351, 0.041667), settings=STEADIED), count=False)
    )
    assert 0.37 < summary["diffusion_um2_s"] < 0.46
    assert summary["run_share"] < 0.05


def test_a_second_channels_file_is_not_overwritten(tmp_path):
    theirs, text = tmp_path / "tracks.csv", "track_id,frame,x_px,y_px\n1,0,5,5\n1,1,6,5\n"
    theirs.write_text(text)
    project = with_second_file(BY_HAND, theirs)
    for write in (lambda: write_report(project, tmp_path), lambda: export(project, theirs)):
        with pytest.raises(TrimError, match=r"overwrite.* the input|is the input"):
            write()
    assert theirs.read_text() == text
